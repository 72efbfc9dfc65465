"""Reads the columns that a study needs from a table file, and says what it left out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from ghqrm.study import limits
from ghqrm.study.grids import Cell, Grid, Row, grids
from ghqrm.study.header import COMMENT_MARKS, Column, find_columns, headings
from ghqrm.study.names import listing, nearest, shorten
from ghqrm.study.numbers import marks_no_value, readings
from ghqrm.study.text import read_bytes

HEADER_WITHIN = 200  # rows
SUMMARY_LABELS = {"total", "sum", "average", "avg", "mean", "median", "min", "max", "std", "stdev"}


@dataclass(frozen=True)
class Record:
    """One run's cells, with the header that they stand under."""

    line: int
    cells: dict[str, Cell]
    columns: Mapping[str, Column]


@dataclass(frozen=True)
class Table:
    delimiter: str | None
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_table(
    path: Path, wanted: Mapping[str, str], sheet: str | None = None, encoding: str | None = None
) -> Table:
    """`wanted` maps each name to its heading. Raises ValueError with the line and the cause."""
    data = read_bytes(path, limits.TABLE_BYTES)
    tried: list[list[str]] = []
    errors = []
    for grid in _with_header(grids(data, sheet, encoding), wanted, tried):
        try:
            return _Reader(grid, wanted).read()
        except ValueError as error:
            errors.append(error)
    raise errors[0] if errors else _no_header(tried, wanted)


def _with_header(
    candidates: Iterator[Grid], wanted: Mapping[str, str], tried: list[list[str]]
) -> Iterator[Grid]:
    """The grids that have every column. `tried` collects the rows that fell short."""
    sheets = []
    for grid in candidates:
        if _has_header(grid, wanted, tried):
            if grid.sheet is None:
                yield grid
            else:
                sheets.append(grid)
    if len(sheets) > 1:
        titles = listing(str(grid.sheet) for grid in sheets)
        raise ValueError(f"the sheets {titles} all have these columns. Choose one with `sheet`.")
    yield from sheets


def _has_header(grid: Grid, wanted: Mapping[str, str], tried: list[list[str]]) -> bool:
    with suppress(ValueError):  # not the way that this file is split
        for _, cells in islice(grid.rows(), HEADER_WITHIN):
            tried.append(headings(cells[: limits.TABLE_COLUMNS], grid.delimiter == " "))
            if len(find_columns(tried[-1], wanted)) == len(wanted):
                return True
    return False


def _no_header(tried: Sequence[list[str]], wanted: Mapping[str, str]) -> ValueError:
    if not tried:
        return ValueError("it is empty")
    texts = max(tried, key=lambda row: len(find_columns(row, wanted)))
    found = find_columns(texts, wanted)
    if not found:
        return ValueError(
            f"no header was found in the first {HEADER_WITHIN} rows. "
            f"It needs a column for each of {listing(wanted.values())}."
        )
    missing = [name for name in wanted if name not in found]
    taken = {column.heading for columns in found.values() for column in columns}
    spare = [text for text in texts if text and text not in taken]
    match = nearest(wanted[missing[0]], spare)
    return ValueError(
        f"it has no column for {listing(wanted[name] for name in missing)}. "
        f"Its header is: {listing(map(shorten, texts))}. Correct the name, or give the heading "
        f"in the study, as in `columns: {{{missing[0]}: {match or 'heading'}}}`."
    )


class _Reader:
    """Sorts a grid's rows into headers, units, runs and remarks."""

    def __init__(self, grid: Grid, wanted: Mapping[str, str]) -> None:
        self._grid, self._wanted = grid, wanted
        self._table = Table(grid.delimiter)
        self._columns: dict[str, Column] = {}
        self._width = 0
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
        below_header, self._below_header = self._below_header, False
        if has_numbers and not self._is_comment(cells) and self._fits(cells):
            self._take_run(line, cells, own)
        elif self._take_header(line, cells) or (below_header and self._take_units(line, cells)):
            return
        elif has_numbers and not self._is_comment(cells):
            raise ValueError(self._misfit(cells))
        elif own and _looks_like_run(own) and not self._is_comment(cells):
            self._take_run(line, cells, own)  # so that the cell at fault is named
        else:
            text = shorten(" ".join(str(cell) for cell in cells if cell != ""), 40)
            self._note(f"Line {line} ('{text}') is not a run, and is left out.")
            self._below_header = below_header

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
        if spare := [text for index, text in enumerate(texts) if text and index not in used]:
            self._note(f"These columns are not used: {listing(map(shorten, spare))}.")
        return True

    def _take_units(self, line: int, cells: Sequence[Cell]) -> bool:
        texts = headings(cells, self._grid.delimiter == " ")
        units = {name: str(_at(texts, c.index)) for name, c in self._columns.items()}
        words = [unit for unit in units.values() if unit.strip("-=:_ ")]
        is_remark = self._is_comment(cells) and len(texts) != self._width
        if not words or is_remark or any(readings(w) or marks_no_value(w) for w in words):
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
        self._table.records.append(Record(line, own, self._columns))


def _at(cells: Sequence[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _looks_like_run(own: Mapping[str, Cell]) -> bool:
    """As in "210 GPa, 5 kN, 2 mm": not numbers, but hardly a remark either."""
    return all(str(cell).lstrip("+-")[:1].isdigit() for cell in own.values())
