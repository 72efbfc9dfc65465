"""One column of the tables under a heading, over all their pages."""

import re
from collections.abc import Sequence

from ghqrm.language.names import listing, shorten
from ghqrm.models.listings import abaqus, calculix, general, general_columns, naming, nastran
from ghqrm.models.listings.cases import of_case
from ghqrm.models.listings.cells import in_words
from ghqrm.models.listings.columns import Misplaced
from ghqrm.models.listings.tables import (
    Absent,
    Line,
    ListedColumn,
    ListedTable,
    Selection,
    Unsure,
    unread,
)

COLOURS = re.compile(r"\x1b\[[\d;]*m")
ECHO = re.compile(r"^1 .*(?:\n(?!1 ).*){0,8}?E C H O.*(?:\n(?!1 ).*)*", re.MULTILINE)


def read_column(
    text: str,
    heading: Sequence[str],
    column: str,
    row: str | None = None,
    case: str | None = None,
    status: str = "",
) -> Selection:
    """Raises Absent or Unsure. `status` is the .sta file that CalculiX writes beside its .dat."""
    headed = _under_heading(COLOURS.sub("", text).replace('"', " "), heading, status)
    candidates = _with_column(headed, column)
    tables, notes = _of_one_kind(candidates, heading, column)
    tables, case_name, case_notes = of_case(tables, case)
    tables = [table for table in tables if table.rows or table is tables[-1] or table.after]
    columns = [_column(table, column) for table in tables]
    if len({each.own[-1] for each in columns if each.own}) > 1:
        raise Unsure(
            f"'{column}' fits different columns in the tables under this heading: "
            f"{naming.names_of(list({each.name: each for each in columns}.values()))}. "
            "Give more of the heading, or of the column's name."
        )
    labelled = [each for found in columns for each in found.cells]
    cells = [cell for label, cell in labelled if not row or label in (row, f"{row}*")]
    # Abaqus prints no rows where all are 0, and such a cell has no label.
    cells = cells or [cell for label, cell in labelled if not label]
    if not cells:
        place = f"the column {column}" + f", row {row}" * bool(row)
        raise Unsure(f"the table has no value in {place}:{tables[-1].title}")
    notes += case_notes + _left_out(headed, tables, column)
    notes += naming.longer_names(tables[-1], heading)
    notes += dict.fromkeys(each.note for each in columns if each.note)
    titles = list(dict.fromkeys(_title(table) for table in tables))
    name = columns[0].name if column.casefold() != " ".join(columns[0].own).casefold() else column
    source = (
        f"column {name or column}"
        + f", row {row}," * bool(row)
        + f" of {shorten('; '.join(titles), 300)}"
    )
    is_plain = tables[0].parse is general_columns.columns and len(candidates) == 1
    return Selection(
        cells, source + f", {case_name}" * bool(case_name and not is_plain), tuple(notes)
    )


def _under_heading(text: str, heading: Sequence[str], status: str) -> list[ListedTable]:
    """A known solver's own tables come first. Any other text in its listing is read in general."""
    lines, known = _lines(text), []
    if nastran.is_listing(text):
        known = nastran.tables(lines)
    elif abaqus.is_listing(text):
        known = abaqus.tables(lines)
    elif calculix.is_listing(text):
        known = calculix.tables(lines, status)
    found = naming.under_heading([t for t in known if "ECHO" not in t.kind], heading)
    if not found:
        if nastran.is_listing(text):  # the echo of the input is no result
            lines = nastran.without_controls(_lines(ECHO.sub(_blanked, text)))
        first, *others = (naming.spelling(words).search for words in heading)
        found = general.tables(lines, lambda line: all(fits(line) for fits in (first, *others)))
        if others and not found:  # a title of several lines
            found = naming.under_heading(general.tables(lines, first), heading)
    if not found:
        raise Absent(f"has no heading with {' and '.join(map(repr, heading))}")
    return found


def _lines(text: str) -> list[Line]:
    return [Line(number, line) for number, line in enumerate(text.split("\n"), 1)]


def _blanked(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _with_column(tables: list[ListedTable], column: str) -> list[ListedTable]:
    """Only the last table with each header is parsed for this."""
    layouts = {_layout(table): table for table in tables if table.rows}
    if not layouts:
        raise _empty(tables[-1])
    having, parsed = set(), {}
    for layout, table in layouts.items():
        try:
            parsed[layout] = _parsed(table)
        except Unsure:
            if len(layouts) == 1 or naming.may_have(table, column):
                having.add(layout)  # and refused later, if it is among those to read
        else:
            if naming.NUMBER.fullmatch(column) or naming.named_column(
                table, parsed[layout], column
            ):
                having.add(layout)
    if not having:
        layout, table = list(layouts.items())[-1]
        raise naming.no_such_column(table, parsed.get(layout) or _parsed(table), column)
    kinds = {kind for kind, *_ in having}
    return [t for t in tables if _layout(t) in having or (not t.rows and t.kind in kinds)]


def _layout(table: ListedTable) -> tuple[str, ...]:
    return table.kind, *(general.without_numbers(line.text) for line in table.header)


def _of_one_kind(
    tables: list[ListedTable], heading: Sequence[str], column: str
) -> tuple[list[ListedTable], list[str]]:
    is_numbered = naming.NUMBER.fullmatch(column)
    kinds = {_layout(t) if is_numbered else t.kind: t for t in tables if t.rows}
    if len(kinds) == 1:
        return tables, []
    # `strains` could otherwise never be told from `mechanical strains`.
    fitting = [key for key, table in kinds.items() if naming.starts_with(table, heading[0])]
    if len(fitting) == 1 and not is_numbered:
        others = listing(repr(_title(table)) for key, table in kinds.items() if key != fitting[0])
        note = f"has other tables that fit the heading, which were not read: {others}."
        return [table for table in tables if table.kind == fitting[0]], [note]
    shown = "".join(str(table.title) for table in list(kinds.values())[:10])
    raise Unsure(
        f"the heading fits different tables:{shown}\n  Give more of the one that you mean, as in "
        f"`heading: [stresses, set ROOT]`{', or the name of the column' * bool(is_numbered)}."
    )


def _column(table: ListedTable, wanted: str) -> ListedColumn:
    if not table.rows:
        raise _empty(table)
    columns = _parsed(table)
    if not (column := naming.named_column(table, columns, wanted)):
        raise naming.no_such_column(table, columns, wanted)
    return column


def _parsed(table: ListedTable) -> list[ListedColumn]:
    try:
        table.columns = table.columns or table.parse(table)
    except Misplaced as error:
        raise unread(error.line, table) from None
    return table.columns


def _left_out(headed: list[ListedTable], read: list[ListedTable], column: str) -> list[str]:
    """Other element types of the same results, which lack the column."""
    titles = {_title(table) for table in read}
    others = (t for t in headed if t.kind == read[0].kind and t.case == read[0].case and t.rows)
    left = [title for title in dict.fromkeys(map(_title, others)) if title not in titles]
    return [f"has no column '{column}' in these tables: {listing(left)}."] * bool(left)


def _title(table: ListedTable) -> str:
    """Without its time, which is the case's."""
    title = in_words(table.title.text).removeprefix("THE FOLLOWING TABLE IS PRINTED ")
    return table.kind if calculix.TITLE.match(table.title.text) else title


def _empty(table: ListedTable) -> Exception:
    if numbers := [line for line in table.header if re.search(r"\d\.\d\S*\s+[-+.\d]", line.text)]:
        return unread(numbers[0], table)
    return Absent(
        f"has no rows under {shorten(in_words(table.title.text))!r}, at line {table.title.number}"
    )
