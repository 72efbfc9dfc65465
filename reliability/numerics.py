"""Small numerical tools that would otherwise cost a job the import of scipy.optimize."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

Array: TypeAlias = np.ndarray

ROUNDING = 1e-12  # a relative difference that is only rounding error
SLOPE_STEP = 1e-3  # of a finite difference on a surrogate
BISECTIONS = 60
GRID_REACH = 12.0
GRID_POINTS = 481
BATCH_ROWS = 10_000
BATCH_NUMBERS = 1_000_000


def bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    """The root of an increasing function between `low` and `high`."""
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2


def normal_grid() -> tuple[Array, Array]:
    """Points and weights of the trapezoid rule for an expectation over a standard normal."""
    z = np.linspace(-GRID_REACH, GRID_REACH, GRID_POINTS)
    density = np.exp(-(z**2) / 2)
    return z, density / density.sum()


def dots(a: Array, b: Array) -> Array:
    """The dot product of each row of `a` with the same row of `b`."""
    return np.einsum("...i,...i->...", a, b)


def norms(a: Array) -> Array:
    """The length of each row."""
    return np.sqrt(dots(a, a))


def batch_sizes(total: int, dimension: int) -> Iterator[int]:
    """Split a number of points into batches, so that memory does not grow with it."""
    size = max(1, min(BATCH_ROWS, BATCH_NUMBERS // dimension))
    for done in range(0, total, size):
        yield min(size, total - done)


def reliability_index(pf: float) -> float | None:
    """None for a pf of 0 or 1, whose β is infinite."""
    return -float(ndtri(pf)) if 0 < pf < 1 else None
