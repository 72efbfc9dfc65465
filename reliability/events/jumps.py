"""A response that jumps into failure, as a deflection does at snap-through.

No value near the jump says how near it is. So the response is fitted to the runs before the jump,
and a classifier finds the jump itself, as it does a collapse.
"""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.spatial.distance import cdist

from reliability.events.limits import Limits
from reliability.surrogates.responses.fitting import fit_response
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

TRIED_POINTS, TRIED_SPREAD = 32, 2.0  # of the variables that the model does not get


def beyond_jump(
    points: Points,
    limits: Limits,
    values: Mapping[str, np.ndarray],
    name: str,
) -> np.ndarray | None:
    """Whether each run lies beyond a jump of this response. None if it has none."""
    cuts = _gaps(values[name], _always_fails(points, limits, values, name))
    return next((cut for cut in cuts if _stay_apart(points, values[name], cut)), None)


def _stay_apart(points: Points, y: np.ndarray, cut: np.ndarray) -> bool:
    """At a kink, however steep, the fits of the two sides cross between their closest runs."""
    sides = np.isfinite(y) & ~cut, cut
    distances = cdist(*(points.standard[side] for side in sides))
    closest = np.unravel_index(np.argsort(distances, None)[: TUNING.jump_runs], distances.shape)
    pairs = np.array([np.flatnonzero(s)[rows] for s, rows in zip(sides, closest, strict=True)])
    at, (changes,) = points.view.at_physical(points.x[pairs.ravel()]), np.diff(y[pairs], axis=0)
    if any(len(np.unique(points.physical[side], axis=0)) < 2 for side in sides):
        return False
    # Naming a kernel turns off the warps, whose poles would make a side meet anything.
    before, beyond = (
        fit_response(points, np.where(side, y, np.nan), False, "matern52", is_rough=True).band(at)
        for side in sides
    )
    level = np.sign(changes[0]) * TUNING.confidence
    shares = (beyond.at(-level) - before.at(level)).reshape(pairs.shape) / changes
    return bool(np.median(shares.min(axis=0)) > TUNING.jump_share)


def _always_fails(
    points: Points, limits: Limits, values: Mapping[str, np.ndarray], name: str
) -> np.ndarray:
    """The runs in which every margin of this response fails, whatever the other variables are."""
    view, tried = points.view, [points.x]
    own = {n: margin for n, margin in enumerate(limits.margins) if name in margin.responses}
    if own.keys() & limits.quantities.values():  # an output needs the values beyond the jump
        return np.zeros(len(points.x), dtype=bool)
    if view.dimension < view.inputs.dimension:
        u = np.random.default_rng(0).standard_normal((TRIED_POINTS, view.inputs.dimension))
        is_seen = np.isin(np.arange(u.shape[1]), view.reach)
        tried += [np.where(is_seen, points.x, x) for x in view.at_standard(TRIED_SPREAD * u).x]
    with np.errstate(all="ignore"):
        return np.asarray(np.all([m(x, values) < 0 for m in own.values() for x in tried], axis=0))


def _gaps(y: np.ndarray, fails: np.ndarray) -> Iterator[np.ndarray]:
    """The runs past a gap in the values that only failures lie past: the first, and the widest."""
    rows, least = np.flatnonzero(np.isfinite(y)), TUNING.jump_runs
    for order in (rows[np.argsort(y[rows])], rows[np.argsort(-y[rows])]):
        counts = np.arange(least, min(np.cumprod(fails[order]).sum(), len(rows) - least) + 1)
        if not len(counts):
            continue
        gaps = np.abs(y[order[counts]] - y[order[counts - 1]])
        # Rounding makes gaps too, so repeated values count once.
        usual = np.array([_span_of_first(y[order[count:]], least) for count in counts])
        if (is_wide := gaps > np.maximum(usual, TUNING.least_gap * y[rows].std())).any():
            for count in dict.fromkeys([counts[is_wide][-1], counts[(gaps * is_wide).argmax()]]):
                yield np.isin(np.arange(len(y)), order[:count])


def _span_of_first(ordered: np.ndarray, count: int) -> float:
    return float(np.unique(np.abs(ordered - ordered[0]))[:count].max())
