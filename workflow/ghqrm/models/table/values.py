"""A table's cells as numbers in the study's units."""

from functools import cache

from ghqrm.language.numbers import readings
from ghqrm.language.units import converter, converts
from ghqrm.models.table.cells import Cell, Percentage
from ghqrm.models.table.column_units import ColumnUnits
from ghqrm.models.table.header import HeaderColumn
from ghqrm.models.table.rows import RunTable

_converter = cache(converter)


class Values:
    def __init__(self, table: RunTable, units: ColumnUnits, decimal: str | None) -> None:
        self.units, self._is_declared = units, decimal is not None
        self.decimal = decimal or _decimal_mark(table)

    def number(self, name: str, cell: Cell, column: HeaderColumn) -> float | None:
        """None if the cell is not a number. Raises ValueError if it could be two."""
        if self.is_percentage(name, cell):
            if name not in self.units.targets:
                self.units.source(name, column)  # under "(%)", it asks which the study means
            return self._percentage(name, cell)
        source = self.units.source(name, column)
        value = float(cell) if isinstance(cell, float) else self._read(name, cell)
        convert = source and _converter(source, self.units.targets[name])
        return convert(value) if convert and value is not None else value

    def is_percentage(self, name: str, cell: Cell) -> bool:
        """Such a cell has a unit of its own, whatever its heading says."""
        has_sign = isinstance(cell, Percentage) or str(cell).endswith("%")
        return has_sign and converts("%", self.units.targets.get(name, "-"))

    def _percentage(self, name: str, cell: Cell) -> float | None:
        target = self.units.targets.get(name)
        meant = f"in {target}" if target else "as fractions, so that 5% is 0.05"
        self.units.converted.append(f"The percentages of {name} are read {meant}.")
        value = float(cell) if isinstance(cell, float) else self._read(name, cell[:-1])
        convert = _converter("-" if isinstance(cell, float) else "%", target or "-")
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


def _decimal_mark(table: RunTable) -> str | None:
    """The mark that the clear cells agree on. It settles those such as 1,234 and 1.234."""
    cells = (cell for each in table.records for cell in each.header.own(each.cells).values())
    texts = [cell.removesuffix("%") for cell in cells if isinstance(cell, str)]
    shown = {next(iter(found)) for found in map(readings, texts) if len(found) == 1}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    return None if table.grid.delimiter == ";" or any("," in text for text in texts) else "point"
