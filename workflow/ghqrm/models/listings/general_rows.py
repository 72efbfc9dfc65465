"""The rows of a table in an unknown layout, and the checks that none of them is lost."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise, takewhile

from ghqrm.models.listings.cells import (
    GLUED,
    REAL,
    SUMMARY,
    cells_of,
    is_garbled,
    is_integer,
    is_number,
    is_real,
)
from ghqrm.models.listings.columns import Misplaced
from ghqrm.models.listings.tables import Cell, Line, ListedRow, ListedTable

EMPTY = r"(?<=[,;])(?= *[,;])|^(?=[,;])"  # a cell between two separators
CELL = re.compile(rf"{GLUED}|[^\s,;|]+|{EMPTY}")
CELL_WITH_COMMA = re.compile(r"[^\s;|]+|(?<=;)(?= *;)")
NAME = re.compile(rf"[^\s,;|]+(?: [^\s,;|]+)*|{EMPTY}")
BRACKETS = str.maketrans("()[]", "    ")
LABEL = re.compile(r"[A-Za-z_]{1,12}\d+:?")
COMMENT = re.compile(r"^\s*(?:#|%|//|!)(?=\s|\w|$)")
PAGE = re.compile(r"\f|\bPAGE +\d+(?: +OF +\d+)? *$|^1 *$", re.IGNORECASE)
RULE = re.compile(r"[-=_+|*~:.\s]*")
REMARK = re.compile(r"=|: ")
MESSAGE = re.compile(r"\W*(?:\w+ )?(?:warning|error|note|info|message)", re.IGNORECASE)
LONGEST_OVERFLOW = 25  # stars; more of them are a rule
SHORT_BREAK, LONGEST_BREAK = 3, 15  # lines of text between two parts of a table


def row_cells(line: Line) -> list[Cell]:
    """Mostly numbers, from the first cell on, or else nothing. Flags at the end are dropped."""
    cells = _split(line)
    filled = [cell for cell in cells if cell.text]
    values = [index for index, cell in enumerate(cells) if is_number(cell) or is_garbled(cell)]
    if not values or 2 * len(values) < len(filled) or PAGE.search(line.text):
        return []
    is_rule = len(cells) == 1 and cells[0].text.startswith("*" * LONGEST_OVERFLOW)
    is_banner = filled[0].text.startswith("*") and len(values) < len(filled)
    starts_well = is_number(filled[0]) or LABEL.fullmatch(filled[0].text)
    last = max([*values, *(index for index, cell in enumerate(cells) if not cell.text)])
    return cells[: last + 1] if starts_well and not (is_rule or is_banner) else []


def labels(line: Line) -> list[str]:
    """What tells a row from the others: its numbers before the first result, or else its time."""
    cells = row_cells(line)
    return [cell.text for cell in cells[:1] + list(takewhile(is_integer, cells[1:-1]))]


def _split(line: Line) -> list[Cell]:
    """A comma separates cells, unless spaces or semicolons do and it stands within a number."""
    text = line.text.expandtabs().translate(BRACKETS)
    is_decimal = "." not in text and re.search(r"\d,\d+(?:[eE]\S+)?(?:[\s;|]|$)", text)
    is_spaced = re.search(r"\d[\s;|]+[-+]?\d", text)
    is_grouping = is_spaced and re.search(r"(?<![\d.,])\d{1,3}(?:,\d{3})+\.", text)
    is_within = is_grouping or (is_decimal and (is_spaced or text.count(",") == 1))
    return cells_of(Line(line.number, text), CELL_WITH_COMMA if is_within else CELL)


def whole_rows(table: ListedTable) -> list[ListedRow]:
    """Raises Misplaced for a line that may be a row, and is not among them."""
    rows = [ListedRow(line, row_cells(line)) for line in table.rows]
    for line in table.header:
        is_remark = REMARK.search(line.text) and line is not table.header[-1]
        if _may_be_a_row(line, rows[0]) and not is_remark:
            raise Misplaced(line)
    _check_below(table, rows)
    return rows


def _may_be_a_row(line: Line, row: ListedRow) -> bool:
    """It has several results, or numbers wherever the row has its results."""
    cells = [cell for cell in _split(line) if cell.text.strip("*")]
    reals = sum(bool(REAL.fullmatch(cell.text)) for cell in cells)
    if COMMENT.match(line.text) or not any(map(is_real, cells)):
        return False
    if is_number(cells[0]) or any(is_number(a) and is_number(b) for a, b in pairwise(cells)):
        return True
    places = [index for index, cell in enumerate(row.cells) if is_real(cell)]
    is_alike = len(cells) == len(row.cells) and all(is_number(cells[index]) for index in places)
    words = sum(cell.text[0].isalpha() for cell in cells)
    return (is_alike or reals > max(words, 1)) and not REMARK.search(line.text)


def _check_below(table: ListedTable, rows: Sequence[ListedRow]) -> None:
    """The first line of text ends the table, unless rows like its own go on below that."""
    gap = list(takewhile(lambda line: not row_cells(line), table.after[: LONGEST_BREAK + 1]))
    names, last = [line.text.split() for line in table.header], rows[-1]
    words = [line for line in gap if not (RULE.fullmatch(line.text) or line.text.split() in names)]
    is_stray = words and _may_be_a_row(words[0], last) and not SUMMARY.match(words[0].text)
    if is_stray and words[0].number == last.line.number + 1:
        raise Misplaced(words[0])
    if len(gap) in (len(table.after), LONGEST_BREAK + 1):
        return
    resumed = table.after[len(gap)]
    cells = row_cells(resumed)
    is_alike = len(cells) == len(last.cells) and any(map(is_real, cells)) >= any(
        map(is_real, last.cells)
    )
    if not is_alike or any(labels(resumed) == labels(row.line) for row in rows):
        return
    # Another table would have a header of its own, if this one has.
    has_own = any(len(NAME.findall(line.text)) == len(last.cells) > 1 for line in words)
    is_brief = table.header and len(words) <= SHORT_BREAK and not has_own
    is_next_page = PAGE.search(gap[0].text) and _ascends(last, resumed)
    if not words or MESSAGE.match(words[0].text) or is_stray or is_brief or is_next_page:
        raise Misplaced(resumed)


def _ascends(row: ListedRow, line: Line) -> bool:
    with suppress(ValueError):
        return float(row.cells[0].text) < float(row_cells(line)[0].text)
    return False
