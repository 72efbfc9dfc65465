"""A file of measured values that has no header: one number on each line."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ghqrm.language import limits
from ghqrm.language.names import canonical, shorten
from ghqrm.language.numbers import readings
from ghqrm.language.text import WINDOWS_WESTERN, decode
from ghqrm.language.units import NO_UNIT
from ghqrm.models.table.cells import COMMENT_MARKS, Cell, Grid, Row
from ghqrm.models.table.grids import ZIP
from ghqrm.models.table.header import BRACKETS, HeaderColumn
from ghqrm.models.table.header_rows import Header
from ghqrm.models.table.keys import TableFile
from ghqrm.models.table.notes import Notes, on_lines
from ghqrm.models.table.rows import RunCells, RunTable
from ghqrm.models.table.workbook import sheets

COMMENT = re.compile(rf"[{COMMENT_MARKS}](?![A-Z/0]+[!?]$|N/A$)")  # but not Excel's #DIV/0!
GAP = re.compile(r"[\s;,|]+")
TWO_NUMBERS = re.compile(r"\d[\s;|]+[-+]?\.?\d|\d,\s")
LAST_WORD = re.compile(rf"(?:^[{COMMENT_MARKS}]|\bin |,)\s*([^\s,:=]+?)\.?$")


def read_headless(data: bytes, keys: TableFile, name: str, as_table: ValueError) -> RunTable:
    """Every line but a comment is a value. `as_table` is why it was not read as a table."""
    grid = _only_sheet(data, keys.sheet) if data.startswith(ZIP) else _lines(data, keys.encoding)
    if not (grid and (rows := list(islice(_value_rows(grid), limits.TRAINING_ROWS + 1)))):
        raise as_table
    if not _is_numbers(rows[0]):
        raise _with_first_line(as_table, rows)
    if len(rows) > limits.TRAINING_ROWS:
        raise ValueError(f"it passes the limit of {limits.TRAINING_ROWS:,} rows")
    for row in rows:
        _check_single(row, name, keys.decimal)
    comments = [str(cells[0]) for _, cells in grid.rows() if _is_comment(cells)]
    header = Header((), [name], {name: HeaderColumn(0, name, hints=_units_in(comments))})
    header = header.with_hints(comments)
    hidden = "hidden or filtered out, and read all the same"
    notes = Notes(
        [f"It has no header, so all its {len(rows)} numbers are taken as values of {name}."],
        on_lines(grid.hidden() & {line for line, _ in rows}, f"is {hidden}", f"are {hidden}"),
    )
    return RunTable(grid, header, [RunCells(*row, header) for row in rows], notes)


def _lines(data: bytes, encoding: str | None) -> Grid:
    lines = decode(data, encoding or WINDOWS_WESTERN).split("\n")

    def rows() -> Iterator[Row]:
        cells = (line.strip(" \t;,") for line in lines)
        return ((number, [cell]) for number, cell in enumerate(cells, 1) if cell.strip())

    return Grid(rows, rows, "\n")


def _only_sheet(data: bytes, title: str | None) -> Grid | None:
    filled = [g for g in sheets(data) if title in (None, g.sheet) and next(g.first_rows(), None)]
    return filled[0] if len(filled) == 1 else None


def _is_comment(cells: Sequence[Cell]) -> bool:
    return bool(COMMENT.match(str(cells[0])))


def _value_rows(grid: Grid) -> Iterator[Row]:
    for line, cells in grid.rows():
        if not _is_comment(cells):
            yield (
                line,
                [
                    cell.strip('"') if isinstance(cell, str) else cell
                    for cell in cells
                    if cell != ""
                ],
            )


def _is_numbers(row: Row) -> bool:
    return all(readings(word.removesuffix("%")) for word in GAP.split(_text(row)))


def _text(row: Row) -> str:
    return " ".join(map(str, row[1]))


def _with_first_line(error: ValueError, rows: Sequence[Row]) -> ValueError:
    """Above plain numbers, a line of text may be a title, a heading or a value gone wrong."""
    if str(error).startswith("line ") or not readings(_text(rows[-1])):
        return error
    return ValueError(
        f"{error} Line {rows[0][0]} is '{shorten(_text(rows[0]))}'. If that is the heading, give "
        "it as `data: {file: ..., column: ...}`. If it is a remark, start the line with #."
    )


def _check_single(row: Row, name: str, decimal: str | None) -> None:
    """With no header to count the columns, "1990,21" and "1 234" may each be two numbers."""
    (line, cells), text = row, _text(row)
    add_header = f"add a header that names the column of {name}"
    if len(cells) > 1 or TWO_NUMBERS.search(text):
        raise ValueError(
            f"line {line}: '{shorten(text)}' is not one number. Write one number on each line, "
            f"or {add_header}."
        )
    if not decimal and re.search(r"\d,[-+.]*\d", text):
        raise ValueError(
            f"line {line}: '{shorten(text)}' could be one number or several. For one, give `data` "
            f"the key `decimal: comma` or `decimal: point`. For several, {add_header}."
        )


def _units_in(comments: Sequence[str]) -> tuple[str, ...]:
    """As the file has one column, a unit in a comment need not stand beside its name."""
    texts = [canonical(comment) for comment in reversed(comments)]
    words = (word for text in texts for word in BRACKETS.findall(text) + LAST_WORD.findall(text))
    return tuple(word for word in words if word not in NO_UNIT)
