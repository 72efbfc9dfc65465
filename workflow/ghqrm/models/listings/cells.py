"""The numbers and words of a listing's lines, with their places."""

import re
from collections.abc import Iterable, Sequence

from ghqrm.language.numbers import NO_VALUE
from ghqrm.models.listings.tables import Cell, Line, ListedRow, ListedTable, unread

# Fortran runs numbers together where a sign fills the gap: 1.0E+00-2.0E+00.
GLUED = r"[-+]?\d*\.\d+(?:[eEdD][-+]\d{2,3})?(?=-\d*\.\d)|\d+(?=-\d*\.\d)"
CELL = re.compile(rf"{GLUED}|\S+")
PHRASE = re.compile(r"\S+(?: \S+)*")
INTEGER = re.compile(r"[-+]?\d+")
REAL = re.compile(
    r"[-+−]?(?:(?:\d+[.,]\d*|[.,]\d+)(?:[eEdD]?[-+]\d+|[eEdD]\d+)?|\d+[eE][-+]?\d+"
    r"|\d{1,3}(?:,\d{3})+\.\d*)"
)
SPACED_TITLE = re.compile(r"(?<!\S)(?:[A-Z] ){3}[A-Z](?: {1,4}[A-Z]){3}")
SPACED_WORD = re.compile(r"(?<!\S)\S(?: \S(?!\S))+")
SUMMARY = re.compile(r"\W*(?:max|min|abs|total|sum|mean|average|avg|rms)", re.IGNORECASE)
LAST_ROWS = 100  # with which the lines below a table are compared


def cells_of(line: Line, pattern: re.Pattern[str] = CELL) -> list[Cell]:
    return [Cell(found[0], line.number, *found.span()) for found in pattern.finditer(line.text)]


def rows_of(lines: Iterable[Line]) -> list[ListedRow]:
    return [ListedRow(line, cells_of(line)) for line in lines]


def is_integer(cell: Cell) -> bool:
    return bool(INTEGER.fullmatch(cell.text))


def is_real(cell: Cell) -> bool:
    """Also NaN and the stars of an overflow, which stand in a real number's place."""
    return bool(REAL.fullmatch(cell.text) or NO_VALUE.fullmatch(cell.text))


def is_number(cell: Cell) -> bool:
    return is_integer(cell) or is_real(cell)


def is_garbled(cell: Cell) -> bool:
    """Two numbers that have run together, or one with a flag stuck to it."""
    return bool(re.fullmatch(r"[-+]?\d*\.\d[-+.\deEdD]*\W*", cell.text)) and not is_real(cell)


def in_words(title: str) -> str:
    """S T R E S S E S   I N becomes STRESSES IN."""
    return " ".join(SPACED_WORD.sub(lambda word: word[0].replace(" ", ""), title).split())


def check_whole(table: ListedTable, rows: Sequence[ListedRow]) -> None:
    """Refuse a row that was taken for the header, or that goes on below a message."""
    for line, cells in rows_of(table.header):
        if "=" not in line.text and any(REAL.fullmatch(cell.text) for cell in cells):
            raise unread(line, table)
    shapes = {tuple((cell.start, cell.end) for cell in row.cells) for row in rows[-LAST_ROWS:]}
    for line, cells in rows_of(line for line in table.after if not SUMMARY.match(line.text)):
        is_row = any(map(is_real, cells)) and 2 * sum(map(is_number, cells)) > len(cells)
        for shape in (each for each in shapes if is_row and len(each) == len(cells)):
            if all(
                c.start < end and start < c.end
                for c, (start, end) in zip(cells, shape, strict=True)
            ):
                raise unread(line, table)
