"""Gauss-Hermite quadrature over the surrogate's standardised error U_Y."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import roots_hermitenorm

from reliability.arguments import whole_number
from reliability.numerics import Array

MOST_NODES = 200


class Moments(NamedTuple):
    """The mean, std and cov of w(U_Y). A pf of 0 has no cov."""

    pf: float | None
    std: float | None
    cov: float | None


def hermite_nodes(m: int) -> tuple[Array, Array]:
    """The m increasing nodes for a standard normal weight, and weights that sum to 1 (Eq. 24)."""
    u, weights = roots_hermitenorm(whole_number("nodes", m, 1, MOST_NODES))
    return u, weights / weights.sum()


def moments(values: Sequence[float | None] | Array, weights: Sequence[float] | Array) -> Moments:
    """Eqs. 25, 29 and 30, from w at the nodes. If any w is None, so are they."""
    if len(values) != len(weights):
        raise ValueError(f"{len(weights)} weights were given for {len(values)} values")
    if any(value is None for value in values):
        return Moments(None, None, None)
    w = np.array(values, dtype=float)
    pf = min(float(w @ weights), 1.0)
    std = math.hypot(*(np.sqrt(weights) * (w - pf)))
    return Moments(pf, std, std / pf if pf else None)
