"""Sorts the rows of a table into headers, units, runs and remarks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ghqrm.study import limits
from ghqrm.study.grids import Cell, Grid, Row
from ghqrm.study.header import COMMENT_MARKS, Column, find_columns, headings
from ghqrm.study.names import listing, shorten
from ghqrm.study.numbers import marks_no_value, readings

SUMMARY_LABELS = {"total", "sum", "average", "avg", "mean", "median", "min", "max", "std", "stdev"}
NUMBER_START = re.compile(r"[-+−]?\.?\d")
STORED_RUN, LIMIT_STATE = "stored_run", "limit_state"  # columns of our own training.csv
ANY_DELIMITER = re.compile(r"[\s;,|]+")


@dataclass(frozen=True)
class Record:
    """One run's cells, with the header that they stand under."""

    line: int
    cells: dict[str, Cell]
    columns: Mapping[str, Column]
    stored_run: str | None = None


@dataclass(frozen=True)
class Table:
    delimiter: str | None
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class RowSorter:
    """Each line that is not taken as a run gets a note, or is a ValueError."""

    def __init__(self, grid: Grid, wanted: Mapping[str, str]) -> None:
        self._grid, self._wanted = grid, wanted
        self._table = Table(grid.delimiter)
        self._columns: dict[str, Column] = {}
        self._width = 0
        self._stored_run: int | None = None
        self._below_header = False

    def read(self) -> Table:
        if self._grid.code_page:
            self._note(f"The file is not Unicode, and was read as {self._grid.code_page}.")
        for row in self._grid.rows():
            try:
                self._take(row)
            except ValueError as error:
                raise ValueError(f"line {row[0]}: {error}") from None
            if len(self._table.records) > limits.TRAINING_ROWS:
                raise ValueError(f"it passes the limit of {limits.TRAINING_ROWS:,} rows")
            if len(self._table.notes) > limits.TRAINING_ROWS:
                raise ValueError(f"more than {limits.TRAINING_ROWS:,} of its lines are not runs")
        return self._table

    def _note(self, note: str) -> None:
        self._table.notes.append(note)

    def _take(self, row: Row) -> None:
        line, cells = row
        if len(cells) > limits.TABLE_COLUMNS and any(cells[limits.TABLE_COLUMNS :]):
            raise ValueError(f"it passes the limit of {limits.TABLE_COLUMNS:,} columns")
        own = {name: _at(cells, column.index) for name, column in self._columns.items()}
        has_numbers = any(isinstance(cell, float) or readings(cell) for cell in own.values())
        is_live = bool(own) and not self._is_comment(cells)
        below_header, self._below_header = self._below_header, False
        if is_live and has_numbers and self._fits(cells):
            self._take_run(line, cells, own)
        elif not (
            self._take_header(line, cells) or (below_header and self._take_units(line, cells))
        ):
            text = " ".join(str(cell) for cell in cells if cell != "")
            if is_live and has_numbers:
                raise ValueError(self._misfit(cells))
            if is_live:
                self._check_remark(text, cells)
            elif not self._is_comment(cells):
                self._check_title(text)
            self._note(f"Line {line} ('{shorten(text, 40)}') is not a run, and is left out.")
            self._below_header = below_header

    def _check_title(self, text: str) -> None:
        """Refuse to drop runs that stand above the header, as when two separators are mixed."""
        words = ANY_DELIMITER.split(text)
        numbers = sum(bool(NUMBER_START.match(word)) for word in words)
        if numbers >= max(len(self._wanted), len(words) - 1):
            raise ValueError(
                f"'{shorten(text)}' looks like a run, but no header above it fits. Use one "
                "separator in the whole file, or start the line with # if it is a remark."
            )

    def _check_remark(self, text: str, cells: Sequence[Cell]) -> None:
        """Refuse a line that is more likely a run or a header gone wrong."""
        words = ANY_DELIMITER.split(text)
        if sum(bool(NUMBER_START.match(word)) for word in words) >= len(self._wanted):
            raise ValueError(
                f"'{shorten(text)}' looks like a run, but is not plain numbers under the header's "
                "columns. Mend it, or start it with # if it is a remark."
            )
        found = find_columns(headings(cells, spaced=False), self._wanted)
        if len(found) >= len(self._wanted) / 2 and self._fits(cells):
            missing = listing(name for name in self._wanted if name not in found)
            raise ValueError(f"it looks like another header, but has no column for {missing}")

    def _is_comment(self, cells: Sequence[Cell]) -> bool:
        """A first cell such as "#3" or "#N/A" starts a run, not a comment."""
        first = str(cells[0])
        if not first or first[0] not in COMMENT_MARKS or marks_no_value(first):
            return False
        is_label = all(column.index for column in self._columns.values())
        return not (is_label and first[1:].isdigit())

    def _fits(self, cells: Sequence[Cell]) -> bool:
        if self._grid.delimiter == " ":  # where an empty cell would shift the others
            return len(cells) == self._width
        return self._grid.delimiter is None or not any(cells[self._width :])

    def _misfit(self, cells: Sequence[Cell]) -> str:
        hint = " Decimal commas need semicolons between the cells." * (self._grid.delimiter == ",")
        return f"it has {len(cells)} cells, and the header has {self._width}.{hint}"

    def _take_header(self, line: int, cells: Sequence[Cell]) -> bool:
        texts = headings(cells, self._grid.delimiter == " ")
        found = find_columns(texts, self._wanted)
        if len(found) < len(self._wanted):
            return False
        for name, columns in found.items():
            if len(columns) > 1:
                numbers = " and ".join(str(column.index + 1) for column in columns)
                raise ValueError(f"columns {numbers} could each be {name}. Rename or delete one.")
        if self._columns:
            self._note(f"Line {line} is another header, for the rows below it.")
        self._columns = {name: columns[0] for name, columns in found.items()}
        self._width, self._below_header = len(texts), True
        used = {column.index for column in self._columns.values()}
        self._stored_run = texts.index(STORED_RUN) if STORED_RUN in texts else None
        if self._stored_run is not None:
            used |= {index for index, text in enumerate(texts) if text in (STORED_RUN, LIMIT_STATE)}
        if spare := [text for index, text in enumerate(texts) if text and index not in used]:
            self._note(f"These columns are not used: {listing(map(shorten, spare))}.")
        return True

    def _take_units(self, line: int, cells: Sequence[Cell]) -> bool:
        texts = headings(cells, self._grid.delimiter == " ")
        units = {name: str(_at(texts, c.index)) for name, c in self._columns.items()}
        words = [unit for unit in units.values() if unit.strip("-=:_ ")]
        is_remark = self._is_comment(cells) and len(texts) != self._width
        has_values = any(marks_no_value(word) or re.match(r"\W?\d(?!/|$)", word) for word in words)
        if not words or is_remark or has_values:
            return False
        if self._grid.delimiter == " " and len(texts) != self._width:
            raise ValueError("a row of units needs one for each column. Write - for none.")
        for name, text in units.items():
            unit = text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text
            if unit and self._columns[name].unit not in (None, unit):
                raise ValueError(f"'{text}' contradicts '{self._columns[name].heading}'")
            if unit:
                self._columns[name] = replace(self._columns[name], unit=unit)
        self._note(f"Line {line} gives the units.")
        return True

    def _take_run(self, line: int, cells: Sequence[Cell], own: dict[str, Cell]) -> None:
        if self._table.records and str(cells[0]).lower().rstrip(":") in SUMMARY_LABELS:
            raise ValueError(f"'{cells[0]}' looks like a summary. Delete the row, or relabel it.")
        key = "" if self._stored_run is None else str(_at(cells, self._stored_run))
        self._table.records.append(Record(line, own, self._columns, key or None))


def _at(cells: Sequence[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""
