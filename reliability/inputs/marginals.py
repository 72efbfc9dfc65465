"""Marginal distributions, each as an increasing map from a standard normal z to a value x.

Every map works from the nearer tail, so that z = 10 is as accurate as z = -10.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from reliability.numerics import Array

SLOPE_STEP = 1e-4


class Marginal(ABC):
    """One random variable. Subclasses also have a `mean` and a `std`."""

    mean: float
    std: float

    @abstractmethod
    def from_normal(self, z: Array) -> Array: ...

    @abstractmethod
    def to_normal(self, x: Array) -> Array:
        """The inverse of `from_normal`, infinite outside the support."""

    def slope(self, z: Array) -> Array:
        """dx/dz."""
        rise = self.from_normal(z + SLOPE_STEP) - self.from_normal(z - SLOPE_STEP)
        return rise / (2 * SLOPE_STEP)

    @abstractmethod
    def moved(self, mean: float = 0.0, std: float = 0.0) -> "Marginal":
        """The same family with these amounts added to its mean and its std."""

    def with_moments(self) -> "Marginal":
        """The distribution that `mean`, `std` and a Pearson correlation refer to."""
        return self

    def support(self) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            lower, upper = self.from_normal(np.array([-np.inf, np.inf]))
        return float(lower), float(upper)

    def _set_moments(self, mean: float, std: float) -> None:
        """For a frozen subclass whose moments follow from its parameters."""
        object.__setattr__(self, "mean", mean)
        object.__setattr__(self, "std", std)


@dataclass(frozen=True)
class ByMoments(Marginal):
    """A family whose member is fixed by its mean and std."""

    mean: float
    std: float

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        return replace(self, mean=self.mean + mean, std=self.std + std)


class Normal(ByMoments):
    def from_normal(self, z: Array) -> Array:
        return self.mean + self.std * z

    def to_normal(self, x: Array) -> Array:
        return (x - self.mean) / self.std

    def slope(self, z: Array) -> Array:
        return np.full_like(z, self.std)


class Lognormal(ByMoments):
    @cached_property
    def log_std(self) -> float:
        return math.sqrt(math.log1p((self.std / self.mean) ** 2))

    def from_normal(self, z: Array) -> Array:
        return self.mean * np.exp(self.log_std * (z - self.log_std / 2))

    def to_normal(self, x: Array) -> Array:
        return np.log(np.maximum(x, 0) / self.mean) / self.log_std + self.log_std / 2

    def slope(self, z: Array) -> Array:
        return self.log_std * self.from_normal(z)


class Exponential(ByMoments):
    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        if std:
            raise ValueError("the std of an exponential variable follows its mean")
        return Exponential(self.mean + mean, self.mean + mean)

    def from_normal(self, z: Array) -> Array:
        return -self.mean * special.log_ndtr(-z)

    def to_normal(self, x: Array) -> Array:
        return -special.ndtri_exp(-np.maximum(x, 0) / self.mean)


class Gamma(ByMoments):
    def from_normal(self, z: Array) -> Array:
        shape, scale = (self.mean / self.std) ** 2, self.std**2 / self.mean
        return scale * by_tail(
            z, lambda p: special.gammaincinv(shape, p), lambda q: special.gammainccinv(shape, q)
        )

    def to_normal(self, x: Array) -> Array:
        shape, reduced = (self.mean / self.std) ** 2, np.maximum(x, 0) * self.mean / self.std**2
        return normal_score(special.gammainc(shape, reduced), special.gammaincc(shape, reduced))


@dataclass(frozen=True)
class Uniform(Marginal):
    lower: float
    upper: float

    def __post_init__(self) -> None:
        self._set_moments((self.lower + self.upper) / 2, (self.upper - self.lower) / 12**0.5)

    def from_normal(self, z: Array) -> Array:
        inset = (self.upper - self.lower) * special.ndtr(-np.abs(z))
        return np.where(z < 0, self.lower + inset, self.upper - inset)

    def to_normal(self, x: Array) -> Array:
        width = self.upper - self.lower
        return normal_score((x - self.lower) / width, (self.upper - x) / width)

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        return Uniform(self.lower + mean - 3**0.5 * std, self.upper + mean + 3**0.5 * std)


@dataclass(frozen=True)
class Beta(ByMoments):
    lower: float
    upper: float

    @cached_property
    def shapes(self) -> tuple[float, float]:
        below, above = self.mean - self.lower, self.upper - self.mean
        factor = (below * above / self.std**2 - 1) / (below + above)
        return below * factor, above * factor

    def from_normal(self, z: Array) -> Array:
        (a, b), width = self.shapes, self.upper - self.lower
        return by_tail(
            z,
            lambda p: self.lower + width * special.betaincinv(a, b, p),
            lambda q: self.upper - width * special.betaincinv(b, a, q),
        )

    def to_normal(self, x: Array) -> Array:
        (a, b), width = self.shapes, self.upper - self.lower
        x = np.clip(x, self.lower, self.upper)
        below = special.betainc(a, b, (x - self.lower) / width)
        return normal_score(below, special.betainc(b, a, (self.upper - x) / width))


@dataclass(frozen=True)
class Triangular(Marginal):
    lower: float
    mode: float
    upper: float

    def __post_init__(self) -> None:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        std = math.sqrt((rise**2 + rise * fall + fall**2) / 18)
        self._set_moments(self.mode + (fall - rise) / 3, std)

    def from_normal(self, z: Array) -> Array:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        return by_tail(
            z,
            lambda p: self.lower + _triangle_inset(p, rise, fall),
            lambda q: self.upper - _triangle_inset(q, fall, rise),
        )

    def to_normal(self, x: Array) -> Array:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        x = np.clip(x, self.lower, self.upper)
        below = _triangle_area(x - self.lower, rise, fall)
        return normal_score(below, _triangle_area(self.upper - x, fall, rise))

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        corners, factor = (self.lower, self.mode, self.upper), 1 + std / self.std
        return Triangular(*(self.mean + mean + factor * (x - self.mean) for x in corners))


def _triangle_area(inset: Array, near: float, far: float) -> Array:
    """The probability within `inset` of one end. The mode is `near` from it, `far` from the other.

    This and its inverse avoid 1 - p, which would lose the tail of a triangle with a sheer side.
    """
    before, past = np.minimum(inset, near), np.maximum(inset - near, 0)
    return (before**2 / (near or 1) + past * (2 - past / (far or 1))) / (near + far)


def _triangle_inset(p: Array, near: float, far: float) -> Array:
    area = p * (near + far)
    past = np.maximum(area - near, 0)
    return np.sqrt(near * np.minimum(area, near)) + past / (1 + np.sqrt(1 - past / (far or 1)))


@dataclass(frozen=True)
class Shifted(Marginal):
    """shift + parent. The shift stays where it is when the moments move."""

    parent: Marginal
    shift: float

    def __post_init__(self) -> None:
        self._set_moments(self.shift + self.parent.mean, self.parent.std)

    def from_normal(self, z: Array) -> Array:
        return self.shift + self.parent.from_normal(z)

    def to_normal(self, x: Array) -> Array:
        return self.parent.to_normal(x - self.shift)

    def slope(self, z: Array) -> Array:
        return self.parent.slope(z)

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        return Shifted(self.parent.moved(mean, std), self.shift)


def by_tail(z: Array, from_below: Callable, from_above: Callable) -> Array:
    """Each z's quantile, from the probability of its nearer tail."""
    x, low = np.empty_like(z), z < 0
    x[low] = from_below(special.ndtr(z[low]))
    x[~low] = from_above(special.ndtr(-z[~low]))
    return x


def normal_score(below: Array, above: Array) -> Array:
    """The z that has these probabilities below and above it, from the smaller of the two."""
    z = special.ndtri(np.maximum(np.minimum(below, above), 0))
    return np.where(below < above, z, -z)
