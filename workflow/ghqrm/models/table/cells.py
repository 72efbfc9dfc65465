"""The cells of a table file, whatever its format."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

Cell = str | float  # only a workbook has floats
Row = tuple[int, list[Cell]]  # with its line number

COMMENT_MARKS = "#%!"
UNSAVED = "=(no saved value)"  # a formula that no spreadsheet program has worked out


class Percentage(float):
    """A fraction that a workbook shows as a percentage."""


@dataclass(frozen=True)
class Grid:
    """One way to split a file into cells."""

    first_rows: Callable[[], Iterator[Row]]  # enough to find the header in, and quick to get
    rows: Callable[[], Iterator[Row]]  # those that are not blank
    delimiter: str | None = None  # spaces stand for any white space; None, a workbook
    sheet: str | None = None
    code_page: str | None = None  # if one had to be assumed
    text: Callable[[], str] = str
    appended: "Grid | None" = None  # lines with commas, below a table with spaces
    hidden: Callable[[], set[int]] = set  # rows
    merged: Callable[[], set[int]] = set  # rows that take a number from a merged cell above

    @property
    def is_spaced(self) -> bool:
        return self.delimiter in (" ", "  ")


def cell_at(cells: Sequence[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""
