"""A frozen SciPy distribution as a marginal, with its far tails mended where they need it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from reliability.inputs.marginals import Marginal, by_tail, normal_score
from reliability.numerics import Array

TAIL_START = 4.5  # even 1 - cdf keeps ten digits up to this z
TAIL_END = 37.0
TRIAL_DEPTHS = np.array([7.0, 10.0, 15.0])
TRIAL_TOLERANCE = 1e-7
JOIN_TOLERANCE = 1e-5
TABLE_CELLS = 3000
TABLE_SPAN = 600.0  # of the log of the distance from the median, or from the end of the support


@dataclass(frozen=True)
class ScipyMarginal(Marginal):
    """shift + stretch * X, for a frozen SciPy distribution X."""

    distribution: Any
    shift: float = 0.0
    stretch: float = 1.0

    def __post_init__(self) -> None:
        mean, std = float(self.distribution.mean()), float(self.distribution.std())
        self._set_moments(self.shift + self.stretch * mean, self.stretch * std)

    def from_normal(self, z: Array) -> Array:
        x, native = np.empty_like(z), np.ones(z.shape, bool)
        for side in (-1, 1):
            far = side * z > TAIL_START
            if far.any() and (tail := _tail(self.distribution, side)):
                x[far], native[far] = tail.from_depth(side * z[far]), False
        x[native] = _quantiles(self.distribution, z[native])
        return self.shift + self.stretch * x

    def to_normal(self, x: Array) -> Array:
        x = (x - self.shift) / self.stretch
        z = _scores(self.distribution, x)
        for side in (-1, 1):
            far = (side * z > TAIL_START) & np.isfinite(x)
            if far.any() and (tail := _tail(self.distribution, side)):
                z[far] = side * tail.to_depth(x[far])
        return z

    def support(self) -> tuple[float, float]:
        lower, upper = (self.shift + self.stretch * end for end in self.distribution.support())
        return float(lower), float(upper)

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        factor = 1 + std / self.std
        shift = self.mean + mean + factor * (self.shift - self.mean)
        return ScipyMarginal(self.distribution, shift, factor * self.stretch)


@dataclass(frozen=True)
class _Tail:
    """x = anchor + width * exp(rate * t), with splines between t and the depth |z|."""

    anchor: float
    rate: int
    width: float
    t_at: Callable[[Array], Array]
    depth_at: Callable[[Array], Array]

    def from_depth(self, depth: Array) -> Array:
        t = np.nan_to_num(self.t_at(depth), nan=np.inf)
        return self.anchor + self.width * np.exp(self.rate * t)

    def to_depth(self, x: Array) -> Array:
        t = np.maximum(self.rate * np.log((x - self.anchor) / self.width), 0)
        return np.nan_to_num(self.depth_at(t), nan=np.inf)


def _quantiles(distribution: Any, z: Array) -> Array:
    return by_tail(z, distribution.ppf, distribution.isf)


def _scores(distribution: Any, x: Array) -> Array:
    return normal_score(distribution.cdf(x), distribution.sf(x))


@lru_cache(maxsize=1024)
def _tail(distribution: Any, side: int) -> _Tail | None:
    """A table of one tail, if SciPy's own functions fail to make a round trip there."""
    with warnings.catch_warnings(action="ignore"):  # the trial is meant to find where they fail
        z = side * TRIAL_DEPTHS
        error = np.abs(_scores(distribution, _quantiles(distribution, z)) - z).max()
        return None if error < TRIAL_TOLERANCE else _integrated_tail(distribution, side)


def _integrated_tail(distribution: Any, side: int) -> _Tail | None:
    """Integrate the density inwards, in logs. None if that does not meet SciPy's at the start."""
    from scipy.interpolate import CubicSpline  # slow to import

    median, start = _quantiles(distribution, np.array([0, side * TAIL_START]))
    end = distribution.support()[side > 0]
    anchor, rate = (end, -1) if np.isfinite(end) else (median, 1)
    t = np.expm1(np.linspace(0, np.log1p(TABLE_SPAN), TABLE_CELLS + 1))
    nodes, weights = special.roots_legendre(4)
    half = np.diff(t)[:, None] / 2
    offsets = (start - anchor) * np.exp(rate * (t[:-1, None] + half * (1 + nodes)))
    terms = distribution.logpdf(anchor + offsets) + np.log(np.abs(offsets) * half * weights)
    cells = special.logsumexp(np.where(terms < 0, terms, -np.inf), axis=1)
    depth = -special.ndtri_exp(np.logaddexp.accumulate(cells[::-1])[::-1])
    kept = np.logical_and.accumulate((np.diff(depth, prepend=0) > 0) & (depth < TAIL_END))
    if kept.sum() < len(nodes) or not abs(depth[0] - TAIL_START) < JOIN_TOLERANCE:
        return None
    depth, t = np.r_[TAIL_START, depth[kept][1:]], t[:-1][kept]
    t_at, depth_at = (CubicSpline(*pair, extrapolate=False) for pair in ((depth, t), (t, depth)))
    return _Tail(anchor, rate, start - anchor, t_at, depth_at)
