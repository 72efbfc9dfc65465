"""Responses that are counted in whole steps, such as load increments or a listing's last digit.

The surrogate is of the smooth response before rounding. Failure begins where that is rounded to the
first value that fails, which is up to half a step from where it would reach the limit itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reliability.events.limits import Limits, Margin
from reliability.numerics import ROUNDING
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

OFF_STEP = 1e-4  # of a step, by which a printed value may miss it
BY_CHANCE = 1e-3  # the probability that values fall on steps though they are not rounded
BEYOND = 0.25  # of the values' range, out to which a limit is sought
LIMIT_SAMPLES = 256


class Rounded(NamedTuple):
    values: np.ndarray  # moved so that each limit lies halfway between two of them
    is_rounded: bool = False
    step: float = 0.0  # but 0 under a limit that varies, where rounding acts as noise


class Crossing(NamedTuple):
    """Where a margin changes its sign, on average over the variables."""

    middle: float  # between the last value that is safe and the first that fails
    shift: float  # from there to where the margin itself is 0
    is_fixed: bool


def rounding_of(points: Points, limits: Limits, name: str, y: np.ndarray) -> Rounded:
    is_known = np.isfinite(y)
    if not (count := step_count(y[is_known])) or points.view.discrete:
        return Rounded(y)
    # On a grid of inputs, the values of a simple formula fall on steps too.
    if any(0 < step_count(column) <= count for column in points.physical[is_known].T):
        return Rounded(y)
    low, step = y[is_known].min(), float(np.ptp(y[is_known])) / count
    more = int(BEYOND * count) + 1
    levels = low + step * np.arange(-more, count + more + 1)
    # The limit may be one of the values exactly, so the last bits must be those of the runs.
    levels[np.rint((y[is_known] - low) / step).astype(int) + more] = y[is_known]
    u = np.random.default_rng(0).standard_normal((LIMIT_SAMPLES, points.x.shape[1]))
    x, outputs = points.view.at_standard(u).x, limits.quantities.values()
    own = [m for n, m in enumerate(limits.margins) if name in m.responses and n not in outputs]
    alone = [each for each in own if len(each.responses) == 1]
    if not (crossings := sorted(c for each in alone for c in _crossings(each, x, levels))):
        return Rounded(y, is_rounded=True)
    middles, shifts, is_fixed = zip(*crossings, strict=True)
    moved = np.where(is_known, y + np.interp(y, middles, shifts), y)
    return Rounded(moved, True, step if all(is_fixed) and alone == own else 0.0)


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


def _crossings(margin: Margin, x: np.ndarray, levels: np.ndarray) -> Iterator[Crossing]:
    """One into failure and one out of it, if the levels reach them."""
    values = {margin.responses[0]: np.tile(levels, len(x))}
    with np.errstate(all="ignore"):
        found = margin(np.repeat(x, len(levels), axis=0), values).reshape(len(x), -1)
    lower, upper, step = found[:, :-1], found[:, 1:], levels[1] - levels[0]
    for changes in ((lower < 0) & (upper >= 0), (lower >= 0) & (upper < 0)):
        rows, places = at = np.nonzero(changes & np.isfinite(lower) & np.isfinite(upper))
        if len(rows):
            share = np.mean(lower[at] / (lower[at] - upper[at]))
            is_fixed = len(rows) == len(x) and not np.ptp(places)
            yield Crossing(levels[places].mean() + step / 2, (share - 0.5) * step, is_fixed)
