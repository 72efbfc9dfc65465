"""Directions in which no run has gone far enough to rule out another way to fail.

A process that has seen one smooth failure mode is sure that there is no second. Only a safe run
far out in a direction shows that none lies there.
"""

from itertools import combinations, product

import numpy as np
from scipy.special import ndtr, ndtri

from reliability.stopping import NEGLIGIBLE_PF
from reliability.surrogate import Surrogate

HIDDEN_SHARE = 0.1  # of pf: a failure mode this large must not go unseen

LEAST_REACH = 2.0
OVERSHOOT = 0.5  # of a probe, so that it still serves when pf has moved
DIAGONALS_UP_TO = 3  # variables; beyond, there are too many


def directions(dimension: int) -> np.ndarray:
    """Both ways along each axis and, in few dimensions, along the diagonals between two."""
    axes = np.eye(dimension)
    pairs = combinations(axes, 2) if dimension <= DIAGONALS_UP_TO else ()
    signs = list(product((1, -1), repeat=2))
    return np.array(
        [*axes, *-axes, *((s * a + t * b) / 2**0.5 for a, b in pairs for s, t in signs)]
    )


def unexplored(surrogate: Surrogate, runs: np.ndarray, pf: float) -> tuple[np.ndarray, float]:
    """The standard normal points to probe, worst first, and the most that one could reveal."""
    needed = max(-ndtri(HIDDEN_SHARE * max(pf, NEGLIGIBLE_PF)), LEAST_REACH)
    ways = directions(surrogate.inputs.dimension)
    # A run that crashed cannot be bettered by another in the same place.
    evidence = runs[~np.isfinite(surrogate.y) | (surrogate.y >= 0)]
    reach = (evidence @ ways.T).max(axis=0, initial=0.0)
    probes = (needed + OVERSHOOT) * ways
    expected_safe = surrogate.gp(surrogate.coordinates(probes))[0] > 0
    tried = np.linalg.norm(probes[:, None] - runs, axis=2).min(axis=1) < OVERSHOOT / 2
    gaps = np.flatnonzero((reach < needed) & expected_safe & ~tried)
    gaps = gaps[np.argsort(reach[gaps], kind="stable")]
    return probes[gaps], float(ndtr(-reach[gaps[0]])) if len(gaps) else 0.0
