"""Settles which unit a column is in, and says what was converted or assumed."""

from collections.abc import Mapping

from ghqrm.language.names import listing
from ghqrm.language.units import NO_UNIT, converter, converts, is_common, is_plain_si, is_unit
from ghqrm.models.table.header import HeaderColumn
from ghqrm.models.table.notes import joined


class ColumnUnits:
    """`targets` has the study's unit for each name that declares one."""

    def __init__(self, targets: Mapping[str, str]) -> None:
        self.targets = targets
        self._sources: dict[tuple[str, HeaderColumn], str | None] = {}
        self.converted: list[str] = []
        self._undeclared: list[str] = []
        self._assumed: dict[str, None] = {}

    def source(self, name: str, column: HeaderColumn) -> str | None:
        """The column's unit, or None if its numbers are taken as they stand."""
        if (name, column) not in self._sources:
            self._sources[name, column] = self._settle(name, column)
        return self._sources[name, column]

    def doubts(self) -> list[str]:
        assumed = f"The table gives no unit, so the study's is assumed: {listing(self._assumed)}."
        return joined(self._undeclared + [assumed] * bool(self._assumed))

    def _settle(self, name: str, column: HeaderColumn) -> str | None:
        if (target := self.targets.get(name)) is None:
            self._take_undeclared(name, column)
            return None
        unit = column.unit if column.unit is not None else _hinted(column, target)
        if unit is None:
            if target not in NO_UNIT:
                self._assumed[f"{name} in {target}"] = None
            return None
        try:
            if converter(unit, target) is None:
                return None
        except ValueError as error:
            raise ValueError(
                f"the study has {name} in {target}, and the table in {unit}: {error}"
            ) from None
        self.converted.append(f"{name} is converted from {unit} to {target}.")
        return unit

    def _take_undeclared(self, name: str, column: HeaderColumn) -> None:
        """A unit that is certain is safe only if the whole study is in plain SI units."""
        unit = column.unit or next((h for h in column.hints if h != "min" and is_unit(h)), "")
        if unit in NO_UNIT:
            return
        if column.unit and not all(map(is_plain_si, [unit, *self.targets.values()])):
            raise ValueError(
                f"the table has {name} in {unit}, and the study does not say which unit it means. "
                f"Give a variable its `unit`, or the table `units: {{{name}: ...}}`."
            )
        self._undeclared.append(f"{name} is taken in {unit}, as the study gives it no unit.")


def _hinted(column: HeaderColumn, target: str) -> str | None:
    """A hint that fits; or else one that is surely a unit, and so shows a wrong column."""
    fitting = (hint for hint in column.hints if hint and converts(hint, target))
    return next(fitting, None) or next(filter(is_common, column.hints), None)
