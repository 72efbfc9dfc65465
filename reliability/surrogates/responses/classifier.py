"""A margin of which the runs show only the sign, as at a collapse or a jump."""

import numpy as np
from scipy.spatial.distance import cdist

from reliability.surrogates.kriging.kernels import spread_of
from reliability.surrogates.kriging.likelihood import LEAST_LEVEL, TYPICAL_LENGTH
from reliability.surrogates.kriging.trend import Prior
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.censoring import MOST_CENSORED, within
from reliability.surrogates.responses.response import Piece, Response
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

ANCHOR_WIDTH = 1e-2  # of its value


def fit_classifier(points: Points, fails: np.ndarray, known: np.ndarray) -> Response:
    """It is negative at the `known` runs that fail, and positive at the others.

    Its space, and how far it departs from a plane, are chosen by the probability of those signs.
    """
    rows = np.flatnonzero(known)
    fails, u = fails[rows], points.standard[rows]
    gaps = cdist(u[~fails], u[fails])
    # Signs leave the scale open, so it is fixed at the most probable safe run.
    anchor = np.flatnonzero(~fails)[np.sum(u[~fails] ** 2, axis=1).argmin()]
    low, high = np.where(fails, -np.inf, 0.0), np.where(fails, 0.0, np.inf)
    low[anchor] = cdist(u[[anchor]] / spread_of(u), u[fails] / spread_of(u)).min() or 1.0
    high[anchor] = (1 + ANCHOR_WIDTH) * low[anchor]
    nearness = np.empty(len(rows))
    nearness[~fails], nearness[fails], nearness[anchor] = gaps.min(axis=1), gaps.min(axis=0), -1
    few = np.argsort(nearness, kind="stable")[:MOST_CENSORED]
    costs: dict[tuple[str, float], float] = {}
    for space, x in points.spaces("auto").items():
        for flatter, bend in enumerate(TUNING.classifier_bends):
            evidence = within(_prior(x[rows], bend), x[rows[few]], low[few], high[few], 1.0)[1]
            handicap = TUNING.space_evidence[space] + flatter * TUNING.plane_evidence
            costs[space, bend] = handicap - evidence
    space, bend = min(costs, key=costs.__getitem__)
    x = points.in_space(space)[rows]
    gp, _ = within(_prior(x, bend), x, low, high, 1.0)
    return Response((Piece(gp, space, Warp(), rows, _prior(x, bend).given(x, np.zeros(len(x)))),))


def _prior(x: np.ndarray, bend: float) -> Prior:
    """Its slope is about 1, in the spread of the runs."""
    spread, root = spread_of(x), np.sqrt(x.shape[1])
    lengths, size = TYPICAL_LENGTH * root * spread, 1 / (root * bend)
    return Prior("matern52", lengths, bend, 0.0, x.mean(axis=0), spread, LEAST_LEVEL, size)
