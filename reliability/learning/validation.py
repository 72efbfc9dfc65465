"""Validation runs: runs far from all others, which the surrogate must predict before it sees them.

A process can fit any runs and then agree with itself. It cannot fake a prediction. The tests are
found among the runs, so that a verdict needs nothing but them, in their order.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import chndtr

from reliability.events.system import System
from reliability.learning.diagnostics import SPARE_RUNS, Diagnostic

CANDIDATES = 500
CANDIDATE_SCALE = 1.2
LONELY = 0.6  # of the probability in the emptiest place now
SURPRISE = 3.5  # standard deviations
HARMLESS = 0.1  # of the margin: an error below it surprises nobody
FEW_VARIABLES = 3


def validate(system: System, refit: Callable[[int], System], seed: int) -> Diagnostic | None:
    """`refit` gives the surrogate of so many of the first runs."""
    view, runs, is_own = system.view, system.runs.standard, system.vouching
    needed = 2 if view.dimension <= FEW_VARIABLES else 3
    rng = np.random.default_rng([seed, view.dimension])
    candidates = CANDIDATE_SCALE * rng.standard_normal((CANDIDATES, view.dimension))
    emptiness = _emptiness(candidates, cdist(candidates, runs[is_own]).min(axis=1, initial=1e3))
    is_earlier = np.tri(len(runs), k=-1, dtype=bool) & is_own
    earlier = np.where(is_earlier, cdist(runs, runs), 1e3).min(axis=1)
    first = system.whole.view.dimension + SPARE_RUNS
    is_test = _emptiness(runs[first:], earlier[first:]) >= LONELY * emptiness.max()
    tests = first + np.flatnonzero(is_test & (is_own & ~np.isnan(system.y))[first:])[-needed:]
    remedy = view.lifted(candidates[emptiness.argmax()])
    if (missing := needed - len(tests)) > 0:
        reason = (
            f"The surrogate has not been validated yet: it needs {missing} more validation "
            f"run{'s' * (missing > 1)}, far from all earlier runs."
        )
        return Diagnostic(reason, remedy=remedy)
    try:
        if has_predicted(refit(int(tests[0])), system.whole, tests, HARMLESS):
            return None
    except ValueError:  # too few of those runs have a result
        pass
    return Diagnostic(
        "The surrogate failed validation: it mispredicted a validation run, far from all earlier "
        "runs.",
        remedy=remedy,
    )


def _emptiness(u: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The probability of the largest ball around each point that holds no run."""
    return np.asarray(chndtr(gaps**2, u.shape[1], np.sum(u**2, axis=1)))


def has_predicted(earlier: System, system: System, tests: np.ndarray, harmless: float) -> bool:
    """`harmless` is the share of a margin below which its error does not count."""
    points = earlier.view.at_physical(system.x[tests])
    values = {name: y[tests] for name, y in system.values.items()}
    bands = earlier.bands(points, with_noise=True)
    collapsed, missed = np.isneginf(system.y[tests]), np.zeros(len(tests), dtype=bool)
    for number, found in earlier.margin_predictions(points, bands).items():
        margin = earlier.limits.margins[number]
        if not system.has_values_for(margin):
            continue
        with np.errstate(all="ignore"):
            matters = np.abs(margin(points.x, values) - found.mean) > harmless * np.abs(found.mean)
        for name in margin.responses:
            low, high = bands[name].at(-SURPRISE), bands[name].at(SURPRISE)
            missed |= matters & ~collapsed & ((values[name] < low) | (values[name] > high))
    return not np.any(missed | (collapsed & (earlier.index(points) > SURPRISE)))
