"""A search without gradients, for a design point on a corner, a jump or the edge of g's domain.

It is the evolution strategy CMA-ES (Hansen 2016, arXiv:1604.00772) with the rank-μ update alone.
Points past the surface rank by their distance from the origin, ahead of all others, which rank
by g.
"""

import math
from collections.abc import Callable

import numpy as np

from reliability.numerics import Array, norms

FIRST_SPREAD = 0.2
LAST_SPREAD = 1e-7
TOLERANCE = 1e-5  # of the distance, among the best points of a generation
LEAST_POPULATION = 40
POPULATION_PER_VARIABLE = 12


def evolve(
    g: Callable[[Array], Array], start: Array, generations: int, novel: Callable[[Array], Array]
) -> tuple[Array | None, bool]:
    """The nearest point found where g < 0, if any, and whether the search came to rest.

    It finds nothing if it enters a known region, where no point is `novel`.
    """
    d, rng = len(start), np.random.default_rng(0)
    size = LEAST_POPULATION + POPULATION_PER_VARIABLE * d
    weights = np.log((size // 4 + 0.5) / np.arange(1, size // 4 + 1))
    weights /= weights.sum()
    parents = float(1 / (weights @ weights))
    path_rate = (parents + 2) / (d + parents + 5)
    shape_rate = min(0.7, 4 * parents / ((d + 2) ** 2 + parents))
    damping = 1 + path_rate + 2 * max(0.0, math.sqrt((parents - 1) / (d + 1)) - 1)
    typical_length = math.sqrt(d - 0.5 + 0.125 / d)
    centre, spread, shape, path = start, FIRST_SPREAD, np.eye(d), np.zeros(d)
    best = None
    for _ in range(generations):
        noise = rng.standard_normal((size, d))
        points = centre + spread * noise @ shape.T
        values, distances = g(points), norms(points)
        past = values < 0
        elite = np.lexsort((distances, np.maximum(values, 0), ~past))[: len(weights)]
        if past[elite[0]] and (best is None or distances[elite[0]] < norms(best)):
            best = points[elite[0]]
        if not novel(points[elite]).any():
            return None, True
        agreed = past[elite].all() and np.ptp(distances[elite]) < TOLERANCE
        if agreed or spread * np.abs(shape).max() < LAST_SPREAD:
            return best, True
        centre, chosen = weights @ points[elite], noise[elite]
        path = (1 - path_rate) * path
        path += math.sqrt(path_rate * (2 - path_rate) * parents) * (weights @ chosen)
        spread *= math.exp(path_rate / damping * (norms(path) / typical_length - 1))
        stretch = (1 - shape_rate) * np.eye(d) + shape_rate * (weights * chosen.T) @ chosen
        shape = shape @ np.linalg.cholesky(stretch)
    return best, False
