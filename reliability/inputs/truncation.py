"""Any marginal, cut off below, above or both."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from reliability.inputs.marginals import Marginal, normal_score
from reliability.numerics import Array, normal_grid


@dataclass(frozen=True)
class Truncated(Marginal):
    """`parent`, given that it lies between `lower` and `upper`."""

    parent: Marginal
    lower: float
    upper: float

    def __post_init__(self) -> None:
        z, weights = normal_grid()
        x = self.with_moments().from_normal(z)
        mean = float(weights @ x)
        self._set_moments(mean, math.sqrt(weights @ (x - mean) ** 2))

    @cached_property
    def limits(self) -> Array:
        """The bounds on the parent's normal scale."""
        return self.parent.to_normal(np.array([self.lower, self.upper]))

    @cached_property
    def mass(self) -> float:
        return float(_between(*self.limits))

    def from_normal(self, z: Array) -> Array:
        below = special.ndtr(self.limits[0]) + self.mass * special.ndtr(z)
        above = special.ndtr(-self.limits[1]) + self.mass * special.ndtr(-z)
        return np.clip(self.parent.from_normal(normal_score(below, above)), self.lower, self.upper)

    def to_normal(self, x: Array) -> Array:
        z, (low, high) = self.parent.to_normal(np.clip(x, self.lower, self.upper)), self.limits
        return normal_score(_between(low, z) / self.mass, _between(z, high) / self.mass)

    def with_moments(self) -> Marginal:
        plain = self.parent.with_moments()
        return self if plain is self.parent else Truncated(plain, self.lower, self.upper)

    def support(self) -> tuple[float, float]:
        lower, upper = self.parent.support()
        return max(lower, self.lower), min(upper, self.upper)

    def moved(self, mean: float = 0.0, std: float = 0.0) -> Marginal:
        return Truncated(self.parent.moved(mean, std), self.lower, self.upper)


def _between(low: Array, high: Array) -> Array:
    """P(low < Z < high), without cancellation in the upper tail."""
    upper_tail = special.ndtr(-low) - special.ndtr(-high)
    return np.where(low > 0, upper_tail, special.ndtr(high) - special.ndtr(low))
