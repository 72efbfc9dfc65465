"""The probability of several failure regions together."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from reliability.numerics import Array

TINY = 1e-12


def union(probabilities: Sequence[float], normals: Array) -> float:
    """Ditlevsen's upper bound for half-spaces with these probabilities and unit normals.

    It is exact for two, and tight for more while the probabilities are small.
    """
    order = np.argsort(probabilities)[::-1]
    p, normals = np.asarray(probabilities)[order], normals[order]
    beta = -ndtri(np.clip(p, np.finfo(float).tiny, 0.5 - TINY))
    both = _both_exceed(beta[:, None], beta, np.clip(normals @ normals.T, TINY - 1, 1 - TINY))
    overlaps = np.tril(np.maximum(both, 0), -1).max(axis=1)
    return float(np.clip(p.sum() - overlaps.sum(), p[0], 1))


def _both_exceed(h: Array, k: Array, rho: Array) -> Array:
    """P(A > h and B > k) for standard normals with correlation rho, and h and k above 0."""
    root = np.sqrt(1 - rho**2)
    wedges = owens_t(h, (k - rho * h) / (h * root)) + owens_t(k, (h - rho * k) / (k * root))
    return (ndtr(-h) + ndtr(-k)) / 2 - wedges
