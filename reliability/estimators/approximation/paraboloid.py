"""Three formulas for the probability beyond a paraboloid at the distance beta from the origin.

Each gives None where the surface bends round the origin too tightly for it.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import erfcx, ndtr

from reliability.numerics import Array

# Below this, 1 + beta * kappa is 0 within the accuracy of a differenced curvature.
LEAST_FACTOR = 0.01


def breitung(beta: float, kappa: Array) -> float | None:
    return _probability(ndtr(-beta) * _correction(beta, kappa))


def hohenbichler(beta: float, kappa: Array) -> float | None:
    return _probability(ndtr(-beta) * _correction(_hazard(beta), kappa))


def tvedt(beta: float, kappa: Array) -> float | None:
    first, shifted = _correction(beta, kappa), _correction(beta + 1, kappa)
    if math.isnan(shifted):
        return None
    turned = np.prod((1 + (beta + 1j) * kappa) ** -0.5).real
    rest = (beta - _hazard(beta)) * (first - shifted + (beta + 1) * (first - turned))
    return _probability(ndtr(-beta) * (first + rest))


FORMULAS: dict[str, Callable[[float, Array], float | None]] = {
    "breitung": breitung,
    "hohenbichler": hohenbichler,
    "tvedt": tvedt,
}


def _correction(distance: float, kappa: Array) -> float:
    factors = 1 + distance * kappa
    if (factors < LEAST_FACTOR).any():
        return math.nan
    with np.errstate(over="ignore"):
        return float(np.prod(factors**-0.5))


def _hazard(beta: float) -> float:
    """φ(beta) / Φ(-beta)."""
    return math.sqrt(2 / math.pi) / float(erfcx(beta / math.sqrt(2)))


def _probability(value: float) -> float | None:
    return float(value) if 0 < value < 1 else None
