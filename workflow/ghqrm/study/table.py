"""Reads the columns that a study needs from a table file, and says what it left out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ghqrm.study import limits
from ghqrm.study.grids import Grid, grids
from ghqrm.study.header import find_columns, headings
from ghqrm.study.names import listing, nearest, shorten
from ghqrm.study.table_rows import RowSorter, Table
from ghqrm.study.text import read_bytes

HEADER_WITHIN = 200  # rows


def read_table(
    path: Path, wanted: Mapping[str, str], sheet: str | None = None, encoding: str | None = None
) -> Table:
    """`wanted` maps each name to its heading. Raises ValueError with the line and the cause."""
    data = read_bytes(path, limits.TABLE_BYTES)
    tried: list[list[str]] = []
    errors = []
    for grid in _with_header(grids(data, sheet, encoding), wanted, tried):
        try:
            return RowSorter(grid, wanted).read()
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
        for _, cells in islice(grid.first_rows(), HEADER_WITHIN):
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
