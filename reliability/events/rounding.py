"""Responses that are counted in whole steps, such as load increments or a listing's last digit.

The surrogate is of the smooth response before rounding. Failure begins where that is rounded to the
first value that fails, which is up to half a step from where it would reach the limit itself.
"""

from collections.abc import Iterator

import numpy as np

from reliability.events.limits import Limits
from reliability.numerics import ROUNDING
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

OFF_STEP = 1e-4  # of a step, by which a printed value may miss it
BY_CHANCE = 1e-3  # the probability that values fall on steps though they are not rounded
MOST_VALUES = 40  # that are compared
BEYOND = 0.25  # of the values' range, out to which a limit is sought


def rounding_of(
    points: Points, limits: Limits, name: str, y: np.ndarray
) -> tuple[float, np.ndarray]:
    """The step, and the values moved so that each limit lies halfway between two of them.

    The step is 0 if the values are not rounded, or if a limit on them is random.
    """
    is_known = np.isfinite(y)
    count = step_count(y[is_known])
    # On a grid of inputs, the values of a simple formula fall on steps too.
    on_grid = (0 < step_count(column) <= count for column in points.physical[is_known].T)
    if not count or points.view.discrete or any(on_grid):
        return 0.0, y
    low, step = y[is_known].min(), float(np.ptp(y[is_known])) / count
    more = int(BEYOND * count) + 1
    levels = low + step * np.arange(-more, count + more + 1)
    # The limit may be one of the values exactly, so the last bits must be those of the runs.
    levels[np.rint((y[is_known] - low) / step).astype(int) + more] = y[is_known]
    crossings = list(_crossings(points, limits, name, levels))
    if not crossings or None in crossings:
        return 0.0, y
    middles, shifts = np.array(sorted(filter(None, crossings))).T
    return step, np.where(is_known, y + np.interp(y, middles, shifts), y)


def step_count(values: np.ndarray) -> int:
    """The number of equal steps from the least value to the largest, or 0 if there are none."""
    distinct = np.unique(values)
    if len(distinct) < 3 or np.ptp(distinct) <= ROUNDING * np.abs(distinct).max():
        return 0
    counts, shares = np.arange(2, TUNING.most_steps), (distinct - distinct[0]) / np.ptp(distinct)
    for share in shares:
        counts = counts[np.abs(counts * share - np.rint(counts * share)) < OFF_STEP]
        if not len(counts):
            return 0
    informative = len(np.unique(np.rint(counts[0] * shares))) - 2
    return int(counts[0]) if counts[0] * (2 * OFF_STEP) ** informative < BY_CHANCE else 0


def _crossings(
    points: Points, limits: Limits, name: str, levels: np.ndarray
) -> Iterator[tuple[float, float] | None]:
    """Where a margin changes sign between two levels: their middle, and how far its 0 lies from it.

    None stands for a margin whose limit differs from run to run.
    """
    for number, margin in enumerate(limits.margins):
        if name not in margin.responses or number in limits.quantities.values():
            continue
        if len(margin.responses) > 1:
            yield None
            continue
        with np.errstate(all="ignore"):
            first, *others = (
                margin(np.tile(x, (len(levels), 1)), {name: levels}) for x in points.x[:MOST_VALUES]
            )
        if any(not np.array_equal(each < 0, first < 0) for each in others):
            yield None
        for n in np.flatnonzero(np.diff(first < 0) & np.isfinite(first[1:] + first[:-1])):
            share = first[n] / (first[n] - first[n + 1])
            yield float(levels[n : n + 2].mean()), float((share - 0.5) * (levels[1] - levels[0]))
