"""Active learning: fit, judge, run the model where that helps most, and repeat."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from reliability.arguments import check_inputs, positive_number, whole_number
from reliability.events.fitting import Fitter
from reliability.events.limits import ONLY, Limits
from reliability.events.logic import SERIES
from reliability.events.system import System
from reliability.inputs.joint import Inputs
from reliability.learning.acquisition import next_points
from reliability.learning.calls import first_runs, margins_of
from reliability.learning.diagnostics import find_diagnostics
from reliability.learning.initial_design import default_size, learning_design, rounded
from reliability.learning.modes import Mode, assess_modes
from reliability.learning.prediction import predict_pf
from reliability.learning.review import NO_QUESTION, Question, Step, is_flat, reviewed
from reliability.learning.sensitivity import DesignValue, design_values
from reliability.learning.stopping import final_verdict, stop_reason
from reliability.learning.targets import read_targets
from reliability.learning.verdict import Assessment
from reliability.surrogates.kriging.training import MAX_ROWS
from reliability.surrogates.responses.spaces import View

Model = Callable[[np.ndarray], Mapping[str, np.ndarray]]
AnyRound = TypeVar("AnyRound", bound="Round")

# Equal values may be a plateau, such as no plastic strain yet. Runs scatter over it for this long,
# times the variables plus two, before they probe the far tails and give up.
PLATEAU_RUNS = 3


@dataclass(frozen=True, eq=False)
class Round:
    surrogate: System
    assessment: Assessment
    points: np.ndarray  # to run next: physical, best first
    step: Step
    meets_target: bool | None = None


@dataclass(frozen=True)
class Learned:
    """`lower` and `upper` are a 95% interval for the pf of g; unless `trusted`, it may miss."""

    pf: float
    lower: float
    upper: float
    trusted: bool
    reasons: tuple[str, ...]
    calls: int
    status: str  # "converged", "decided" or "budget"
    history: tuple[Assessment, ...] = field(repr=False)
    surrogate: System = field(repr=False, compare=False)  # its x and y are the runs
    seed: int = field(default=0, repr=False)
    meets_target: bool | None = None  # None without a target, or while it is open

    @cached_property
    def modes(self) -> dict[str, Mode]:
        """Each failure mode's own pf. They are worked out at the first use."""
        return assess_modes(self.surrogate, self.seed)

    @cached_property
    def design_values(self) -> dict[str, DesignValue]:
        """What matters, by variable. It is worked out at the first use."""
        return design_values(self.surrogate, self.seed)


def learning_round(
    fit: Fitter,
    x: ArrayLike,
    values: Mapping[str, ArrayLike],
    batch: int = 1,
    question: Question = NO_QUESTION,
) -> Round:
    """Judge the runs so far and choose the next.

    A round knows no budget or tolerance, so a longer study replays a shorter one's points.
    """
    batch = whole_number("batch", batch, 1, MAX_ROWS)
    system, seed = fit(x, values), fit.seed
    review = reviewed(system, fit, question)
    prediction, diagnostics = review.weakest
    if is_flat(system) and len(system.x) < PLATEAU_RUNS * (system.view.dimension + 2):
        prediction = predict_pf(_unsure(system, seed), seed)
        diagnostics = find_diagnostics(prediction)
    points = fit.inputs.to_physical(next_points(prediction, diagnostics, batch, seed))
    return Round(system, review.assessment, rounded(points), review.step, review.meets_target)


def _unsure(flat: System, seed: int) -> System:
    """A stand-in whose σ is as large as its margin, so that it asks for runs in every gap."""
    level = np.where(np.isnan(flat.y), np.nan, 1.0)
    fit = Fitter(flat.inputs, Limits.of_margins(), seed=seed, plain={"prior_std": 1.0})
    return fit(flat.x, {ONLY: level})


def learn(
    g: Callable[[np.ndarray], ArrayLike | Mapping[str, ArrayLike]],
    inputs: Inputs,
    budget: int = 200,
    tolerance: float = 0.05,
    seed: int = 0,
    batch: int = 1,
    system: Any = SERIES,
    *,
    target: Mapping[str, Any] | None = None,
    until_decided: bool = False,
) -> Learned:
    """P(g < 0), from at most `budget` points, until the interval is within ±tolerance·pf.

    g may return NaN for a run that failed and is to be left out, or −inf to count it as failure.
    It may return a mapping from each failure mode to its margins. `system` is then "series",
    "parallel", or a list of cut sets: the system fails if all the modes of any one of them do.

    `target` is {"beta": 3.8}, {"pf": 1e-4}, or either by mode. With `until_decided`, learning
    stops as soon as it is clear whether that is met.
    """
    budget = whole_number("budget", budget, 2, MAX_ROWS)
    batch = whole_number("batch", batch, 1, MAX_ROWS)
    tolerance, seed = positive_number("tolerance", tolerance), whole_number("seed", seed, 0)
    check_inputs(inputs)
    if until_decided and target is None:
        raise ValueError("until_decided needs a target")
    question = Question(() if target is None else read_targets(target), until_decided)
    whole = View(inputs, tuple(range(inputs.dimension)))
    x = learning_design(whole, min(default_size(inputs.dimension, True), budget), seed=seed)
    limits, values = first_runs(g, x, system, question.targets)
    fit, model = Fitter(inputs, limits, seed=seed), partial(margins_of, g, earlier=values)
    return learn_system(fit, model, x, values, budget, tolerance, batch, question)


def learn_system(
    fit: Fitter,
    model: Model,
    x: np.ndarray,
    values: Mapping[str, np.ndarray],
    budget: int,
    tolerance: float = 0.05,
    batch: int = 1,
    question: Question = NO_QUESTION,
) -> Learned:
    """From the runs `x` and their responses on."""
    judge = partial(learning_round, fit, batch=batch, question=question)
    return Learned(**carried_out(judge, model, x, values, budget, tolerance)[0], seed=fit.seed)


def carried_out(
    judge: Callable[[np.ndarray, Mapping[str, np.ndarray]], AnyRound],
    model: Model,
    x: np.ndarray,
    values: Mapping[str, np.ndarray],
    budget: int,
    tolerance: float,
) -> tuple[dict[str, Any], AnyRound]:
    """Rounds and runs in turn. Returns the fields of a `Learned`, and the last round."""
    history: list[Assessment] = []
    steps: list[dict[str, Any]] = []
    while True:
        latest = judge(x, values)
        history.append(latest.assessment)
        steps.append(asdict(latest.step))
        if status := stop_reason(steps, len(x), budget, tolerance):
            break
        points = latest.points[: budget - len(x)]
        x, new = np.vstack([x, points]), model(points)
        values = {name: np.append(y, new[name]) for name, y in values.items()}
    verdict = final_verdict(asdict(latest.assessment), status, budget)
    found = {key: verdict[key] for key in ("pf", "lower", "upper", "trusted", "reasons")}
    found["meets_target"] = None if status == "budget" else latest.meets_target
    course = {"calls": len(x), "status": status, "history": tuple(history)}
    return found | course | {"surrogate": latest.surrogate}, latest
