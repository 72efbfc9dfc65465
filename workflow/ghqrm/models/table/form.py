"""How a table is written, so that more lines can be written to match it."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ghqrm.language.numbers import STILL_TO_RUN
from ghqrm.language.units import converter
from ghqrm.models.table.cells import Cell, Grid, cell_at
from ghqrm.models.table.header_rows import STORED_RUN, Header
from ghqrm.models.table.rows import RunCells, RunTable
from ghqrm.models.table.values import Values

COUNTER = re.compile(r"(\D*)(\d{1,15})(?: \(Current\))?")  # 7, run7, or ANSYS's "DP 7"


@dataclass(frozen=True)
class Slot:
    """One column: a variable, a response, or another column with `text` and maybe a count."""

    name: str | None = None
    units: Sequence[str] = ()  # the study's and the column's, if they differ
    text: str = ""  # after a variable's value, or before the count
    count: int | None = None  # the first that is free


@dataclass(frozen=True)
class Form:
    delimiter: str
    decimal: str
    encoding: str
    head: Sequence[str]  # the header and any row of units
    slots: Sequence[Slot]

    def lines(self, points: Sequence[Mapping[str, float]]) -> list[str]:
        """The header, and a line for each point with its responses left to fill in."""
        return [*self.head, *(self._line(point, index) for index, point in enumerate(points))]

    def _line(self, point: Mapping[str, float], index: int) -> str:
        cells = [self._cell(slot, point, index) for slot in self.slots]
        if not self.delimiter.isspace() or self.delimiter == "\t":
            return _delimited(cells, self.delimiter)
        # An empty cell would shift the others, so only responses at the end are left empty.
        slots = list(self.slots)
        while slots[-1].name and not cells[len(slots) - 1]:
            slots.pop()
        words = [
            f'"{cell}"' if self.delimiter in cell else cell or (STILL_TO_RUN if slot.name else "-")
            for slot, cell in zip(slots, cells, strict=False)
        ]
        return self.delimiter.join(words + [""] * (len(slots) < len(cells)))

    def _cell(self, slot: Slot, point: Mapping[str, float], index: int) -> str:
        if slot.name is None:
            return slot.text + ("" if slot.count is None else str(slot.count + index))
        if slot.name not in point:
            return ""
        convert = converter(*slot.units) if slot.units else None
        value = convert(point[slot.name]) if convert else point[slot.name]
        return str(value).replace(".", self.decimal) + slot.text


def form_of(table: RunTable, header: Header, values: Values, encoding: str) -> Form:
    records = [record for record in table.records if record.header.texts == header.texts]
    slots = [_other(records, index, text) for index, text in enumerate(header.texts)]
    for name, column in header.columns.items():
        target = values.units.targets.get(name, "-")
        if any(values.is_percentage(name, cell_at(each.cells, column.index)) for each in records):
            slots[column.index] = Slot(name, (target, "%"), "%")
        else:
            source = values.units.source(name, column)
            slots[column.index] = Slot(name, (target, source) if source else ())
    decimal = "," if values.decimal == "comma" else "."
    return Form(table.grid.delimiter or ",", decimal, encoding, _head(table.grid, header), slots)


def new_form(headings: Mapping[str, str], decimal: str | None, encoding: str | None) -> Form:
    """For a table that has no header yet."""
    delimiter, mark = (";", ",") if decimal == "comma" else (",", ".")
    head = _delimited(list(headings.values()), delimiter)
    return Form(delimiter, mark, encoding or "utf-8", [head], list(map(Slot, headings)))


def _head(grid: Grid, header: Header) -> list[str]:
    spans_lines = any("\n" in str(cell) for _, cells in header.rows for cell in cells)
    if grid.delimiter and not spans_lines:  # word for word: gaps and quotes tell headings apart
        lines = grid.text().split("\n")
        return [lines[number - 1] for number, _ in header.rows]
    return [_delimited(list(map(_text, cells)), grid.delimiter or ",") for _, cells in header.rows]


def _other(records: Sequence[RunCells], index: int, heading: str) -> Slot:
    """A count goes on, and a value that never changes is repeated."""
    texts = [_text(cell_at(record.cells, index)) for record in records]
    if len(texts) < 2 or heading == STORED_RUN:
        return Slot()
    if len(set(texts)) == 1:
        return Slot(text=texts[0])
    labels = [found for found in map(COUNTER.fullmatch, texts) if found]
    numbers = [int(label[2]) for label in labels]
    is_count = numbers == list(range(len(texts))) or numbers == list(range(1, len(texts) + 1))
    if is_count or (index == 0 and len(labels) == len(texts)):
        return Slot(text=labels[-1][1], count=max(numbers) + 1)
    return Slot()


def _text(cell: Cell) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else cell


def _delimited(cells: Sequence[str], delimiter: str) -> str:
    csv.writer(line := io.StringIO(), delimiter=delimiter, lineterminator="\n").writerow(cells)
    return line.getvalue().removesuffix("\n")
