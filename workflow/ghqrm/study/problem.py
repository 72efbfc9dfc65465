"""A study's random inputs and limit state, as a job is given them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from msgspec import Struct, structs

from ghqrm.language.derived import Derived, followed, parsed
from ghqrm.language.errors import UserError
from ghqrm.language.expression import Expression
from ghqrm.language.names import canonical
from ghqrm.study.correction import MeshCorrection
from reliability.events import logic
from reliability.events.limits import Limits, Margin
from reliability.events.names import ONLY
from reliability.inputs.conditional import arguments_of, functions_in
from reliability.inputs.joint import Inputs
from reliability.inputs.spec import LABELS
from reliability.numerics import Array

ONLY_FOR_READERS = ("unit", "description")


@dataclass(frozen=True)
class Parameter:
    """One that follows other variables, as a function of them."""

    expression: Expression
    constants: Mapping[str, float]

    @property
    def arguments(self) -> list[str]:
        return [name for name in self.expression.names if name not in self.constants]

    def __call__(self, /, **variables: Array) -> Array:
        return self.expression({**self.constants, **variables})


def is_formula(value: Any) -> bool:
    """For a parameter that has been read. JSON has no infinity, so that is text too."""
    return isinstance(value, str) and value.lstrip("-") != "inf"


def with_functions(spec: Any, variables: Sequence[str], constants: Mapping[str, float]) -> Any:
    """A variable as `Inputs` takes it."""
    if isinstance(spec, dict):
        own = {
            k: with_functions(v, variables, constants) for k, v in spec.items() if k not in LABELS
        }
        return spec | own
    if not is_formula(spec):
        return spec
    return Parameter(parsed(spec, (*variables, *constants)), constants)


class Distributions(Struct, frozen=True, omit_defaults=True):
    variables: dict[str, dict[str, Any]]  # a parameter that follows other variables is a formula
    correlation: list[list[Any]]
    copulas: list[dict[str, Any]] = []
    constants: dict[str, float] = {}  # that such formulas use

    def build(self) -> Inputs:
        return Inputs(self.specs, self.correlation, self.copulas)

    @property
    def specs(self) -> dict[str, dict[str, Any]]:
        names = list(self.variables)
        return {n: with_functions(s, names, self.constants) for n, s in self.variables.items()}

    @property
    def parents(self) -> dict[str, list[str]]:
        """Of each variable whose parameters follow others."""
        found = {name: functions_in(spec) for name, spec in self.specs.items()}
        return {
            name: list(dict.fromkeys(each for f in functions for each in arguments_of(f)))
            for name, functions in found.items()
            if functions
        }

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Of the variables that depend on each other directly."""
        found = [(parent, name) for name, parents in self.parents.items() for parent in parents]
        rows = [*(entry["between"] for entry in self.copulas), *self.correlation]
        return found + [(row[0], row[1]) for row in rows]

    def bare(self) -> "Distributions":
        """Without the labels, so that a change to one reruns nothing."""
        variables = {
            name: {key: value for key, value in spec.items() if key not in ONLY_FOR_READERS}
            for name, spec in self.variables.items()
        }
        return structs.replace(self, variables=variables)


class Gate(Struct, frozen=True, omit_defaults=True):
    kind: str
    parts: list["Logic"]
    count: int = 0


Logic = int | Gate  # as in the library


