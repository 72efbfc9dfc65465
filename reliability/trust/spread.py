"""How far pf may lie from its estimate: as the process believes, and as experience suggests."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reliability.kriging.kernels import squared_distances
from reliability.kriging.surrogate import Surrogate, standard_points
from reliability.trust.frontier import PATHS, Frontier

NEIGHBOURS = 4  # runs whose leave-one-out errors can show σ too small at a point
WIDE_NEIGHBOURS = 10  # it takes more to show σ too large
LEAST_FREEDOM = 3
# A sample path's errors cancel along the surface. A real model's often share a sign, as where a
# smooth fit cuts every corner. So this much of σ is added as one error common to all points.
SHARED_ERROR = 0.65
SHARED_PER_SCORE = 1.5  # but no more than this times the leave-one-out errors nearby


@dataclass(frozen=True, eq=False)
class Spread:
    believed: np.ndarray  # pf over the process's own sample paths
    plausible: np.ndarray  # pf over those paths, widened for what the process cannot know
    scores: np.ndarray  # each run's leave-one-out error over its σ
    error_ratios: np.ndarray  # their rms around each frontier point
    doubt: np.ndarray  # the probability that each frontier point puts on the wrong side


def path_spread(surrogate: Surrogate, frontier: Frontier, rng: np.random.Generator) -> Spread:
    """One scale of σ fits the whole response, so it is too small at a kink and too large elsewhere.

    The nearest runs' leave-one-out errors correct it, though never to below the paths' own spread.
    """
    gp = surrogate.gp
    predicted, claimed = gp.leave_one_out()
    scores = (gp.y - predicted) / claimed
    runs = gp.x if surrogate.space == "standard" else standard_points(surrogate.inputs, gp.x)
    nearby = scores[np.argsort(squared_distances(frontier.u, runs), axis=1)[:, :WIDE_NEIGHBOURS]]
    ratios = _rms(nearby[:, :NEIGHBOURS])
    own = np.maximum(ratios, 1)
    shared = np.minimum(SHARED_ERROR * own, SHARED_PER_SCORE * np.maximum(ratios, _rms(nearby)))

    # σ was estimated from these same few runs, so the errors follow Student's t.
    freedom = max(len(gp.y) - gp.x.shape[1] - 1, LEAST_FREEDOM)
    scales = np.sqrt(freedom / rng.chisquare(freedom, (PATHS, 1)))
    errors = frontier.errors(rng)
    widened = scales * (own * errors + shared * rng.standard_normal((PATHS, 1)))
    wrong_side = frontier.weights * ndtr(-np.abs(frontier.margins) / np.hypot(own, shared))
    return Spread(frontier.pf(errors), frontier.pf(widened), scores, ratios, wrong_side + 1e-300)


def _rms(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(rows**2, axis=1))
