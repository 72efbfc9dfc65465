"""Failure, as a function of the inputs that can be evaluated at any number of points."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliability.events.balance import spreads
from reliability.events.logic import Logic, combine, leaves
from reliability.inputs.joint import Inputs
from reliability.numerics import Array


@dataclass(frozen=True, eq=False)
class Event:
    """`margins` takes physical points and the numbers of the margins that are needed.

    A margin is -inf where the structure collapses, and NaN where it is undefined.
    """

    inputs: Inputs
    margins: Callable[[Array, Sequence[int]], Mapping[int, Array]]
    logic: Logic
    modes: Mapping[str, Logic]

    def only(self, logic: Logic) -> "Event":
        return replace(self, logic=logic)

    def of_mode(self, mode: str | None) -> "Event":
        """None stands for the system."""
        return self if mode is None else self.only(self.modes[mode])

    def __call__(self, x: Array) -> Array:
        """Below 0 for failure, and NaN only where an undefined margin would decide the outcome."""
        found = self.margins(x, leaves(self.logic))
        if isinstance(self.logic, int):
            return found[self.logic]
        scaled = {number: values / self._scales[number] for number, values in found.items()}
        value = combine(self.logic, scaled.__getitem__)
        if not np.isnan(value).any():
            return value
        worst = combine(self.logic, lambda number: np.fmax(scaled[number], -np.inf))
        best = combine(self.logic, lambda number: np.fmin(scaled[number], np.inf))
        return np.where(best < 0, best, np.where(worst >= 0, worst, np.nan))

    @cached_property
    def _scales(self) -> dict[int, float]:
        """A search must not depend on the units of any mode."""
        inputs, numbers = self.inputs, leaves(self.logic)
        return spreads(lambda u: self.margins(inputs.to_physical(u), numbers), inputs.dimension)
