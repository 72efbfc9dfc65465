"""The columns of a table in an unknown layout: by counting its names, or by their places."""

import re
from collections.abc import Sequence
from contextlib import suppress

from ghqrm.models.listings.cells import REAL, is_garbled
from ghqrm.models.listings.columns import Misplaced, aligned_columns
from ghqrm.models.listings.general_rows import (
    BRACKETS,
    CELL,
    COMMENT,
    NAME,
    REMARK,
    RULE,
    whole_rows,
)
from ghqrm.models.listings.tables import Line, ListedColumn, ListedRow, ListedTable

SEPARATORS = re.compile(r"[;\t]|,\s|,.*,")


def columns(table: ListedTable) -> list[ListedColumn]:
    rows = whole_rows(table)
    header, width = _column_header(table, rows), len(rows[0].cells)
    odd = next((row.line for row in rows if _is_unlike(row, rows[0])), None)
    counted = [] if odd else [_names_by_count(line, width, len(header) == 1) for line in header]
    if counted and all(len(NAME.findall(line.text)) == width for line in header):
        return _by_count(rows, counted)
    aligned = None if odd and not header else _aligned(header, rows)
    if counted and all(counted) and not (aligned and _is_flush_right(header[-1], rows[0])):
        by_count = _by_count(rows, counted)
        # Counting single words is certain only if their places do not tell another story.
        pairs = zip(aligned or (), by_count, strict=False)
        agrees = all(words.own[-1] in placed.name for placed, words in pairs)
        return by_count if agrees or "  " not in rows[0].line.text.strip() else _by_count(rows, [])
    if aligned and (not odd or all(column.name for column in aligned)):
        return aligned
    if odd:
        raise Misplaced(odd)
    return _by_count(rows, [names for names in counted if names])


def _is_unlike(row: ListedRow, first: ListedRow) -> bool:
    """Between tabs alone, an empty cell shows only in the number of tabs."""
    fields, first_fields = (each.line.text.split("\t") for each in (row, first))
    is_shifted = len(fields) == len(first_fields) and [*map(bool, fields)] != [
        *map(bool, first_fields)
    ]
    return len(row.cells) != len(first.cells) or is_shifted or any(map(is_garbled, row.cells))


def _aligned(header: Sequence[Line], rows: Sequence[ListedRow]) -> list[ListedColumn] | None:
    if header and not any(SEPARATORS.search(row.line.text) for row in rows):
        with suppress(Misplaced):
            return aligned_columns(header, rows)
    return None


def _is_flush_right(line: Line, row: ListedRow) -> bool:
    return {name.end() for name in NAME.finditer(line.text)} <= {cell.end for cell in row.cells}


def _column_header(table: ListedTable, rows: Sequence[ListedRow]) -> list[Line]:
    """The lines of text that stand together above the rows, less the remarks among them."""
    has_vectors, width = "(" in rows[0].line.text, len(rows[0].cells)
    block: list[Line] = []
    for line in reversed([table.title, *table.header]):
        text = COMMENT.sub(lambda mark: " " * len(mark[0]), line.text.expandtabs())
        text = text.translate(BRACKETS) if has_vectors else text
        is_apart = (
            block and block[0].number - line.number > 1 and not len(NAME.findall(text)) == width > 1
        )
        if block and (is_apart or REMARK.search(text)):
            break
        is_prose = len(NAME.findall(text)) < 2 and len(CELL.findall(text)) != width
        has_value = line is not table.title and any(map(REAL.fullmatch, text.split()))
        if not (RULE.fullmatch(text) or (is_prose and (block or has_value))):
            block.insert(0, Line(line.number, text))
    return block


def _names_by_count(line: Line, width: int, is_alone: bool) -> list[str]:
    """One name for each column, if the line has just so many."""
    phrases, words = NAME.findall(line.text), CELL.findall(line.text)
    if len(phrases) == width:
        return phrases
    return words if len(words) == width and (is_alone or len(phrases) == 1) else []


def _by_count(rows: Sequence[ListedRow], header: Sequence[list[str]]) -> list[ListedColumn]:
    found = []
    for index in range(len(rows[0].cells)):
        cells = [(row.cells[0].text, row.cells[index]) for row in rows if row.cells[index].text]
        names = [line[index] for line in header]
        found.append(ListedColumn(cells, names, aliases=names))
    return found
