"""Validation runs: runs far from all others, which the surrogate must predict before it sees them.

A process can fit any runs and then agree with itself. It cannot fake a prediction. The tests are
found among the runs, so that a verdict needs nothing but them, in their order.
"""

import numpy as np
from scipy.spatial.distance import cdist

from reliability.events.fitting import Fitter
from reliability.events.logic import Logic
from reliability.events.system import System
from reliability.learning.diagnostic import Diagnostic
from reliability.learning.unexplored import ball_centres, ball_probability
from reliability.tuning import TUNING

CANDIDATES = 500


def validation_runs(dimension: int) -> int:
    return TUNING.validation_runs - (dimension <= TUNING.few_variables)


def validate(system: System, fit: Fitter, logic: Logic | None = None) -> Diagnostic | None:
    """`logic` is the part whose margins are tested. By default it is the whole system."""
    tests, points = validation_plan(system, fit.seed)
    if (missing := len(points) - len(tests)) > 0:
        reason = (
            f"The surrogate has not been validated yet: it needs {missing} more validation "
            f"run{'s' * (missing > 1)}, far from all earlier runs."
        )
        return Diagnostic(reason, remedy=points[0], further=tuple(points[1:missing]))
    try:
        earlier = fit.refit(system, int(tests[0]))
        earlier = earlier if logic is None else earlier.only(logic)
        if has_predicted(earlier, system.whole, tests, TUNING.harmless_error):
            return None
    except ValueError:  # too few of those runs have a result
        pass
    return Diagnostic(
        "The surrogate failed validation: it mispredicted a validation run, far from all earlier "
        "runs.",
        remedy=points[0],
        further=tuple(points[1:]),
    )


def missing_validation(system: System, seed: int) -> list[np.ndarray]:
    """The standard normal points that are still to run before the surrogate can be validated."""
    tests, points = validation_plan(system, seed)
    return points[: len(points) - len(tests)]


def validation_plan(system: System, seed: int) -> tuple[np.ndarray, list[np.ndarray]]:
    """The rows of the latest validation runs, and points for a whole new set of them."""
    view, runs, is_own = system.view, system.runs.standard, system.is_of_nearby_design
    needed = validation_runs(view.dimension)
    candidates = view.snapped(ball_centres(view.dimension, seed, CANDIDATES))
    gaps = cdist(candidates, runs[is_own]).min(axis=1, initial=1e3)
    is_earlier = np.tri(len(runs), k=-1, dtype=bool) & is_own
    clearances = np.where(is_earlier, cdist(runs, runs), 1e3).min(axis=1)
    first = system.whole.view.dimension + TUNING.spare_runs
    least = TUNING.validation_gap * ball_probability(candidates, gaps).max()
    is_test = ball_probability(runs[first:], clearances[first:]) >= least
    tests = first + np.flatnonzero(is_test & (is_own & ~np.isnan(system.y))[first:])[-needed:]
    points = []
    for _ in range(needed):
        centre = candidates[ball_probability(candidates, gaps).argmax()]
        gaps = np.minimum(gaps, np.linalg.norm(candidates - centre, axis=1))
        points.append(view.lifted(centre))
    return tests, points


def has_predicted(earlier: System, system: System, tests: np.ndarray, harmless: float) -> bool:
    """`harmless` is the share of a margin below which its error does not count."""
    points = earlier.view.at_physical(system.x[tests])
    values = {name: y[tests] for name, y in system.values.items()}
    bands = earlier.bands(points, with_noise=True)
    collapsed = (np.isneginf(system.y) | system.has_jumped)[tests]
    missed = np.zeros(len(tests), dtype=bool)
    for number, found in earlier.margin_predictions(points, bands).items():
        margin = earlier.limits.margins[number]
        if not system.has_values_for(margin):
            continue
        with np.errstate(all="ignore"):
            matters = np.abs(margin(points.x, values) - found.mean) > harmless * np.abs(found.mean)
        for name in margin.responses:
            low, high = bands[name].at(-TUNING.certainty), bands[name].at(TUNING.certainty)
            outside = np.maximum(low - values[name], values[name] - high)
            missed |= matters & ~collapsed & (outside > system.responses[name].step)
    return not np.any(missed | (collapsed & (earlier.index(points) > TUNING.certainty)))
