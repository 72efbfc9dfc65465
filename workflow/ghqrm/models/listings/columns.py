"""The columns of a table that is printed in fixed fields, and the names that stand above them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ghqrm.models.listings.cells import PHRASE, cells_of, is_garbled, is_real
from ghqrm.models.listings.tables import Cell, Line, ListedColumn, ListedRow

NAME = re.compile(rf"(?<!\S)- +[A-Z]+(?: +[A-Z]+)* +-(?!\S)|{PHRASE.pattern}")  # - WEB  SHEARS -


class Misplaced(Exception):
    """This line does not fit the columns of the others."""

    def __init__(self, line: Line) -> None:
        self.line = line


@dataclass(eq=False)
class _Field:
    start: int
    end: int
    column: ListedColumn = field(default_factory=lambda: ListedColumn([]))
    has_reals: bool = False
    lines: set[int | None] = field(default_factory=set)  # of the header, that have text above it

    def overlaps(self, cell: Cell) -> bool:
        return cell.start < self.end and self.start < cell.end


def aligned_columns(header: Sequence[Line], rows: Sequence[ListedRow]) -> list[ListedColumn]:
    """Raises Misplaced unless every cell is in one column, and every real number has a name."""
    names, rows = _side_by_side([cells_of(line, NAME) for line in header], rows)
    fields = _filled(rows)
    loose = [name for line in reversed(names) for name in _name(fields, line)]
    fields = _with_empty_fields(fields, loose)
    for each in fields:
        if each.has_reals and not each.column.own:
            first = each.column.cells[0][1].line
            raise Misplaced(next(row.line for row in rows if row.line.number == first))
    # Solvers leave room among the labels for a footnote, which is no column of results.
    first_real = next((i for i, each in enumerate(fields) if each.has_reals), 0)
    return [each.column for i, each in enumerate(fields) if each.column.cells or i > first_real]


def _side_by_side(
    names: list[list[Cell]], rows: Sequence[ListedRow]
) -> tuple[list[list[Cell]], Sequence[ListedRow]]:
    """A header that repeats along the line has several rows on each line, as for Nastran's rods."""
    texts = [name.text for name in names[-1]] if names else []
    starts = [name.start for name in names[-1] if name.text == texts[0]] if texts else []
    if len(starts) < 2:
        return names, rows
    shifts = [start - starts[0] for start in starts]
    edge = min(line[0].start for line in names if line)

    def part(cells: list[Cell], index: int) -> list[Cell]:
        shift = shifts[index]
        own = (c for c in cells if sum(c.end > edge + s for s in shifts[1:]) == index)
        return [cell._replace(start=cell.start - shift, end=cell.end - shift) for cell in own]

    parts = [[part(line, index) for line in names] for index in range(len(shifts))]
    wordings = {tuple(name.text for line in each for name in line) for each in parts}
    if len(wordings) > 1 or len(next(iter(wordings))) < 2:
        return names, rows
    split = (ListedRow(row.line, part(row.cells, i)) for row in rows for i in range(len(shifts)))
    return parts[0], [row for row in split if row.cells]


def _filled(rows: Sequence[ListedRow]) -> list[_Field]:
    fields: list[_Field] = []
    field_at = {}
    for start, end in sorted({(cell.start, cell.end) for row in rows for cell in row.cells}):
        if not fields or start >= fields[-1].end:
            fields.append(_Field(start, end))
        fields[-1].end = max(fields[-1].end, end)
        field_at[start] = fields[-1]
    label = ""
    for line, cells in rows:
        # An element's further lines, such as its second fibre, leave its number out.
        label = cells[0].text if field_at[cells[0].start] is fields[0] else label
        previous = None
        for cell in cells:
            if (own := field_at[cell.start]) is previous or is_garbled(cell):
                raise Misplaced(line)
            own.column.cells.append((label, cell))
            own.has_reals, previous = own.has_reals or is_real(cell), own
    for each in fields:
        each.column.is_full = len(each.column.cells) == len(rows)
    return fields


def _name(fields: list[_Field], names: list[Cell]) -> list[Cell]:
    """Give the fields the names on one line of the header. Returns those above no field."""
    below = {}
    for name in names:
        overlapped = [each for each in fields if each.overlaps(name)]
        labels = [f for f in overlapped if 2 * f.start <= name.start + name.end <= 2 * f.end]
        is_label = labels and not labels[0].has_reals and len(name.text.split()) == 1
        below[name] = labels if is_label else [f for f in overlapped if f.has_reals] or overlapped
        for each in overlapped:
            each.lines.add(name.line)
    for name, group in reversed(below.items()):
        if len(group) == 1:
            group = _centred_group(fields, group[0], name)
        for each in group:
            (each.column.own if len(group) == 1 else each.column.shared).insert(0, name.text)
    return [name for name in names if not below[name]]


def _centred_group(fields: list[_Field], middle: _Field, name: Cell) -> list[_Field]:
    """A name that has nothing beside it, above three named columns, may be meant for all three."""
    index = fields.index(middle)
    three = fields[max(index - 1, 0) : index + 2]
    is_free = all(name.line not in each.lines for each in three if each is not middle)
    is_named = all(each.has_reals and each.column.own for each in three)
    return three if len(three) == 3 and is_free and is_named else [middle]


def _with_empty_fields(fields: list[_Field], loose: list[Cell]) -> list[_Field]:
    """A name above no cell is that of a nameless neighbour, or else of an empty column."""
    empty: list[_Field] = []
    for name in loose:
        if not (stack := next((each for each in empty if each.overlaps(name)), None)):
            empty.append(stack := _Field(name.start, name.end, ListedColumn([], is_full=False)))
        stack.column.own.insert(0, name.text)
    ordered = sorted(fields + empty, key=lambda each: each.start)

    def beside(one: _Field) -> list[_Field]:
        index = ordered.index(one)
        return ordered[max(index - 1, 0) : index] + ordered[index + 1 : index + 2]

    for stack in empty:
        nameless = [each for each in beside(stack) if each in fields and not each.column.own]
        if len(nameless) == 1 and sum(each in empty for each in beside(nameless[0])) == 1:
            nameless[0].column.own = stack.column.own
            ordered.remove(stack)
    return ordered
