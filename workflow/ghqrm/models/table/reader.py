"""Reads the columns that a study needs from a table file, and says what it left out."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ghqrm.language import limits
from ghqrm.language.names import listing, nearest, shorten, suggestion
from ghqrm.models.table.cells import UNSAVED, Grid
from ghqrm.models.table.grids import grids
from ghqrm.models.table.header import find_columns, headings, legend_in
from ghqrm.models.table.notes import Notes
from ghqrm.models.table.rows import OPEN_AND_SAVE, RowSorter, RunTable

HEADER_WITHIN = 200  # rows


class EmptyTable(ValueError):
    """It has not even a header."""


def read_table(
    data: bytes,
    wanted: Mapping[str, str],
    sheet: str | None = None,
    encoding: str | None = None,
    has_gaps: bool = False,
) -> RunTable:
    """`wanted` maps each name to its heading. Raises ValueError with the line and the cause."""
    tried: list[list[str]] = []
    errors, sheets = [], []
    for grid in grids(data, wanted, encoding):
        if grid.sheet is not None:
            sheets.append(grid)
        elif _has_header(grid, wanted, tried):
            try:
                return _read(grid, wanted, has_gaps)
            except ValueError as error:
                errors.append(error)
    if sheets:
        return _read_workbook(sheets, wanted, sheet, has_gaps)
    raise errors[0] if errors else _no_header(tried, wanted)


def _read(grid: Grid, wanted: Mapping[str, str], has_gaps: bool) -> RunTable:
    notes = Notes()
    if grid.code_page:
        notes.plain.append(f"The file is not Unicode, and was read as {grid.code_page}.")
    table = RowSorter(grid, wanted, notes, has_gaps).read()
    if grid.appended and (more := RowSorter(grid.appended, wanted, notes).read().records):
        notes.plain.append(
            f"From line {more[0].header.rows[0][0]}, lines with commas are read too."
        )
        return replace(table, records=sorted([*table.records, *more], key=lambda each: each.line))
    return table


def _read_workbook(
    sheets: Sequence[Grid], wanted: Mapping[str, str], title: str | None, has_gaps: bool
) -> RunTable:
    titles = [str(grid.sheet) for grid in sheets]
    if title is not None and title not in titles:
        raise ValueError(f"it has no sheet '{title}'. {suggestion(title, titles)}")
    tried: list[list[str]] = []
    fitting = [g for g in sheets if title in (None, g.sheet) and _has_header(g, wanted, tried)]
    if not fitting:
        raise _no_header(tried, wanted)
    if len(fitting) > 1:
        names = listing(str(grid.sheet) for grid in fitting)
        raise ValueError(f"the sheets {names} all have these columns. Choose one with `sheet`.")
    table = _read(fitting[0], wanted, has_gaps)
    if others := [str(g.sheet) for g in sheets if g is not table.grid and _has_numbers(g)]:
        note = f"Only the sheet {table.grid.sheet} is read, not the numbers in {listing(others)}."
        table.notes.doubtful.append(note)
    return table


def _first_rows(grid: Grid) -> Iterator[Sequence[str | float]]:
    with suppress(ValueError):  # not the way that this file is split
        for _, cells in islice(grid.first_rows(), HEADER_WITHIN):
            yield cells[: limits.TABLE_COLUMNS]


def _has_numbers(grid: Grid) -> bool:
    cells = (cell for row in _first_rows(grid) for cell in row)
    return any(cell == UNSAVED or str(cell).lstrip("-")[:1].isdigit() for cell in cells)


def _has_header(grid: Grid, wanted: Mapping[str, str], tried: list[list[str]]) -> bool:
    """`tried` collects the rows that fell short."""
    legend: dict[str, str] = {}
    for cells in _first_rows(grid):
        texts = headings(cells, grid.is_spaced)
        legend |= legend_in(texts)
        if len(find_columns(texts, wanted, legend)) == len(wanted):
            return True
        tried.append([legend.get(text, text) for text in texts])
    return False


def _no_header(tried: Sequence[list[str]], wanted: Mapping[str, str]) -> ValueError:
    if not tried:
        return EmptyTable("it is empty")
    if any(UNSAVED in row for row in tried[:1]):
        return ValueError(OPEN_AND_SAVE)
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
