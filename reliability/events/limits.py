"""What it takes to fail: margins worked out from the responses, and how they combine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from reliability.events.logic import SERIES, Gate, Logic, gate, system_of
from reliability.events.names import ONLY
from reliability.surrogates.discrepancy import Discrepancy

Formula = Callable[[np.ndarray, Mapping[str, np.ndarray]], np.ndarray]


@dataclass(frozen=True, eq=False)
class Margin:
    """`formula` takes physical points and responses. Without one, the response is the margin."""

    responses: tuple[str, ...]
    formula: Formula | None = None

    def __call__(self, x: np.ndarray, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return self.formula(x, values) if self.formula else values[self.responses[0]]


@dataclass(frozen=True, eq=False)
class Limits:
    margins: tuple[Margin, ...]
    modes: dict[str, Logic]
    system: Logic
    reach: tuple[int, ...] | None = None  # the columns of the variables that the model gets
    observed: dict[str, Logic] = field(default_factory=dict)  # by the name of each observation
    quantities: dict[str, int] = field(default_factory=dict)  # the outputs, and what a cost uses
    discrepancies: tuple[Discrepancy, ...] = ()  # that the margins apply to their responses

    @classmethod
    def of_margins(cls, names: Sequence[str] = (ONLY,), system: Any = SERIES) -> "Limits":
        """For a model that returns each mode's margin."""
        modes: dict[str, Logic] = {name: number for number, name in enumerate(names)}
        return cls(tuple(Margin((name,)) for name in names), modes, system_of(system, modes))

    @property
    def responses(self) -> list[str]:
        return list(dict.fromkeys(name for margin in self.margins for name in margin.responses))

    def is_margin(self, response: str) -> bool:
        return any(m.responses == (response,) and not m.formula for m in self.margins)

    def quantity(self, name: str) -> Margin:
        return self.margins[self.quantities[name]]

    def with_quantities(self, names: Sequence[str]) -> "Limits":
        """With a margin for each of these responses, which belongs to no mode."""

        def own(name: str) -> Margin:
            return Margin((name,), lambda _, values: values[name])

        numbers = {name: len(self.margins) + place for place, name in enumerate(names)}
        return replace(self, margins=(*self.margins, *map(own, names)), quantities=numbers)

    def shifted(self, shifts: Mapping[int, float]) -> "Limits":
        """With a constant added to some margins, by their numbers."""

        def moved(margin: Margin, shift: float) -> Margin:
            return Margin(margin.responses, lambda x, values: margin(x, values) + shift)

        margins = (moved(m, shifts[n]) if shifts.get(n) else m for n, m in enumerate(self.margins))
        return replace(self, margins=tuple(margins))

    def scaled(self, response: str, factor: float) -> "Limits":
        """As if that response were so many times larger."""

        def moved(margin: Margin) -> Margin:
            return Margin(
                margin.responses, lambda x, y: margin(x, {**y, response: factor * y[response]})
            )

        margins = (moved(m) if response in m.responses else m for m in self.margins)
        return replace(self, margins=tuple(margins))

    def error_factors(self, errors: Mapping[str, float]) -> dict[str, tuple[float, float]]:
        """The ends of these relative errors of responses, and of the error of extrapolation."""
        extrapolated = (each for each in self.discrepancies if each.weight > 1)
        own = {e.name: (1 / e.weight, e.most_weight / e.weight) for e in extrapolated}
        return {name: (1 / (1 + error), 1 + error) for name, error in errors.items()} | own

    def with_discrepancies(self, discrepancies: Sequence[Discrepancy]) -> "Limits":
        """For responses of a coarse level. Each discrepancy leads one of them a level further."""

        def finer(margin: Margin) -> Margin:
            if not (own := [each for each in discrepancies if each.response in margin.responses]):
                return margin

            def formula(x: np.ndarray, values: Mapping[str, np.ndarray]) -> np.ndarray:
                found = dict(values)
                for each in own:
                    found[each.response] = each.applied(found[each.response], values[each.name])
                return margin(x, found)

            return Margin((*margin.responses, *(each.name for each in own)), formula)

        margins = tuple(map(finer, self.margins))
        return replace(self, margins=margins, discrepancies=tuple(discrepancies))

    def given(self, last: np.ndarray) -> "Limits":
        """For points that lack their last columns, which have these values."""

        def filled(margin: Margin) -> Margin:
            return Margin(margin.responses, lambda x, values: margin(beside(x, last), values))

        return replace(self, margins=tuple(filled(m) if m.formula else m for m in self.margins))

    def with_collapse(self, name: str, of: int | None) -> "Limits":
        """With the response `name` as one more way to fail: for one margin, or else for all."""
        added, margins = len(self.margins), (*self.margins, Margin((name,)))
        if of is None:
            system = gate(SERIES, [self.system, added])
            return replace(self, margins=margins, modes=self.modes | {name: added}, system=system)

        def widened(logic: Logic) -> Logic:
            if isinstance(logic, Gate):
                return gate(logic.kind, map(widened, logic.parts), logic.count)
            return gate(SERIES, [logic, added]) if logic == of else logic

        modes = {mode: widened(logic) for mode, logic in self.modes.items()}
        return replace(self, margins=margins, modes=modes, system=widened(self.system))


def beside(x: np.ndarray, last: np.ndarray) -> np.ndarray:
    return np.hstack([x, np.broadcast_to(last, (len(x), len(last)))])
