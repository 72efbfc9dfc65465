"""From a response's values to its surrogate: one smooth piece, or several if they are likelier."""

from dataclasses import replace

import numpy as np

from reliability.numerics import ROUNDING
from reliability.surrogates.kriging.fitting import FLAT
from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.kernels import spread_of
from reliability.surrogates.kriging.likelihood import LEAST_LEVEL, TYPICAL_LENGTH
from reliability.surrogates.kriging.regression import SEARCH_ROWS
from reliability.surrogates.kriging.training import distinct_rows
from reliability.surrogates.kriging.trend import Prior
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.censoring import above, within
from reliability.surrogates.responses.full_search import finished
from reliability.surrogates.responses.partition import PartitionSearch
from reliability.surrogates.responses.response import Piece, Response
from reliability.surrogates.responses.smooth import Runs, Smooth, sketches
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

WORTH_FINISHING = 0.5  # a run: how far behind the whole fit a sketch of pieces may lie


def fit_response(
    points: Points,
    y: np.ndarray,
    is_margin: bool,
    kernel: str = "auto",
    space: str = "auto",
    noise: bool | None = None,
    seed: int = 0,
    is_rough: bool = False,
    step: float = 0.0,
) -> Response:
    """A run whose y is not finite is left out. The warps of a margin keep its sign.

    A rough fit is one piece whose length scales are not searched. Its std is as honest, but larger.
    With a `step`, each value is that of a smooth response, rounded to within half of it.
    """
    rows = np.flatnonzero(np.isfinite(y))
    rows = rows[distinct_rows(points.physical[rows], y[rows])]
    if (count := len(np.unique(points.physical[rows], axis=0))) < 2:
        raise ValueError(f"a fit needs at least 2 different points with a result, not {count}")
    if count < len(rows):
        if noise is False:
            raise ValueError("the same point has two different results, so noise cannot be off")
        noise = True
    spaces = {name: at[rows] for name, at in points.spaces(space).items()}
    if np.ptp(y[rows]) <= ROUNDING * np.abs(y[rows]).max():
        return _flat(spaces, float(y[rows[0]]), rows)
    # No value is left at 0, where a piece would have no scale and a margin is not yet failure.
    offset = 0.0 if is_margin else float(np.median(y[rows]) + 1e-3 * np.ptp(y[rows]))
    values = np.where(y[rows] == offset, ROUNDING * np.ptp(y[rows]), y[rows] - offset)
    runs = Runs(spaces, values, None if is_margin else -offset, kernel, noise)
    candidates = sketches(runs, np.arange(len(rows)))
    whole = candidates[0] if is_rough else finished(candidates)
    pieces, sign = (
        _split(whole, seed) if not is_rough and _may_have_pieces(whole) else ([whole], 1.0)
    )
    return Response(tuple(_piece(each, rows, step) for each in pieces), offset, sign, step)


def _may_have_pieces(whole: Smooth) -> bool:
    runs, gp = whole.runs, whole.gp
    if (
        runs.kernel != "auto"
        or not runs.variables + TUNING.spare_runs <= len(runs.y) <= SEARCH_ROWS
    ):
        return False
    spread = np.subtract(*np.quantile(gp.y, [0.75, 0.25]))
    return bool(
        np.sqrt(np.mean((gp.y - gp.leave_one_out()[0]) ** 2)) > TUNING.smooth_enough * spread
    )


def _split(whole: Smooth, seed: int) -> tuple[list[Smooth], float]:
    """The likeliest of: one piece, the least of several, and the largest of several."""
    to_beat = whole.cost + TUNING.piece_evidence
    both = {1.0: whole.runs, -1.0: whole.runs.negated()}
    searches = {
        sign: PartitionSearch(runs, np.random.default_rng(seed)) for sign, runs in both.items()
    }
    sketched = {sign: search.sketched(to_beat) for sign, search in searches.items()}
    sign = min(sketched, key=lambda sign: sketched[sign].cost)
    best = sketched[sign]
    if len(best.pieces) > 1 and best.cost < to_beat + WORTH_FINISHING * len(whole.rows):
        search, best = searches[sign].with_shared_pole(best)
        best = search.finish(best)
        if len(best.pieces) > 1 and best.cost < to_beat:
            return best.pieces, sign
    return [whole], 1.0


def _piece(smooth: Smooth, rows: np.ndarray, step: float) -> Piece:
    x = smooth.x
    gp = _unrounded(smooth, step) or above(smooth.prior, smooth.gp, *smooth.lower_bounds)
    pinned = smooth.prior.given(x, np.zeros(len(x))) if len(smooth.rows) < len(x) else None
    return Piece(gp, smooth.space, smooth.warp, rows[smooth.rows], pinned, smooth.rotation)


def _unrounded(smooth: Smooth, step: float) -> GaussianProcess | None:
    """The process within half a step of each value. None if the runs have other noise too."""
    y, own = smooth.runs.y, smooth.rows
    if not step or len(y) > SEARCH_ROWS or not np.ptp(y[own]):  # a plateau is exact
        return None
    with np.errstate(all="ignore"):
        low, high = (smooth.warp(y + half) for half in (-step / 2, step / 2))
    low, high = np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)
    width = float(np.median((high - low)[own]))
    if not smooth.prior.noise_std < TUNING.rounding_noise * width / np.sqrt(12) < np.inf:
        return None
    others = np.setdiff1d(np.flatnonzero(np.isfinite(low)), own)
    rows, high[others] = np.append(own, others), np.inf
    exact = replace(smooth.prior, noise_std=0.0)
    return within(exact, smooth.x[rows], low[rows], high[rows], width)[0]


def _flat(spaces: dict[str, np.ndarray], level: float, rows: np.ndarray) -> Response:
    """Any σ would be made up, and so would its pf."""
    (space, x), level = next(iter(spaces.items())), level or FLAT**3  # 0 is not yet failure
    spread = spread_of(x)
    lengths, std = TYPICAL_LENGTH * np.sqrt(x.shape[1]) * spread, FLAT * abs(level)
    prior = Prior("matern52", lengths, std, 0.0, x.mean(axis=0), spread, LEAST_LEVEL, 1.0)
    gp = prior.given(x, np.zeros(len(x)))
    return Response((Piece(replace(gp, y=gp.y + level, prior_mean=level), space, Warp(), rows),))
