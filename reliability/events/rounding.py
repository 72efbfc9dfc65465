"""Responses that are counted in whole steps, such as load increments or a listing's last digit.

The surrogate is of the smooth response before rounding. Failure begins where that is rounded to the
first value that fails, which is up to half a step from where it would reach the limit itself.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reliability.events.limits import Limits, Margin
from reliability.numerics import ROUNDING
from reliability.surrogates.responses.fitting import fit_response
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

OFF_STEP = 1e-4  # of a step, by which a printed value may miss it
BY_CHANCE = 1e-3  # the probability that values fall on steps though they are not rounded
BEYOND = 0.25  # of the values' range, out to which a limit is sought
FEW_SAMPLES, LIMIT_SAMPLES = 8, 256  # of the variables: to see if a limit varies, and for its mean
WIDEST_STEP = 0.25  # of the interquartile range of the values, until runs have shown a wider one
LEAST_MISFIT = 0.02  # of a step. Rounding alone leaves 0.29.
NEAR_VALUES, DECADE = 6, 9.5


class Rounded(NamedTuple):
    values: np.ndarray  # moved so that each limit lies halfway between two of them
    is_rounded: bool = False
    step: float = 0.0  # but 0 under a limit that varies, where rounding acts as noise


class Crossing(NamedTuple):
    """Two neighbouring values, of which one fails. Under a random limit, their means."""

    low: float
    high: float
    shift: float  # from their middle to where the margin itself is 0
    is_fixed: bool


def rounding_of(points: Points, limits: Limits, name: str, y: np.ndarray) -> Rounded:
    is_known, outputs = np.isfinite(y), limits.quantities.values()
    at, known = points.physical[is_known], y[is_known]
    if not 2 < len(seen := np.unique(known)) < TUNING.most_steps or points.view.discrete:
        return Rounded(y)
    u = np.random.default_rng(0).standard_normal((LIMIT_SAMPLES, points.x.shape[1]))
    own = [m for n, m in enumerate(limits.margins) if name in m.responses and n not in outputs]
    alone, x = [each for each in own if len(each.responses) == 1], points.view.at_standard(u).x
    fixed = [each for each in _crossings(alone, x[:FEW_SAMPLES], seen) if each.is_fixed]
    if not len(levels := _levels(seen, fixed, at, known)):
        return Rounded(y)
    if not (crossings := list(_crossings(alone, x, levels))):
        return Rounded(y, is_rounded=True)
    low, high, shifts, is_fixed = np.array(sorted(crossings)).T
    step = float(np.max(high - low))
    if _smooth_misfit(points, y) < LEAST_MISFIT * step:  # a formula of rounded design values
        return Rounded(y)
    moved = np.where(is_known, y + np.interp(y, (low + high) / 2, shifts), y)
    return Rounded(moved, True, step * bool(is_fixed.all() and alone == own))


def _smooth_misfit(points: Points, y: np.ndarray) -> float:
    """The root mean square of a smooth fit's leave-one-out errors."""
    left_out = fit_response(points, y, False, "matern52", is_rough=True).left_out(points).at(0)
    return float(np.sqrt(np.mean((left_out - y)[np.isfinite(y)] ** 2)))


def _levels(
    seen: np.ndarray, crossings: Sequence[Crossing], at: np.ndarray, y: np.ndarray
) -> np.ndarray:
    """The values that the response can take, at least near its limits. None if it is continuous.

    A value that comes from runs that differ in every variable is a step, even among uneven ones.
    But the least or the largest value is a plateau.
    """

    def is_repeated(value: float) -> bool:
        return bool(y.min() < value < y.max() and np.ptp(at[y == value], axis=0).all())

    if _is_on_grid(at, len(at)):
        return seen[:0]
    if any(is_repeated(each.low) and is_repeated(each.high) for each in crossings):
        return seen
    if len(even := _even_levels(seen, crossings, at)):
        return even
    for low, high, *_ in crossings:
        if any(map(is_repeated, _nearest(seen, high))):
            # Across a wide gap there are more steps, which the next runs will show.
            count = np.ceil((high - low) / (WIDEST_STEP * np.ptp(np.quantile(seen, [0.25, 0.75]))))
            return np.union1d(seen, np.linspace(low, high, int(min(count, TUNING.most_steps)) + 1))
    return seen[:0]


def _even_levels(seen: np.ndarray, crossings: Sequence[Crossing], at: np.ndarray) -> np.ndarray:
    """All the equal steps that the values fall on, if there are any."""
    count = step_count(seen)
    if len(crossings) == 1:  # a number of significant digits makes steps differ by decades
        near = _nearest(seen, crossings[0].high)
        own = step_count(near)
        if own and (not count or np.ptp(near) / own > DECADE * np.ptp(seen) / count):
            seen, count = near, own
    if not count or _is_on_grid(at, count):
        return seen[:0]
    more, step = int(BEYOND * count) + 1, np.ptp(seen) / count
    levels = seen[0] + step * np.arange(-more, count + more + 1)
    # The limit may be one of the values exactly, so the last bits must be those of the runs.
    levels[np.rint((seen - seen[0]) / step).astype(int) + more] = seen
    return np.asarray(levels)


def _nearest(seen: np.ndarray, value: float) -> np.ndarray:
    place = np.searchsorted(seen, value) - NEAR_VALUES // 2
    return seen[np.clip(place, 0, max(len(seen) - NEAR_VALUES, 0)) :][:NEAR_VALUES]


def _is_on_grid(at: np.ndarray, most: int) -> bool:
    """On a grid of inputs, the values of a simple formula repeat and fall on steps too."""
    return any(len(np.unique(column)) == 2 or 0 < step_count(column) <= most for column in at.T)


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


def _crossings(margins: Sequence[Margin], x: np.ndarray, levels: np.ndarray) -> Iterator[Crossing]:
    """For each margin, one into failure and one out of it, if the levels reach them."""
    for margin in margins:
        values, shape = {margin.responses[0]: levels}, (len(levels), x.shape[1])
        with np.errstate(all="ignore"):
            found = np.array([margin(np.broadcast_to(row, shape), values) for row in x])
        lower, upper = found[:, :-1], found[:, 1:]
        for changes in ((lower < 0) & (upper >= 0), (lower >= 0) & (upper < 0)):
            rows, places = at = np.nonzero(changes & np.isfinite(lower) & np.isfinite(upper))
            if not len(rows):
                continue
            is_fixed = len(rows) == len(x) and not np.ptp(places)
            ends = np.array([levels[places], levels[places + 1]])
            low, high = ends[:, 0] if is_fixed else ends.mean(axis=1)
            share = np.mean(lower[at] / (lower[at] - upper[at]))
            yield Crossing(low, high, (share - 0.5) * (high - low), is_fixed)
