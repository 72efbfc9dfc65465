"""The values that a designer may choose for one constant."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability.arguments import finite_number

RESOLUTION = 1e-4  # of a value or of its range, whichever is less
FORMS = "[lowest, highest], a list of three or more stock sizes, or {values: [...]}"


@dataclass(frozen=True)
class DesignVariable:
    """A range, or stock sizes. A position runs from 0 to 1 over it, by logarithms if it can."""

    name: str
    low: float
    high: float
    stock: tuple[float, ...] = ()

    @classmethod
    def of(cls, name: str, given: Any) -> "DesignVariable":
        is_listed = isinstance(given, Mapping) and set(given) == {"values"}
        listed = given["values"] if is_listed else given
        if isinstance(listed, str) or not isinstance(listed, Sequence | np.ndarray):
            raise ValueError(f"expected {FORMS}")
        values = [finite_number(f"a value of {name}", each) for each in listed]
        if len(set(values)) < 2:
            raise ValueError(f"it needs two different values: {FORMS}")
        if not is_listed and len(values) == 3 and values[0] < values[1] > values[2]:
            raise ValueError("a list holds the values themselves, not a step. Give them in order")
        if is_listed or len(values) > 2:
            return cls(name, min(values), max(values), tuple(sorted(set(values))))
        if values[0] > values[1]:
            raise ValueError(f"the lowest value comes first, as in [{values[1]:g}, {values[0]:g}]")
        return cls(name, values[0], values[1])

    @property
    def is_held(self) -> bool:
        """The surrogate covers its range, but the optimum has only one value to choose."""
        return len(self.stock) == 1

    def spread(self, count: int) -> list[float]:
        """The stock sizes, or else so many evenly spaced values."""
        evenly = (float(f"{each:.12g}") for each in np.linspace(self.low, self.high, count))
        return list(self.stock or evenly)

    def position(self, value: Any) -> np.ndarray:
        if self.low <= 0:
            return np.asarray((value - self.low) / (self.high - self.low))
        return np.log(np.maximum(value / self.low, 1e-300)) / math.log(self.high / self.low)

    def value(self, position: float) -> float:
        if self.low <= 0:
            return self.low + position * (self.high - self.low)
        return float(self.low * (self.high / self.low) ** position)

    def offered(self, position: float) -> float:
        """The nearest stock size, or else a value with no more digits than matter."""
        if self.stock:
            return self.stock[int(np.abs(self.position(np.array(self.stock)) - position).argmin())]
        if not RESOLUTION / 10 < position < 1 - RESOLUTION / 10:
            return self.low if position < 0.5 else self.high
        value, span = self.value(position), self.high - self.low
        size = span if self.low <= 0 else min(span, value)
        return min(
            max(round(value, -math.floor(math.log10(RESOLUTION * size))), self.low), self.high
        )
