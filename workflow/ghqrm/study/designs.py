"""The designs that `optimise` and `sweep` range over, as a job is given them."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from msgspec import Struct

from ghqrm.language.derived import Derived, followed, worked_out
from ghqrm.language.errors import UserError
from ghqrm.language.wording import rough_point
from ghqrm.study.problem import Distributions
from reliability.design.choices import DesignVariable
from reliability.design.space import DesignSpace


class Dependence(Struct, frozen=True):
    """A number among the distributions that follows a design value."""

    keys: list[str | int]  # from `variables` or `correlation` down
    formula: str


class Designs(Struct, frozen=True):
    choices: list[DesignVariable]
    constants: dict[str, float]  # as the study gives them
    derived: Derived
    dependences: list[Dependence]
    minimise: str | None
    swept: tuple[str, list[float]] | None

    @property
    def names(self) -> list[str]:
        return [choice.name for choice in self.choices]

    @property
    def given(self) -> dict[str, float]:
        return {name: self.constants[name] for name in self.names}

    @property
    def start(self) -> dict[str, float]:
        """The given design, or the nearest to it that is on offer."""
        return {c.name: c.offered(float(c.position(self.constants[c.name]))) for c in self.choices}

    def constants_at(self, design: Mapping[str, float]) -> dict[str, float]:
        return followed({**self.constants, **design}, self.derived)

    def inputs_at(self, inputs: Distributions, design: Mapping[str, float]) -> Distributions:
        values = self.constants_at(design)
        found: Any = copy.deepcopy(
            {"variables": inputs.variables, "correlation": inputs.correlation}
        )
        for each in self.dependences:
            *path, last = each.keys
            holder = found
            for key in path:
                holder = holder[key]
            holder[last] = float(worked_out(each.formula, values))
        return Distributions(**found)

    def space(self, inputs: Distributions) -> DesignSpace:
        return DesignSpace(tuple(self.choices), lambda at: self.inputs_at(inputs, at).build())

    def cost(self, design: np.ndarray) -> float:
        named = dict(zip(self.names, design.tolist(), strict=True))
        cost = float(worked_out(str(self.minimise), self.constants_at(named)))
        if not math.isfinite(cost):
            raise UserError(f"optimise: the cost is {cost} at {rough_point(named)}")
        return cost

    def array(self, design: Mapping[str, float]) -> np.ndarray:
        return np.array([design[name] for name in self.names])
