"""Where to run the model before anything is known about it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

if TYPE_CHECKING:
    from reliability.inputs import Inputs

DIGITS = 12  # last-bit differences between machines must not change a run's identity
CANDIDATES = 16  # for each point of the box design
MAX_WIDTH = 8.0


def default_size(dimension: int, learning: bool) -> int:
    """Few runs if learning will place the rest, else five for each variable."""
    return dimension + 3 if learning else max(10, 5 * dimension)


def design_points(
    inputs: Inputs, size: int, method: str = "box", width: float = 4.0, seed: int = 0
) -> np.ndarray:
    """(size, d) physical points.

    "box" fills ±width in standard normal space, so it reaches the tails. It starts at the medians,
    and keeps its first points when it grows. "lhs" is a Latin hypercube over the inputs' own
    distribution: it seldom reaches a failure, and changes altogether with its size.
    """
    for name, value, least in (("size", size, 1), ("seed", seed, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if not 0 < width <= MAX_WIDTH:
        raise ValueError(f"width must lie above 0 and at most at {MAX_WIDTH:g}, not {width!r}")
    if method not in ("box", "lhs"):
        raise ValueError(f"unknown design method {method!r}; choose box or lhs")
    rng, d = np.random.default_rng(seed), inputs.dimension
    u = width * _box(size, d, rng) if method == "box" else ndtri(_latin_hypercube(size, d, rng))
    return rounded(inputs.to_physical(u))


def rounded(x: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.{DIGITS}g}") for value in x.flat]).reshape(x.shape)


def _box(size: int, dimension: int, rng: np.random.Generator) -> np.ndarray:
    """Mitchell's best-candidate sequence in ±1: of a few random points, the loneliest is next."""
    points = np.zeros((size, dimension))
    for count in range(1, size):
        candidates = 2 * _latin_hypercube(CANDIDATES, dimension, rng) - 1
        gaps = np.sum((candidates[:, None] - points[:count]) ** 2, axis=2).min(axis=1)
        points[count] = candidates[gaps.argmax()]
    return points


def _latin_hypercube(size: int, dimension: int, rng: np.random.Generator) -> np.ndarray:
    """In the unit cube. SciPy's would cost the slow import of scipy.stats."""
    strata = rng.random((size, dimension)).argsort(axis=0)
    return (strata + rng.random((size, dimension))) / size
