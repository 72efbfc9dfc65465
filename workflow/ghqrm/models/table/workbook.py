"""The sheets of an .xlsx workbook as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from ghqrm.language import limits
from ghqrm.language.text import tidy
from ghqrm.models.table.cells import UNSAVED, Cell, Grid, Percentage, Row, cell_at

UNPACKED_BYTES = 4 * limits.TABLE_BYTES
SAVE_AS = "Save it as .xlsx or CSV, without a password."
NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number format


@dataclass(frozen=True)
class Layout:
    """What openpyxl's fast reader does not tell. Rows count from 1, and columns from 0."""

    hidden: set[int] = field(default_factory=set)
    formulas: dict[tuple[int, int], str | None] = field(default_factory=dict)  # saved values
    merged: list[tuple[int, range]] = field(default_factory=list)  # a column, and its rows


def sheets(data: bytes) -> list[Grid]:
    import openpyxl  # slow to import

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in archive.infolist()) > UNPACKED_BYTES:
            raise ValueError(f"unpacked, it passes the limit of {UNPACKED_BYTES / 1e6:,.0f} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        parts = (archive.read(name) for name in archive.namelist() if name == "xl/workbook.xml")
        is_stale = any(map(NEVER_CALCULATED.search, parts))
    except Exception as error:  # a damaged archive raises many kinds
        raise ValueError(f"it cannot be read as an .xlsx workbook: {error}. {SAVE_AS}") from None
    return [Sheet(sheet, is_stale).grid() for sheet in book.worksheets]


class Sheet:
    def __init__(self, sheet: Any, is_stale: bool) -> None:
        self._sheet, self._is_stale = sheet, is_stale
        self._filled: set[int] = set()

    def grid(self) -> Grid:
        return Grid(
            self._checked_rows,
            self._checked_rows,
            sheet=self._sheet.title,
            hidden=lambda: self._layout.hidden,
            merged=lambda: self._filled,
        )

    @cached_property
    def _layout(self) -> Layout:
        with self._sheet._get_source() as xml:
            return _layout(xml)

    def _unsaved(self) -> dict[int, list[int]]:
        """The columns in each row. XlsxWriter saves a 0 for every formula, and marks the book."""
        formulas = self._layout.formulas
        is_blank = self._is_stale and set(formulas.values()) <= {"0", None}
        columns: dict[int, list[int]] = {}
        for (row, column), value in formulas.items():
            if value is None or is_blank:
                columns.setdefault(row, []).append(column)
        return columns

    def _checked_rows(self) -> Iterator[Row]:
        try:
            yield from self._rows()
        except Exception as error:
            raise ValueError(f"the sheet is damaged: {error}") from None

    def _rows(self) -> Iterator[Row]:
        self._sheet.reset_dimensions()  # some programs record a wrong size, which cuts rows off
        unsaved = self._unsaved()
        spans = {(rows.start, column): rows for column, rows in self._layout.merged}
        shared: dict[int, tuple[range, Cell]] = {}  # by column
        for number, row in enumerate(self._sheet.iter_rows(), 1):
            cells = [_cell(each) for each in row]
            for column in unsaved.get(number, ()):
                _put(cells, column, UNSAVED)
            if all(cell == "" for cell in cells):
                continue
            for column, cell in enumerate(cells):
                if isinstance(cell, float) and (number, column) in spans:
                    shared[column] = spans[number, column], cell
            for column, (rows, cell) in shared.items():
                if number in rows and cell_at(cells, column) == "":
                    _put(cells, column, cell)
                    self._filled.add(number)
            yield number, cells


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = cell


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Percentage(value) if "%" in LITERAL.sub("", cell.number_format) else float(value)
    return "" if value is None else tidy(str(value)).strip()


def _layout(xml: IO[bytes]) -> Layout:
    from openpyxl.utils import range_boundaries

    layout, number = Layout(), 0
    for _, element in iterparse(xml):
        if element.tag.endswith("}row"):
            number = int(float(element.get("r", number + 1)))
            if element.get("hidden") in ("1", "true"):
                layout.hidden.add(number)
            layout.formulas.update(((number, at), value) for at, value in _formulas(element))
            element.clear()
        elif element.tag.endswith("}mergeCell"):
            left, top, _, bottom = (edge or 1 for edge in range_boundaries(element.attrib["ref"]))
            layout.merged.append((left - 1, range(top, bottom + 1)))
    return layout


def _formulas(row: Element) -> Iterator[tuple[int, str | None]]:
    from openpyxl.utils import coordinate_to_tuple

    column = 0
    for cell in row:
        column = coordinate_to_tuple(place)[1] if (place := cell.get("r")) else column + 1
        if cell.find("{*}f") is not None:
            value = cell.findtext("{*}v")
            # A formula may well give empty text.
            yield column - 1, value if value or cell.get("t") == "str" else None
