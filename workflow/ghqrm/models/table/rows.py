"""Sorts the rows of a table into headers, units, runs and remarks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ghqrm.language import limits
from ghqrm.language.names import listing, shorten
from ghqrm.language.numbers import marks_no_value, readings
from ghqrm.language.units import is_unit
from ghqrm.models.table.cells import COMMENT_MARKS, UNSAVED, Cell, Grid, Row
from ghqrm.models.table.header import find_columns, headings, legend_in
from ghqrm.models.table.header_rows import Header
from ghqrm.models.table.notes import Notes, joined, on_lines

SUMMARY_LABELS = {"total", "sum", "average", "avg", "mean", "median", "min", "max", "std", "stdev"}
NUMBER_START = re.compile(r"[-+−]?\.?\d")
ANY_DELIMITER = re.compile(r"[\s;,|]+")
OPEN_AND_SAVE = "a formula has no saved value. Open the workbook in a spreadsheet, and save it."


@dataclass(frozen=True)
class RunCells:
    """One run's cells, with the header that they stand under."""

    line: int
    cells: Sequence[Cell]
    header: Header


@dataclass(frozen=True)
class RunTable:
    grid: Grid
    header: Header | None  # the last, under which appended lines will stand
    records: Sequence[RunCells]
    notes: Notes


