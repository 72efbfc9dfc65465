"""The columns of a Nastran table, where one result may take several lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile

from ghqrm.models.listings.cells import (
    PHRASE,
    cells_of,
    check_whole,
    is_integer,
    is_number,
    is_real,
    rows_of,
)
from ghqrm.models.listings.columns import Misplaced, aligned_columns
from ghqrm.models.listings.tables import Cell, Line, ListedColumn, ListedRow, ListedTable

ZERO, SHORTEST_REAL = "0.0", 10  # a zero stands at the left of a field that is at least this wide
SOLID_ELEMENT = re.compile(r" *(\d+) +-?\d+ ?GRID CS +\d+ GP *")
SOLID_POINT = re.compile(
    r" *(?:CENTER|\d+)? +(?P<normal>[XYZ]) +(?P<NORMAL>\S+) +(?P<shear>XY|YZ|ZX) +(?P<SHEAR>\S+)"
    r" +(?P<principal>[ABC]) +(?P<PRINCIPAL>\S+) +L[XYZ](?: ?[- ]?\d\.\d+ ?){3}"
    r"(?: +(?P<mean>\S+) +(?P<equivalent>\S+))? *"
)
# Where a result takes two lines, the header says what each holds, or has a line for each.
TWO_LINES = re.compile(r"\((REAL|MAGNITUDE)/(IMAGINARY|PHASE)\)|(STRESS)ES/ ?(TOTAL STRAIN)S")
LINE_FOR_EACH = re.compile(r"\bSB1\b|\bKICK-1\b")
CURVATURES = "has membrane strains and curvatures in this table, and only the strains were read."
SCALAR_POINT = ("S", "E", "M")


def columns(table: ListedTable) -> list[ListedColumn]:
    check_whole(table, rows := rows_of(line for line in table.rows if "SUBTOTAL" not in line.text))
    text = "\n".join(line.text for line in table.header)
    if "COSINES" in text:
        return _solid(table.rows, text)
    for line, cells in rows:
        if not (is_number(cells[0]) or cells[0].text.startswith("CEN")):
            raise Misplaced(line)
    names = (line for line in table.header if " = " not in line.text or "==" in line.text)
    header = list(dropwhile(lambda line: len(cells_of(line, PHRASE)) < 2, names))
    rows = [_as_printed(row) for row in rows]
    if LINE_FOR_EACH.search(text):
        return _line_for_each(header[-2:], rows)
    if parts := TWO_LINES.search(text):
        return _two_lines(header, rows, list(filter(None, parts.groups())))
    if "CURVATURE" in text:
        strains = _two_lines(header, rows, ["", "CURVATURE"])
        for column in strains:
            column.note = None if "CURVATURE" in column.own else CURVATURES
        return strains
    if "ID+1" in text:
        return [
            ListedColumn([each for row in rows for each in _scalars(row)], ["VALUE"], is_full=False)
        ]
    if not ("TYPE" in text and "T1" in text):
        return aligned_columns(header, rows)
    # Up to six scalar points share a line, so their values are no T1 or T2.
    grids = [row for row in rows if row.cells[1:2] and row.cells[1].text not in SCALAR_POINT]
    found = aligned_columns(header, grids if grids and "POINT" in text else rows)
    for column in found if grids and len(grids) < len(rows) else ():
        column.note = "also lists scalar points in this table, which were left out."
    return found


def _as_printed(row: ListedRow) -> ListedRow:
    """With each zero as wide as its field, and without the remark on a solid's coordinates."""
    if SOLID_ELEMENT.fullmatch(row.line.text):
        return ListedRow(row.line, row.cells[:1])
    limits = [cell.start - 2 for cell in row.cells[1:]] + [len(row.line.text) + SHORTEST_REAL]
    return row._replace(
        cells=[
            cell._replace(end=max(cell.end, min(cell.start + SHORTEST_REAL, limit)))
            if cell.text == ZERO
            else cell
            for cell, limit in zip(row.cells, limits, strict=True)
        ]
    )


def _alternating(rows: Sequence[ListedRow]) -> tuple[list[ListedRow], list[ListedRow]]:
    """The first and the second line of each result. Both get the element's number."""
    first: list[ListedRow] = []
    second: list[ListedRow] = []
    edge, label, is_second = min(row.cells[0].end for row in rows), rows[0].cells[0], False
    for row in rows:
        if is_second and not all(map(is_real, row.cells)):
            raise Misplaced(row.line)
        label = row.cells[0] if row.cells[0].start < edge else label
        (second if is_second else first).append(
            ListedRow(row.line, [label] * is_second + row.cells)
        )
        is_second = not is_second and any(map(is_real, row.cells))
    if is_second:
        raise Misplaced(rows[-1].line)
    return first, second


def _line_for_each(header: Sequence[Line], rows: Sequence[ListedRow]) -> list[ListedColumn]:
    """A bar's ends A and B. AXIAL STRESS is one name, with nothing under it on the second line."""
    upper, lower = (
        aligned_columns([line], own) for line, own in zip(header, _alternating(rows), strict=True)
    )
    quantity = [name for column in lower for name in column.own if name in ("STRESS", "STRAIN")]
    for column in upper + lower:
        column.own += quantity * (column.own == ["AXIAL"])
        column.is_full = False
        if end := re.fullmatch(r"S([AB])(.*)", column.name):
            other = f"S{'B' if end[1] == 'A' else 'A'}{end[2]}"
            column.note = f"has the bars' other ends under {other}, which was not read."
    return upper + [column for column in lower[1:] if column.own != quantity]


def _two_lines(
    header: Sequence[Line], rows: Sequence[ListedRow], parts: list[str]
) -> list[ListedColumn]:
    """Real and imaginary parts, or stresses and strains, under the same names."""
    header = [Line(n, TWO_LINES.sub(lambda found: " " * len(found[0]), text)) for n, text in header]
    upper, lower = (aligned_columns(header, own) for own in _alternating(rows))
    lower = [column for column in lower[1:] if column.cells]
    paired = {column.own[-1] for column in lower}
    for part, found in zip(parts, (upper, lower), strict=True):
        for column in found:
            column.own += [part] * bool(part and column.own and column.own[-1] in paired)
            column.is_full = False
    return upper + lower


def _scalars(row: ListedRow) -> Iterator[tuple[str, Cell]]:
    """Points with consecutive numbers share a line."""
    label, _, *values = row.cells
    if not (is_integer(label) and all(map(is_real, values))):
        raise Misplaced(row.line)
    return ((str(int(label.text) + index), cell) for index, cell in enumerate(values))


def _solid(lines: Sequence[Line], header: str) -> list[ListedColumn]:
    """Three lines for the centre and for each corner, with a letter before each component."""
    equivalent = "VON MISES" if "MISES" in header else "OCTAHEDRAL SHEAR"
    found: dict[str, ListedColumn] = {}
    element = ""
    for line in lines:
        if begun := SOLID_ELEMENT.fullmatch(line.text):
            element = begun[1]
            continue
        point = SOLID_POINT.fullmatch(line.text)
        if not point or (point["normal"] == "X") != bool(point["mean"]):
            raise Misplaced(line)
        values = {"MEAN PRESSURE": point["mean"], equivalent: point["equivalent"]}
        for name in ("NORMAL", "SHEAR", "PRINCIPAL"):
            values |= dict.fromkeys([name, f"{name} {point[name.lower()]}"], point[name])
        for name, text in values.items():
            if text:
                column = found.setdefault(name, ListedColumn([], [name], is_full=False))
                column.cells.append((element, Cell(text, line.number)))
    return list(found.values())
