"""Directions in which no run has gone far enough to rule out another way to fail.

A process that has seen one smooth failure mode is sure that there is no second. But if a mode's
surface is about flat, one safe run beyond it in that direction shows that it is not there.
"""

from itertools import combinations, product

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import ndtr, ndtri

from reliability.systems.system import System
from reliability.trust.stopping import NEGLIGIBLE_PF

# Every main direction is cleared of a mode with this share of pf.
MAIN_SHARE = 0.1
DIAGONALS_UP_TO = 3  # variables; beyond, only the axes are main directions
# Oblique directions are too many for that. They are sampled, and probed while one run clears many.
OBLIQUE_SHARE = 0.25
OBLIQUE_DIRECTIONS = 400
OBLIQUE_PER_PROBE = 4
LEAST_REACH = 2.0
OVERSHOOT = 0.5  # of a probe, so that it still serves when pf has moved
CORNER_PULL = 1.5  # a probe nearer to a corner of the box clears more directions


def unexplored(system: System, pf: float) -> tuple[np.ndarray, float]:
    """The standard normal points to probe, best first, and the most that could lie unseen."""
    view, runs = system.view, system.runs.standard
    main, oblique = _directions(view.dimension)
    ways = np.vstack([main, oblique])
    is_main = np.arange(len(ways)) < len(main)
    shares = np.where(is_main, MAIN_SHARE, OBLIQUE_SHARE)
    needed = np.maximum(-ndtri(shares * max(pf, NEGLIGIBLE_PF)), LEAST_REACH)
    reach = (runs @ ways.T).max(axis=0, initial=0.0)

    def worth_running(u: np.ndarray) -> np.ndarray:
        new = cdist(u, runs).min(axis=1) > OVERSHOOT / 2
        return new & (system.index(view.at_standard(view.lifted(u))) > 0)

    straight = (needed + OVERSHOOT)[:, None] * ways
    gaps = (reach < needed) & worth_running(straight)
    if not gaps.any():
        return view.lifted(straight[gaps]), 0.0
    on_box = ways / np.abs(ways).max(axis=1, keepdims=True)
    outer = (needed[0] + OVERSHOOT) * np.vstack([on_box, np.clip(CORNER_PULL * on_box, -1, 1)])
    candidates = np.vstack([straight[gaps], outer[worth_running(outer)]])
    clears = candidates @ ways[gaps].T >= needed[gaps] + OVERSHOOT / 2
    chosen = _cover(clears, np.where(is_main, OBLIQUE_PER_PROBE, 1)[gaps])
    return view.lifted(candidates[chosen]), float(ndtr(-reach[gaps].min())) if chosen else 0.0


def _directions(dimension: int) -> tuple[np.ndarray, np.ndarray]:
    axes = np.eye(dimension)
    pairs = combinations(axes, 2) if dimension <= DIAGONALS_UP_TO else ()
    signs = list(product((1, -1), repeat=2))
    diagonals = [(s * a + t * b) / np.sqrt(2) for a, b in pairs for s, t in signs]
    count = OBLIQUE_DIRECTIONS if dimension > 2 else 0  # in a plane, the diagonals leave no gap
    oblique = np.random.default_rng(0).normal(size=(count, dimension))
    oblique /= np.linalg.norm(oblique, axis=1, keepdims=True)
    return np.array([*axes, *-axes, *diagonals]), oblique


def _cover(clears: np.ndarray, worth: np.ndarray) -> list[int]:
    """Greedily, the rows that clear the most of what is left, while that is worth a run."""
    chosen = []
    while (gains := clears @ worth).max() >= OBLIQUE_PER_PROBE:
        chosen.append(int(gains.argmax()))
        worth = worth * ~clears[chosen[-1]]
    return chosen