class LimitState(Struct, frozen=True, omit_defaults=True):
    text: str  # of the whole system. It is empty without a mode, and `system` is then an output.
    constants: dict[str, float]
    margins: list[str]
    modes: dict[str, Logic]
    system: Logic
    responses: list[str] | None  # that are learned; None if the margins themselves are
    reach: list[str]  # the variables and design values on which what is learned depends
    correction: MeshCorrection | None = None  # of the responses, for the mesh's error
    derived: Derived = []
    observed: dict[str, Logic] = {}  # by observation
    only_observed: int = 0  # how many of the margins, at their end, belong to no mode
    quantities: dict[str, int] = {}  # the margin of each output, and of each response in the cost

    def corrected(self, correction: MeshCorrection | None) -> "LimitState":
        return structs.replace(self, correction=correction)

    def __call__(self, variables: Mapping[str, Any], responses: Mapping[str, Any]) -> Array:
        return logic.combine(self.whole, self.by_margin(variables, responses).__getitem__)

    @property
    def whole(self) -> logic.Logic:
        return _built(self.system)

    @property
    def mode_logic(self) -> dict[str, logic.Logic]:
        return {name: _built(each) for name, each in self.modes.items()}

    @property
    def names(self) -> set[str]:
        return {canonical(name) for text in self.margins for name in parsed(text, None).names}

    def by_margin(self, variables: Mapping[str, Any], responses: Mapping[str, Any]) -> list[Array]:
        responses = self.correction(responses, variables) if self.correction else responses
        # A model may return more than was asked of it, but that never hides a variable.
        values = followed({**responses, **self.constants, **variables}, self.derived)
        try:
            return [parsed(text, tuple(values))(values) for text in self.margins]
        except ValueError as error:
            returned = ", ".join(responses) or "nothing"
            raise UserError(f"limit_state: {error} The model returned {returned}.") from None

    def learned(self, point: Mapping[str, float], responses: Mapping[str, float]) -> list[float]:
        """A run's value of each of `learned_names`."""
        if self.responses is None:
            found = self.by_margin(point, responses)[: len(self.learned_names)]
            return [float(v) if np.isfinite(v) else np.nan for v in found]
        returned = {canonical(name): value for name, value in responses.items()}
        return [returned[canonical(name)] for name in self.responses]

    @property
    def learned_names(self) -> list[str]:
        if self.responses is not None:
            return self.responses
        own = self.margins[: len(self.margins) - self.only_observed]
        return [ONLY] if len(own) == 1 else own

    @property
    def observed_logic(self) -> dict[str, logic.Logic]:
        return {name: _built(each) for name, each in self.observed.items()}

    def limits(self, variables: Sequence[str]) -> Limits:
        """For points whose columns are these variables."""
        count = len(self.margins) - self.only_observed
        if self.responses is None:
            margins = [Margin((name,)) for name in self.learned_names]
        else:
            margins = [self._margin(text, variables, True) for text in self.margins[:count]]
        margins += [self._margin(text, variables, False) for text in self.margins[count:]]
        reach = tuple(column for column, name in enumerate(variables) if name in self.reach)
        others = self.observed_logic, self.quantities
        return Limits(tuple(margins), self.mode_logic, self.whole, reach, *others)

    def _margin(self, text: str, variables: Sequence[str], is_of_mode: bool) -> Margin:
        responses = self.responses or []
        expression = Expression(text, [*responses, *self.constants, *variables])
        used = tuple(name for name in expression.names if name in responses)
        if (text,) == used and is_of_mode and not self.correction:
            return Margin(used)
        columns = {name: i for i, name in enumerate(variables) if name in expression.names}
        fixed = {name: value for name, value in self.constants.items() if name in expression.names}
        follows = any(name in fixed for name, _ in self.derived)

        def formula(x: Array, values: Mapping[str, Array]) -> Array:
            own = {name: values[name] for name in used}
            if self.correction:
                own = self.correction(own, dict(zip(variables, x.T, strict=True)))
            own |= {name: x[:, i] for name, i in columns.items()}
            if follows:
                every = self.constants | dict(zip(variables, x.T, strict=True))
                own |= {n: v for n, v in followed(every, self.derived).items() if n in fixed}
            return np.broadcast_to(expression({**fixed, **own}), len(x))

        return Margin(used, formula)


def _built(given: Logic) -> logic.Logic:
    if isinstance(given, int):
        return given
    return logic.gate(given.kind, map(_built, given.parts), given.count)
