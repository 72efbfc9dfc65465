"""A table's cells as numbers in the study's units."""

from collections.abc import Callable, Mapping

from ghqrm.study.grids import Cell
from ghqrm.study.header import Column
from ghqrm.study.numbers import readings
from ghqrm.study.table_rows import Table
from ghqrm.study.units import NO_UNIT, converter, is_plain_si

Convert = Callable[[float], float]


class Values:
    """`units` has the study's unit for each name that declares one. Notes join the table's."""

    def __init__(self, table: Table, units: Mapping[str, str], decimal: str | None) -> None:
        self._notes, self._units, self._is_declared = table.notes, units, decimal is not None
        self.decimal = decimal or _decimal_mark(table)
        self._converters: dict[tuple[str, str | None], Convert | None] = {}

    def number(self, name: str, cell: Cell, column: Column) -> float | None:
        """None if the cell is not a number. Raises ValueError if it could be two."""
        if (name, column.unit) not in self._converters:
            self._converters[name, column.unit] = self._converter(name, column)
        value = cell if isinstance(cell, float) else self._read(name, cell)
        convert = self._converters[name, column.unit]
        return convert(value) if convert and value is not None else value

    def _read(self, name: str, text: str) -> float | None:
        found = readings(text)
        if self.decimal in found or self._is_declared:
            return found.get(str(self.decimal))
        if len(set(found.values())) > 1:
            raise ValueError(
                f"{name} is '{text}', which could be {found['point']:g} or {found['comma']:g}. "
                "Give the table `decimal: point` or `decimal: comma`."
            )
        return next(iter(found.values()), None)

    def _converter(self, name: str, column: Column) -> Convert | None:
        unit, target = column.unit, self._units.get(name)
        if unit is None or (target is None and unit in NO_UNIT):
            return None
        if target is None:
            self._take_undeclared(name, unit)
            return None
        try:
            convert = converter(unit, target)
        except ValueError as error:
            raise ValueError(
                f"the study has {name} in {target}, and the table in {unit}: {error}"
            ) from None
        if convert:
            self._notes.append(f"{name} is converted from {unit} to {target}.")
        return convert

    def _take_undeclared(self, name: str, unit: str) -> None:
        """Safe to take as it stands only if the whole study is in plain SI units."""
        if not all(map(is_plain_si, [unit, *self._units.values()])):
            raise ValueError(
                f"the table has {name} in {unit}, and the study does not say which unit it means. "
                f"Give a variable its `unit`, or the table `units: {{{name}: ...}}`."
            )
        self._notes.append(f"{name} is taken in {unit}, as the study gives it no unit.")


def _decimal_mark(table: Table) -> str | None:
    """The mark that the clear cells agree on. It settles those such as 1,234 and 1.234."""
    cells = (cell for record in table.records for cell in record.cells.values())
    texts = [cell for cell in cells if isinstance(cell, str)]
    shown = {next(iter(found)) for found in map(readings, texts) if len(found) == 1}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return None if table.delimiter == ";" or any("," in text for text in texts) else "point"
