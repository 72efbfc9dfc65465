"""Active learning: fit, judge, run the model where that helps most, and repeat."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.arguments import check_inputs, positive_number, whole_number
from reliability.kriging.fitting import is_constant
from reliability.kriging.training import MAX_ROWS
from reliability.responses.spaces import View
from reliability.systems.fitting import Fitter
from reliability.systems.limits import ONLY, Limits
from reliability.systems.logic import PARALLEL, SERIES, check_cut_sets
from reliability.systems.system import System
from reliability.trust.acquisition import next_points
from reliability.trust.blind import untested
from reliability.trust.design import default_size, learning_design, rounded
from reliability.trust.doubts import Doubt, find_doubts
from reliability.trust.evidence import LAST_ROUND, ROUND, Evidence, gather_evidence
from reliability.trust.modes import Mode, assess_modes
from reliability.trust.stopping import final_verdict, stop_reason
from reliability.trust.verdict import Assessment, summarise
from reliability.variables.inputs import Inputs

# Equal values may be a plateau, such as no plastic strain yet. Runs scatter over it for this long,
# times the variables plus two, before they probe the far tails and give up.
PLATEAU_RUNS = 3
SHARPEN_BELOW = 0.03  # relative half-width, where rough sampling would be much of the interval


@dataclass(frozen=True, eq=False)
class Round:
    surrogate: System
    assessment: Assessment
    points: np.ndarray  # to run next: physical, best first


@dataclass(frozen=True)
class Learned:
    """`lower` and `upper` are a 95% interval for the pf of g; unless `trusted`, it may miss."""

    pf: float
    lower: float
    upper: float
    trusted: bool
    reasons: tuple[str, ...]
    calls: int
    status: str  # "converged" or "budget"
    history: tuple[Assessment, ...] = field(repr=False)
    surrogate: System = field(repr=False, compare=False)  # its x and y are the runs
    seed: int = field(default=0, repr=False)

    @cached_property
    def modes(self) -> dict[str, Mode]:
        """Each failure mode's own pf. They are worked out at the first use."""
        return assess_modes(self.surrogate, self.seed)


def learning_round(
    fit: Fitter, x: ArrayLike, values: Mapping[str, ArrayLike], batch: int = 1
) -> Round:
    """Judge the runs so far and choose the next.

    A round knows no budget or tolerance, so a longer study replays a shorter one's points.
    """
    batch = whole_number("batch", batch, 1, MAX_ROWS)
    system, seed = fit(x, values), fit.seed
    evidence, doubts = weigh(system, fit)
    assessment = summarise(evidence, doubts)
    if _is_flat(system) and len(system.x) < PLATEAU_RUNS * (system.view.dimension + 2):
        evidence = gather_evidence(_unsure(system, seed), seed)
        doubts = find_doubts(evidence)
    points = fit.inputs.to_physical(next_points(evidence, doubts, batch, seed))
    return Round(system, assessment, rounded(points))


def weigh(system: System, fit: Fitter) -> tuple[Evidence, list[Doubt]]:
    """As `assess` does, but more strictly, and with blind tests for which `fit` is asked again."""
    evidence = gather_evidence(system, fit.seed, ROUND)
    doubts = find_doubts(evidence)

    def refit(runs: int) -> System:
        return fit(system.x[:runs], {name: y[:runs] for name, y in system.values.items()})

    if not (_is_flat(system) or any(doubt.curable for doubt in doubts)):
        doubts += filter(None, [untested(system, refit, fit.seed)])
    if not any(doubt.curable for doubt in doubts) and evidence.relative_half_width < SHARPEN_BELOW:
        evidence = gather_evidence(system, fit.seed, LAST_ROUND)
    return evidence, doubts


def _is_flat(system: System) -> bool:
    return all(map(is_constant, system.values.values()))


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
) -> Learned:
    """P(g < 0), from at most `budget` points, until the interval is within ±tolerance·pf.

    g may return NaN for a run that failed and is to be left out, or −inf to count it as failure.
    It may return a mapping from each failure mode to its margins. `system` is then "series",
    "parallel", or a list of cut sets: the system fails if all the modes of any one of them do.
    """
    budget = whole_number("budget", budget, 2, MAX_ROWS)
    batch = whole_number("batch", batch, 1, MAX_ROWS)
    tolerance, seed = positive_number("tolerance", tolerance), whole_number("seed", seed, 0)
    check_inputs(inputs)
    if not callable(g):
        raise ValueError(f"g must be a function of an (n, d) array, not {type(g).__name__}")
    if has_cut_sets := not (isinstance(system, str) and system in (SERIES, PARALLEL)):
        check_cut_sets(system)
    whole = View(inputs, tuple(range(inputs.dimension)))
    x = learning_design(whole, min(default_size(inputs.dimension, True), budget), seed=seed)
    values = _run(g, x[:1] if has_cut_sets else x)  # so that a misspelt mode wastes only one run
    fit = Fitter(inputs, Limits.of_margins(list(values), system), seed=seed)
    if has_cut_sets:
        values = {name: np.append(values[name], y) for name, y in _run(g, x[1:], values).items()}
    return learn_system(
        fit, lambda points: _run(g, points, values), x, values, budget, tolerance, batch
    )


def learn_system(
    fit: Fitter,
    model: Callable[[np.ndarray], Mapping[str, np.ndarray]],
    x: np.ndarray,
    values: Mapping[str, np.ndarray],
    budget: int,
    tolerance: float = 0.05,
    batch: int = 1,
) -> Learned:
    """From the runs `x` and their responses on."""
    history: list[Assessment] = []
    records: list[dict[str, Any]] = []
    while True:
        latest = learning_round(fit, x, values, batch)
        history.append(latest.assessment)
        records.append(asdict(latest.assessment))
        if status := stop_reason(records, len(x), budget, tolerance):
            break
        points = latest.points[: budget - len(x)]
        x, new = np.vstack([x, points]), model(points)
        values = {name: np.append(y, new[name]) for name, y in values.items()}
    verdict = final_verdict(records[-1], status, budget)
    answer = {key: verdict[key] for key in ("pf", "lower", "upper", "trusted", "reasons")}
    course: dict[str, Any] = {"calls": len(x), "status": status, "history": tuple(history)}
    return Learned(**answer, **course, surrogate=latest.surrogate, seed=fit.seed)


def _run(
    g: Callable[[np.ndarray], Any], x: np.ndarray, earlier: Mapping[str, Any] | None = None
) -> dict[str, np.ndarray]:
    with np.errstate(invalid="ignore"):  # the verdict reports where g is undefined
        returned = g(x.copy())
    by_mode = dict(returned) if isinstance(returned, Mapping) else {ONLY: returned}
    if not by_mode or (earlier and set(by_mode) != set(earlier)):
        expected = f"the same modes each time: {list(earlier)}" if earlier else "at least one mode"
        raise ValueError(f"g must return {expected}, not {list(by_mode)}")
    values = {name: np.asarray(y, dtype=float).ravel() for name, y in by_mode.items()}
    for name, y in values.items():
        if len(y) != len(x):
            mode = "" if name == ONLY else f", for the mode {name!r}"
            raise ValueError(
                f"g must return one value for each of the {len(x)} points, not {len(y)}{mode}"
            )
    return values
