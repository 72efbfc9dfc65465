"""The distributions of largest and smallest values."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reliability.inputs.marginals import ByMoments, Marginal
from reliability.numerics import Array, bisect


class Gumbel(ByMoments):
    """The distribution of a largest value."""

    @cached_property
    def scale(self) -> float:
        return self.std * math.sqrt(6) / math.pi

    def from_normal(self, z: Array) -> Array:
        return self.mean - self.scale * (np.euler_gamma + np.log(-special.log_ndtr(z)))

    def to_normal(self, x: Array) -> Array:
        return special.ndtri_exp(-np.exp((self.mean - x) / self.scale - np.euler_gamma))


class GumbelMin(Gumbel):
    """The distribution of a smallest value: a Gumbel mirrored about its mean."""

    def from_normal(self, z: Array) -> Array:
        return 2 * self.mean - super().from_normal(-z)

    def to_normal(self, x: Array) -> Array:
        return -super().to_normal(2 * self.mean - x)


class Weibull(ByMoments):
    @cached_property
    def power(self) -> float:
        """The reciprocal of the shape parameter."""

        def excess(log_power: float) -> float:
            return _spread(math.exp(log_power)) - math.log1p((self.std / self.mean) ** 2)

        return math.exp(bisect(excess, -20.0, 4.0))

    @cached_property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + self.power)

    def from_normal(self, z: Array) -> Array:
        return self.scale * (-special.log_ndtr(-z)) ** self.power

    def to_normal(self, x: Array) -> Array:
        return -special.ndtri_exp(-((np.maximum(x, 0) / self.scale) ** (1 / self.power)))


@dataclass(frozen=True)
class Frechet(Marginal):
    """Held by its parameters, since it has no std for a shape up to 2, and no mean up to 1."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._set_moments(*power_moments(-1 / self.shape, self.scale))

    @classmethod
    def by_moments(cls, mean: float, std: float) -> "Frechet":
        def excess(log_power: float) -> float:
            return _spread(-math.exp(log_power)) - math.log1p((std / mean) ** 2)

        power = math.exp(bisect(excess, -20.0, math.log(0.5)))
        return cls(1 / power, mean / math.gamma(1 - power))

    def from_normal(self, z: Array) -> Array:
        return self.scale * np.abs(special.log_ndtr(z)) ** (-1 / self.shape)

    def to_normal(self, x: Array) -> Array:
        return special.ndtri_exp(-((np.maximum(x, 0) / self.scale) ** -self.shape))

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        if math.isinf(self.std):
            raise ValueError("this Fréchet variable has no std")
        return self.by_moments(self.mean + mean, self.std + std)


def power_moments(power: float, scale: float) -> tuple[float, float]:
    """Of scale * E^power for a unit exponential E: a Weibull, or for power < 0 a Fréchet."""
    mean = scale * math.gamma(1 + power) if power > -1 else math.inf
    return mean, mean * math.sqrt(math.expm1(_spread(power))) if power > -0.5 else math.inf


def _spread(power: float) -> float:
    """log(1 + cov²) of E^power."""
    return math.lgamma(1 + 2 * power) - 2 * math.lgamma(1 + power)
