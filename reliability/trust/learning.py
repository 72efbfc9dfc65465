"""Active learning: fit, judge, run the model where that helps most, and repeat."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.arguments import check_inputs, positive_number, whole_number
from reliability.kriging.fitting import fit_surrogate, is_constant
from reliability.kriging.surrogate import Surrogate
from reliability.kriging.training import MAX_ROWS
from reliability.trust.acquisition import next_points
from reliability.trust.design import default_size, design_points, rounded
from reliability.trust.doubts import find_doubts
from reliability.trust.evidence import gather_evidence
from reliability.trust.stopping import final_verdict, stop_reason
from reliability.trust.verdict import Assessment, summarise
from reliability.variables.inputs import Inputs

# Equal values may be a plateau, such as no plastic strain yet. Runs scatter over it for this long,
# times the variables plus two, before they probe the far tails and give up.
PLATEAU_RUNS = 3


@dataclass(frozen=True, eq=False)
class Round:
    surrogate: Surrogate
    assessment: Assessment  # what `assess` gives for that surrogate and seed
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
    surrogate: Surrogate = field(repr=False, compare=False)  # its x and y are the runs


def learning_round(
    x: ArrayLike, y: ArrayLike, inputs: Inputs, batch: int = 1, seed: int = 0, **settings: Any
) -> Round:
    """Judge the runs so far and choose the next. `settings` go to `fit_surrogate`.

    A round knows no budget or tolerance, so a longer study replays a shorter one's points.
    """
    batch = whole_number("batch", batch, 1, MAX_ROWS)
    seed = whole_number("seed", seed, 0)
    surrogate = fit_surrogate(x, y, inputs, seed=seed, **settings)
    evidence = gather_evidence(surrogate, seed)
    doubts = find_doubts(evidence)
    assessment = summarise(evidence, doubts)
    if is_constant(surrogate.y) and len(surrogate.y) < PLATEAU_RUNS * (inputs.dimension + 2):
        unsure = settings | {"prior_std": settings.get("prior_std") or _size(surrogate.y)}
        evidence = gather_evidence(fit_surrogate(x, y, inputs, seed=seed, **unsure), seed)
        doubts = find_doubts(evidence)
    points = inputs.to_physical(next_points(evidence, doubts, batch, seed))
    return Round(surrogate, assessment, rounded(points))


def _size(y: np.ndarray) -> float:
    return float(np.nanmax(np.abs(y))) or 1.0


def learn(
    g: Callable[[np.ndarray], ArrayLike],
    inputs: Inputs,
    budget: int = 200,
    tolerance: float = 0.05,
    seed: int = 0,
    batch: int = 1,
) -> Learned:
    """P(g < 0), from at most `budget` points, until the interval is within ±tolerance·pf.

    g may return NaN for a run that failed and is to be left out, or −inf to count it as failure.
    """
    budget = whole_number("budget", budget, 2, MAX_ROWS)
    batch = whole_number("batch", batch, 1, MAX_ROWS)
    tolerance = positive_number("tolerance", tolerance)
    check_inputs(inputs)
    if not callable(g):
        raise ValueError(f"g must be a function of an (n, d) array, not {type(g).__name__}")
    x = design_points(inputs, min(default_size(inputs.dimension, True), budget), seed=seed)
    y = _run(g, x)
    history: list[Assessment] = []
    records: list[dict[str, Any]] = []
    while True:
        latest = learning_round(x, y, inputs, batch, seed)
        history.append(latest.assessment)
        records.append(asdict(latest.assessment))
        if status := stop_reason(records, len(y), budget, tolerance):
            break
        points = latest.points[: budget - len(y)]
        x, y = np.vstack([x, points]), np.append(y, _run(g, points))
    verdict = final_verdict(records[-1], status, budget)
    answer = {key: verdict[key] for key in ("pf", "lower", "upper", "trusted", "reasons")}
    return Learned(
        **answer, calls=len(y), status=status, history=tuple(history), surrogate=latest.surrogate
    )


def _run(g: Callable[[np.ndarray], ArrayLike], x: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # the verdict reports where g is undefined
        y = np.asarray(g(x.copy()), dtype=float).ravel()
    if len(y) != len(x):
        raise ValueError(f"g must return one value for each of the {len(x)} points, not {len(y)}")
    return y