class RowSorter:
    """Each line that is not taken as a run gets a note, or is a ValueError.

    In a table that `has_gaps`, a line may leave the wanted columns empty.
    """

    def __init__(
        self, grid: Grid, wanted: Mapping[str, str], notes: Notes, has_gaps: bool = False
    ) -> None:
        self._grid, self._wanted, self._notes, self._has_gaps = grid, wanted, notes, has_gaps
        self._plain_header: Header | None = None  # without its row of units
        self._header: Header | None = None
        self._below_header = False  # and above its first run
        self._records: list[RunCells] = []
        self._remarks: dict[int, str] = {}
        self._gaps: list[int] = []
        self._legend: dict[str, str] = {}
        self._names_seen = False

    def read(self) -> RunTable:
        for row in self._grid.rows():
            try:
                self._take(row)
            except ValueError as error:
                raise ValueError(f"line {row[0]}: {error}") from None
            if len(self._records) > limits.TRAINING_ROWS:
                raise ValueError(f"it passes the limit of {limits.TRAINING_ROWS:,} rows")
            if len(self._remarks) > limits.TRAINING_ROWS:
                raise ValueError(f"more than {limits.TRAINING_ROWS:,} of its lines are not runs")
        self._write_notes()
        last = self._header and self._header.with_hints(list(self._remarks.values()))
        return RunTable(self._grid, last, self._records, self._notes)

    def _take(self, row: Row) -> None:
        cells, header = row[1], self._header
        if len(cells) > limits.TABLE_COLUMNS and any(cells[limits.TABLE_COLUMNS :]):
            raise ValueError(f"it passes the limit of {limits.TABLE_COLUMNS:,} columns")
        own = list(header.own(cells).values()) if header and not self._is_comment(cells) else []
        if UNSAVED in own and not _is_summary(cells):
            raise ValueError(OPEN_AND_SAVE)
        has_numbers = any(isinstance(cell, float) or readings(cell) for cell in own)
        if header and has_numbers and self._fits(cells):
            self._take_run(row, header)
            return
        texts = headings(cells, self._grid.is_spaced)
        self._legend |= legend_in(texts)
        if self._take_header(row, texts) or self._take_units(row, texts):
            return
        if has_numbers:
            hint = " Decimal commas need semicolons between the cells."
            hint *= self._grid.delimiter == ","
            raise ValueError(f"it has {len(cells)} cells, and the header has {self._width}.{hint}")
        if self._has_gaps and (odd := [cell for cell in own if re.search(r"\d", str(cell))]):
            raise ValueError(  # such as "<35": to drop it would drop the lowest value
                f"'{shorten(str(odd[0]))}' is not a plain number. Correct it, or start the line "
                "with # if it is a remark."
            )
        if self._has_gaps and own and not any(own) and self._fits(cells):
            self._gaps.append(row[0])
        else:
            self._take_remark(row, texts)

    @property
    def _width(self) -> int:
        return len(self._header.texts) if self._header else 0

    def _take_remark(self, row: Row, texts: Sequence[str]) -> None:
        line, cells = row
        text = self._remarks[line] = _text(cells)
        if not self._is_comment(cells):
            self._check_remark(text, texts) if self._header else self._check_title(text)
        if not self._header and not self._names_seen:
            patterns = (rf"(?<!\w){re.escape(name)}(?!\w)" for name in self._wanted.values())
            self._names_seen = all(re.search(each, text, re.IGNORECASE) for each in patterns)

    def _check_title(self, text: str) -> None:
        """Refuse to drop runs that stand above the header, as when two separators are mixed."""
        words = len(ANY_DELIMITER.split(text))
        labels = words // 2 if self._names_seen else 1
        if _numbers_in(text) >= max(len(self._wanted), words - labels):
            raise ValueError(
                f"'{shorten(text)}' looks like a run, but no header above it fits. Use one "
                "separator in the whole file, or start the line with # if it is a remark."
            )

    def _check_remark(self, text: str, texts: Sequence[str]) -> None:
        """Refuse a line that is more likely a run or a header gone wrong."""
        if _numbers_in(text) >= len(self._wanted):
            raise ValueError(
                f"'{shorten(text)}' looks like a run, but is not plain numbers under the header's "
                "columns. Correct it, or start it with # if it is a remark."
            )
        found = find_columns(texts, self._wanted)
        if len(found) >= len(self._wanted) / 2 and self._fits(texts):
            missing = listing(name for name in self._wanted if name not in found)
            raise ValueError(f"it looks like another header, but has no column for {missing}")

    def _is_comment(self, cells: Sequence[Cell]) -> bool:
        """A first cell such as "#3" or "#N/A" starts a run, not a comment."""
        first = str(cells[0])
        if not first or first[0] not in COMMENT_MARKS or marks_no_value(first):
            return False
        is_label = not self._header or all(each.index for each in self._header.columns.values())
        return not (is_label and first[1:].isdigit())

    def _fits(self, cells: Sequence[Cell]) -> bool:
        if self._grid.is_spaced:  # where an empty cell would shift the others
            return len(cells) == self._width
        return self._grid.delimiter is None or not any(cells[self._width :])

    def _take_header(self, row: Row, texts: Sequence[str]) -> bool:
        found = find_columns(texts, self._wanted, self._legend)
        if len(found) < len(self._wanted):
            return False
        for name, columns in found.items():
            if len(columns) > 1:
                numbers = " and ".join(str(column.index + 1) for column in columns)
                raise ValueError(f"columns {numbers} could each be {name}. Rename or delete one.")
        if self._header and self._below_header:  # it had no runs, but may give the units
            self._remarks.update((line, _text(cells)) for line, cells in self._header.rows)
        header = Header((row,), texts, {name: columns[0] for name, columns in found.items()})
        self._plain_header, self._header, self._below_header = header, header, True
        return True

    def _take_units(self, row: Row, texts: Sequence[str]) -> bool:
        if not (self._header and self._plain_header):
            return False
        units = self._plain_header.units_in(texts)
        if not units or (self._is_comment(row[1]) and len(texts) != self._width):
            return False
        # Further down, one stray word is more likely a remark.
        is_expected = self._below_header and len(self._header.rows) == 1
        words = [unit for unit in units.values() if unit]
        if not is_expected and not (len(words) > 1 and all(map(is_unit, words))):
            return False
        if self._grid.is_spaced and len(texts) != self._width:
            raise ValueError("a row of units needs one for each column. Write - for none.")
        self._header, self._below_header = self._plain_header.with_units(row, units), True
        return True

    def _take_run(self, row: Row, header: Header) -> None:
        line, cells = row
        if self._records and _is_summary(cells):
            raise ValueError(f"'{cells[0]}' looks like a summary. Delete the row, or relabel it.")
        if self._below_header:
            header = self._header = header.with_hints(list(self._remarks.values()))
            self._below_header = False
        self._records.append(RunCells(line, cells, header))

    def _write_notes(self) -> None:
        plain, lines = self._notes.plain, {record.line for record in self._records}
        # A line among the runs, or with a run's numbers, may have been meant as one.
        first = min(lines, default=0)
        odd = {
            line: text
            for line, text in self._remarks.items()
            if line > first or (text[0] not in COMMENT_MARKS and self._could_be_run(text))
        }
        plain += _left_out({at: text for at, text in self._remarks.items() if at not in odd})
        plain += on_lines(self._gaps, "is empty in that column", "are empty in that column")
        headers = {each.header.rows[-1][0]: each.header for each in self._records}.values()
        later = sorted({header.rows[0][0] for header in headers})[1:]
        plain += on_lines(later, "is another header, for the rows below it", "are further headers")
        units = [line for header in headers for line, _ in header.rows[1:]]
        plain += on_lines(units, "gives the units", "give the units")
        if unused := dict.fromkeys(text for header in headers for text in header.unused()):
            plain.append(f"These columns are not used: {listing(map(shorten, unused))}.")
        hidden, merged = "hidden or filtered out, and read all the same", "a merged cell's number"
        self._notes.doubtful.extend(
            joined(
                _left_out(odd)
                + on_lines(self._grid.hidden() & lines, f"is {hidden}", f"are {hidden}")
                + on_lines(self._grid.merged() & lines, f"takes {merged}", f"take {merged}")
            )
        )

    def _could_be_run(self, text: str) -> bool:
        return _numbers_in(text) >= len(self._wanted)


def _left_out(remarks: Mapping[int, str]) -> list[str]:
    text = shorten(next(iter(remarks.values()), ""), 40)
    one = f"('{text}') is not a run, and is left out"
    return on_lines(remarks, one, "are not runs, and are left out")


def _text(cells: Sequence[Cell]) -> str:
    return " ".join(str(cell) for cell in cells if cell != "") or '""'


def _numbers_in(text: str) -> int:
    return sum(bool(NUMBER_START.match(word)) for word in ANY_DELIMITER.split(text))


def _is_summary(cells: Sequence[Cell]) -> bool:
    return str(cells[0]).lower().rstrip(":") in SUMMARY_LABELS
