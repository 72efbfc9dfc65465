"""A header with its row of units: the columns that the runs below it have."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ghqrm.language.numbers import marks_no_value
from ghqrm.language.units import NO_UNIT, converter
from ghqrm.models.table.cells import Cell, Row, cell_at
from ghqrm.models.table.header import HeaderColumn
from ghqrm.models.table.unit_hints import UNITS_LABEL, unit_hints

STORED_RUN, LIMIT_STATE = "stored_run", "limit_state"  # columns of our own training.csv


@dataclass(frozen=True)
class Header:
    rows: tuple[Row, ...]  # the headings and any units, as the file has them
    texts: Sequence[str]
    columns: Mapping[str, HeaderColumn]

    def own(self, cells: Sequence[Cell]) -> dict[str, Cell]:
        return {name: cell_at(cells, column.index) for name, column in self.columns.items()}

    def stored_run(self, cells: Sequence[Cell]) -> str | None:
        if STORED_RUN not in self.texts:
            return None
        return str(cell_at(cells, self.texts.index(STORED_RUN))) or None

    def unused(self) -> list[str]:
        used = {column.index for column in self.columns.values()}
        silent = ("", STORED_RUN, LIMIT_STATE) if STORED_RUN in self.texts else ("",)
        return [text for at, text in enumerate(self.texts) if at not in used and text not in silent]

    def units_in(self, texts: Sequence[str]) -> dict[str, str]:
        """Each name's unit, or nothing if this cannot be a row of units."""
        units = {name: _bare(str(cell)) for name, cell in self.own(texts).items()}
        words = [unit for unit in units.values() if unit.strip("-=:_ ")]
        has_values = any(marks_no_value(word) or re.match(r"\W?\d(?!/|$)", word) for word in words)
        return units if words and not has_values else {}

    def with_units(self, row: Row, units: Mapping[str, str]) -> "Header":
        columns = {name: _with_unit(column, units[name]) for name, column in self.columns.items()}
        return Header((self.rows[0], row), self.texts, columns)

    def with_hints(self, remarks: Sequence[str]) -> "Header":
        columns = {
            name: replace(column, hints=unit_hints(column, len(self.texts), remarks))
            for name, column in self.columns.items()
        }
        return replace(self, columns=columns)


def _bare(text: str) -> str:
    text = UNITS_LABEL.sub("", text)
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text


def _with_unit(column: HeaderColumn, unit: str) -> HeaderColumn:
    if unit in NO_UNIT:  # a dash may mean a plain number, or only that nothing is said here
        return replace(column, hints=(unit,) if unit else ())
    with suppress(ValueError):
        if column.unit is None or converter(column.unit, unit) is None:
            return replace(column, unit=unit)
    raise ValueError(f"'{unit}' contradicts '{column.heading}'")
