"""The columns of a table in an unknown layout, and the checks that none of its rows is lost."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise, takewhile

from ghqrm.models.listings.cells import GLUED, SUMMARY, cells_of, is_integer, is_number, is_real
from ghqrm.models.listings.columns import Misplaced, aligned_columns
from ghqrm.models.listings.tables import Cell, Column, Line, Row, Table

EMPTY = r"(?<=[,;])(?= *[,;])|^(?=[,;])"  # a cell between two separators
CELL = re.compile(rf"{GLUED}|[^\s,;|]+|{EMPTY}")
CELL_WITH_DECIMAL_COMMA = re.compile(r"[^\s;|]+|(?<=;)(?= *;)")
NAME = re.compile(rf"[^\s,;|]+(?: [^\s,;|]+)*|{EMPTY}")
BRACKETS = str.maketrans("()[]", "    ")
LABEL = re.compile(r"[A-Za-z_]{1,12}\d+:?")
COMMENT = re.compile(r"^\s*(?:#|%|//|!)(?=\s|\w|$)")
PAGE = re.compile(r"\f|\bPAGE +\d+(?: +OF +\d+)? *$|^1 *$", re.IGNORECASE)
RULE = re.compile(r"[-=_+|*~:\s]*")
REMARK = re.compile(r"=|: ")
MESSAGE = re.compile(r"\W*(?:\w+ )?(?:warning|error|note|info|message)", re.IGNORECASE)
LONGEST_OVERFLOW = 25  # stars; more of them are a rule
LONGEST_BREAK = 15  # lines of text between two parts of a table


def row_cells(line: Line) -> list[Cell]:
    """Mostly numbers, from the first cell on, or else nothing. Flags at the end are dropped."""
    cells = _split(line)
    filled = [cell for cell in cells if cell.text]
    values = [index for index, cell in enumerate(cells) if is_number(cell)]
    if not values or 2 * len(values) < len(filled) or PAGE.search(line.text):
        return []
    is_rule = len(cells) == 1 and cells[0].text.startswith("*" * LONGEST_OVERFLOW)
    starts_well = is_number(filled[0]) or LABEL.fullmatch(filled[0].text)
    last = max([*values, *(index for index, cell in enumerate(cells) if not cell.text)])
    return cells[: last + 1] if starts_well and not is_rule else []


def labels(line: Line) -> list[str]:
    """What tells a row from the others: its numbers before the first result, or else its time."""
    cells = row_cells(line)
    return [cell.text for cell in cells[:1] + list(takewhile(is_integer, cells[1:-1]))]


def _split(line: Line) -> list[Cell]:
    text = line.text.expandtabs().translate(BRACKETS)
    has_commas = "." not in text and re.search(r"\d,\d+(?:[eE]\S+)?(?:[\s;|]|$)", text)
    is_spaced = re.search(r"\d[\s;|]+[-+]?\d", text) or text.count(",") == 1
    pattern = CELL_WITH_DECIMAL_COMMA if has_commas and is_spaced else CELL
    return cells_of(Line(line.number, text), pattern)


def columns(table: Table) -> list[Column]:
    rows = [Row(line, row_cells(line)) for line in table.rows]
    header = _column_header(table, rows)
    _check_above(table, rows)
    _check_below(table, rows, header)
    width = len(rows[0].cells)
    odd = next((row.line for row in rows if len(row.cells) != width), None)
    counted = [] if odd else [_names_by_count(line, width, len(header) == 1) for line in header]
    if counted and all(counted):
        return _by_count(rows, counted)
    if header and not any(re.search(r"[;\t]|,\s|,.*,", line.text) for line in table.rows):
        with suppress(Misplaced):
            found = aligned_columns(header, rows)
            if not odd or all(column.name for column in found):
                return found
    if odd:
        raise Misplaced(odd)
    return _by_count(rows, [names for names in counted if names])


def _column_header(table: Table, rows: Sequence[Row]) -> list[Line]:
    """The lines of text that stand together above the rows, less the remarks among them."""
    has_vectors = "(" in rows[0].line.text
    block: list[Line] = []
    for line in reversed([table.title, *table.header]):
        text = COMMENT.sub(lambda mark: " " * len(mark[0]), line.text.expandtabs())
        text = text.translate(BRACKETS) if has_vectors else text
        if block and (block[0].number - line.number > 1 or REMARK.search(text)):
            break
        is_prose = len(NAME.findall(text)) < 2 and len(CELL.findall(text)) != len(rows[0].cells)
        if not (RULE.fullmatch(text) or (block and is_prose)):
            block.insert(0, Line(line.number, text))
    return block


def _names_by_count(line: Line, width: int, is_alone: bool) -> list[str]:
    """One name for each column, if the line has just so many."""
    phrases, words = NAME.findall(line.text), CELL.findall(line.text)
    if len(phrases) == width:
        return phrases
    return words if len(words) == width and (is_alone or len(phrases) == 1) else []


def _by_count(rows: Sequence[Row], header: Sequence[list[str]]) -> list[Column]:
    found = []
    for index in range(len(rows[0].cells)):
        cells = [(row.cells[0].text, row.cells[index]) for row in rows if row.cells[index].text]
        names = [line[index] for line in header]
        found.append(Column(cells, names, aliases=names))
    return found


def _may_be_a_row(line: Line, row: Row) -> bool:
    """It has several results, or numbers wherever the row has its results."""
    cells = _split(line)
    if COMMENT.match(line.text) or not any(map(is_real, cells)) or RULE.fullmatch(line.text):
        return False
    if is_number(cells[0]) or any(is_number(a) and is_number(b) for a, b in pairwise(cells)):
        return True
    if sum(map(is_real, cells)) > 1 and not REMARK.search(line.text):
        return True
    places = [index for index, cell in enumerate(row.cells) if is_real(cell)]
    is_alike = len(cells) == len(row.cells) and all(is_number(cells[index]) for index in places)
    return is_alike and not REMARK.search(line.text)


def _check_above(table: Table, rows: Sequence[Row]) -> None:
    for line in table.header:
        is_remark = REMARK.search(line.text) and line is not table.header[-1]
        if _may_be_a_row(line, rows[0]) and not is_remark:
            raise Misplaced(line)


def _check_below(table: Table, rows: Sequence[Row], header: Sequence[Line]) -> None:
    """The first line of text ends the table, unless the table plainly goes on below it."""
    gap = list(takewhile(lambda line: not row_cells(line), table.after[: LONGEST_BREAK + 1]))
    names = [line.text.split() for line in table.header]
    words = [line for line in gap if not (RULE.fullmatch(line.text) or line.text.split() in names)]
    if not gap or (words and SUMMARY.match(words[0].text)):
        return
    if gap[0].number == rows[-1].line.number + 1 and _may_be_a_row(gap[0], rows[-1]):
        raise Misplaced(gap[0])
    if len(gap) in (len(table.after), LONGEST_BREAK + 1):
        return
    resumed = table.after[len(gap)]
    is_alike = len(row_cells(resumed)) == len(rows[-1].cells)
    if not is_alike or any(labels(resumed) == labels(row.line) for row in rows):
        return
    is_a_break = not words or MESSAGE.match(words[0].text) or _may_be_a_row(words[0], rows[-1])
    lacks_header = len(gap) == 1 and any(line.number > table.title.number for line in header)
    if is_a_break or lacks_header or (PAGE.search(gap[0].text) and _ascends(rows[-1], resumed)):
        raise Misplaced(resumed)


def _ascends(row: Row, line: Line) -> bool:
    with suppress(ValueError):
        return float(row.cells[0].text) < float(row_cells(line)[0].text)
    return False
