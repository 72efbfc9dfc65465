"""A study's random inputs and limit state, as a job is given them."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from ghqrm.language.errors import UserError
from ghqrm.language.expression import Expression
from reliability.numerics import Array
from reliability.variables.inputs import Inputs

ONLY_FOR_READERS = ("unit", "description")


class Distributions(Struct, frozen=True):
    variables: dict[str, dict[str, Any]]  # as `Inputs` takes them
    correlation: list[list[Any]]

    def build(self) -> Inputs:
        return Inputs(self.variables, self.correlation)

    def bare(self) -> "Distributions":
        """Without the labels, so that a change to one reruns nothing."""
        variables = {
            name: {key: value for key, value in spec.items() if key not in ONLY_FOR_READERS}
            for name, spec in self.variables.items()
        }
        return Distributions(variables, self.correlation)


class LimitState(Struct, frozen=True):
    text: str
    constants: dict[str, float]

    def __call__(self, variables: Mapping[str, Any], responses: Mapping[str, Any]) -> Array:
        # A model may return more than was asked of it, but that never hides a variable.
        values = {**responses, **self.constants, **variables}
        try:
            return Expression(self.text, values)(values)
        except ValueError as error:
            returned = ", ".join(responses) or "nothing"
            raise UserError(f"limit_state: {error} The model returned {returned}.") from None
