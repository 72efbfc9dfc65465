"""From a response's values to its surrogate: one smooth piece, or several if they are likelier."""

from dataclasses import replace

import numpy as np

from reliability.numerics import ROUNDING
from reliability.surrogates.kriging.fitting import FLAT
from reliability.surrogates.kriging.kernels import spread_of
from reliability.surrogates.kriging.likelihood import LEAST_LEVEL, TYPICAL_LENGTH
from reliability.surrogates.kriging.regression import SEARCH_ROWS
from reliability.surrogates.kriging.training import distinct_rows
from reliability.surrogates.kriging.trend import Prior
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.censoring import above, stand_ins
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
) -> Response:
    """A run whose y is not finite is left out. The warps of a margin keep its sign.

    A rough fit is one piece whose length scales are not searched. Its std is as honest, but larger.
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
    return Response(tuple(_piece(each, rows) for each in pieces), offset, sign)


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


def _piece(smooth: Smooth, rows: np.ndarray) -> Piece:
    gp = above(smooth.prior, smooth.gp, *smooth.lower_bounds)
    x = smooth.x
    pinned = smooth.prior.given(x, np.zeros(len(x))) if len(smooth.rows) < len(x) else None
    return Piece(gp, smooth.space, smooth.warp, rows[smooth.rows], pinned, smooth.rotation)


def _flat(spaces: dict[str, np.ndarray], level: float, rows: np.ndarray) -> Response:
    """Any σ would be made up, and so would its pf."""
    (space, x), level = next(iter(spaces.items())), level or FLAT**3  # 0 is not yet failure
    gp = _wide_prior(x, FLAT * abs(level)).given(x, np.zeros(len(x)))
    return Response((Piece(replace(gp, y=gp.y + level, prior_mean=level), space, Warp(), rows),))


def fit_sides(points: Points, fails: np.ndarray, known: np.ndarray) -> Response:
    """A margin of which only the sign is seen: it is negative at the `known` runs that fail."""
    x, signs = points.standard[known], np.where(fails[known], -1.0, 1.0)
    prior = _wide_prior(x, 1.0)
    covariance = prior.covariance(x)
    stds = np.sqrt(covariance.diagonal())
    correlation = covariance * np.outer(signs / stds, signs / stds)
    values, variances = stand_ins(np.zeros(len(x)), correlation, sweeps=6)
    kept = np.isfinite(variances)
    gp = prior.given(x[kept], (signs * stds * values)[kept], (stds**2 * variances)[kept])
    return Response(
        (Piece(gp, "standard", Warp(), np.arange(0), prior.given(x, np.zeros(len(x)))),)
    )


def _wide_prior(x: np.ndarray, std: float) -> Prior:
    spread = spread_of(x)
    lengths = TYPICAL_LENGTH * np.sqrt(x.shape[1]) * spread
    return Prior("matern52", lengths, std, 0.0, x.mean(axis=0), spread, LEAST_LEVEL, 1.0)
