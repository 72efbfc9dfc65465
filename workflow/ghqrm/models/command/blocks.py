"""One column of the last block of numbers under a heading, in a solver's listing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ghqrm.language.names import listing, shorten
from ghqrm.language.numbers import marks_no_value, readings

# Fortran runs numbers together where a sign fills the gap: 1.0E+00-2.0E+00.
CELL = re.compile(r"[-+]?\d*\.\d+(?:[eEdD][-+]\d\d)?(?=-\d*\.\d)|[^\s,;|]+")
CELL_WITH_DECIMAL_COMMA = re.compile(r"[^\s;|]+")
LABEL = re.compile(r"[A-Za-z_]{1,12}\d+:?")
NUMBER = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?")
PAGE = re.compile(r"\f|\bPAGE +\d+ *$", re.IGNORECASE | re.MULTILINE)
CARRIAGE_CONTROL = re.compile(r"^[01+](?= |$)", re.MULTILINE)
FIRST_COLUMN_OF_PAGE = re.compile(r"^1 .*\bPAGE +\d+ *$", re.MULTILINE)
CALCULIX_HEADING = re.compile(r"(?:\(([^()]*)\))? ?for set \S+ and time")
ANOTHER_START = re.compile(rf"{CALCULIX_HEADING.pattern}|\bPAGE +\d+ *$")
MODE_SHAPE = re.compile(r"E I G E N V A L U E +N U M B E R")
ALL_ZERO = "ALL VALUES IN THIS TABLE ARE ZERO"  # as Abaqus has it
MOST_HEADER_LINES = 10

Cells = list[re.Match[str]]


@dataclass(frozen=True)
class Block:
    header: list[str]  # the heading's line, and the text down to the first row
    rows: list[Cells]
    start: int
    end: int


def column_of_last_block(
    text: str, heading: Sequence[str], column: str, row: str | None
) -> list[str]:
    """Raises LookupError if the solver wrote no such block, and ValueError for a wrong request."""
    if FIRST_COLUMN_OF_PAGE.search(text):
        text = CARRIAGE_CONTROL.sub(" ", text)
    pages = _last_pages(text, _starts(text, heading), column)
    if not pages[-1].rows:
        return ["0"]
    cells = [
        cell
        for page in pages
        for cell in _column(page, column)
        if row is None or cell[0] == row
        if cell[1] is not None
    ]
    if not cells:
        raise ValueError(
            f"the block has no value in the column {column}" + f", row {row}" * bool(row)
        )
    return [str(value) for _, value in cells]


def _spelling(words: str, plural: bool = False) -> re.Pattern[str]:
    """Whole words, in any case, however they are spaced: Nastran writes S T R E S S."""
    letters = r"[ \t]*".join(map(re.escape, "".join(words.split())))
    letters += "(?:e?s)?" * (plural and words[-1].islower())  # so that `force` asks which
    before, after = r"(?<![^\W_])" * words[0].isalnum(), r"(?!\w)" * words[-1].isalnum()
    return re.compile(before + letters + after, re.IGNORECASE)


def _starts(text: str, heading: Sequence[str]) -> list[int]:
    first, *others = (_spelling(words, plural=True) for words in heading)
    lines = dict.fromkeys(text.rfind("\n", 0, found.start()) + 1 for found in first.finditer(text))
    starts = [at for at in lines if all(o.search(next(_lines(text, at))[0]) for o in others)]
    if not starts:
        raise LookupError(f"has no heading with {' and '.join(map(repr, heading))}")
    return starts


def _last_pages(text: str, starts: Sequence[int], column: str) -> list[Block]:
    """The last block, which a printer's listing breaks into pages under the same heading."""
    tops = [_block(text, start, most_rows=1) for start in starts]
    if not _is_table(tops[-1]):
        raise LookupError(f"has no rows under its last {shorten(tops[-1].header[0].strip())!r}")
    tables = [top for top in tops if _is_table(top)]
    if not _is_index(column):
        named = [top for top in tables if _names(top, column)]
        if not named:
            header = shorten(" ".join(" ".join(tables[-1].header).split()), 300)
            raise ValueError(f"no column is called '{column}' in: {header}")
        tables = named
    kinds = {NUMBER.sub("#", " ".join(top.header[0].split())): top for top in tables}
    if _is_index(column) and len(kinds) == 1:
        kinds = {NUMBER.sub("#", " ".join(" ".join(top.header).split())): top for top in tables}
    if len(kinds) > 1:
        raise ValueError(
            f"the heading fits different tables: {listing(repr(shorten(k, 150)) for k in kinds)}. "
            "Give more of its line, as in `heading: [stresses, set ROOT]`, or the column's name"
        )
    modes = [found.start() for found in MODE_SHAPE.finditer(text, 0, tables[-1].start)]
    if modes and tables[0].start < modes[0] and tables[-2].start < modes[-1]:
        raise ValueError(
            "the last such block is a mode shape, and an earlier one is not. Print it in one step "
            "only: FREQUENCY=0 on its print card switches it off"
        )
    pages = [_block(text, tables.pop().start)]
    while tables and _goes_on(text, earlier := _block(text, tables.pop().start), pages):
        pages.insert(0, earlier)
    return pages


def _lines(text: str, start: int) -> Iterator[re.Match[str]]:
    return re.compile(r"[^\n]*\S[^\n]*").finditer(text, start)


def _block(text: str, start: int, most_rows: int | None = None) -> Block:
    lines = _lines(text, start)
    header, rows, end = [next(lines)[0]], [], start
    for line in lines:
        if cells := _row(line[0]):
            rows.append(cells)
            end = line.end()
        elif rows or ALL_ZERO in header[-1] or ANOTHER_START.search(line[0]):
            break
        else:
            header.append(line[0])
        if len(rows) == most_rows or len(header) > MOST_HEADER_LINES:
            break
    return Block(header, rows, start, end)


def _is_table(block: Block) -> bool:
    return bool(block.rows) or ALL_ZERO in block.header[-1]


def _is_value(cell: re.Match[str]) -> bool:
    return bool(readings(cell[0])) or marks_no_value(cell[0])


def _row(line: str) -> Cells:
    """Mostly numbers, from the first cell on. Flags after the last number are dropped."""
    has_commas = "." not in line and re.search(r"\d,\d+(?:[eE]\S+)?(?:[\s;|]|$)", line)
    is_spaced = re.search(r"\d[\s;|]+[-+]?\d", line) or line.count(",") == 1
    cells = list((CELL_WITH_DECIMAL_COMMA if has_commas and is_spaced else CELL).finditer(line))
    values = [index for index, cell in enumerate(cells) if _is_value(cell)]
    starts_well = values and (values[0] == 0 or LABEL.fullmatch(cells[0][0]))
    is_rule = not line.strip("* \t") and len(cells) == 1 and len(cells[0][0]) > 25
    is_page_number = line.strip().isdigit() and line[0] == "1"
    if not starts_well or 2 * len(values) < len(cells) or is_rule or is_page_number:
        return []
    return [] if PAGE.search(line) else cells[: values[-1] + 1]


def _goes_on(text: str, earlier: Block, later: Sequence[Block]) -> bool:
    """Whether `later` are further pages of this block, and not another step or load case."""
    if earlier.header != later[0].header or not (earlier.rows and later[0].rows):
        return False
    gap = text[earlier.end : later[0].start]
    before = text[max(0, earlier.start - 2 * len(gap)) : earlier.start]
    is_paged = bool(PAGE.search(gap))
    if is_paged and PAGE.search(before) and _page_top(gap) != _page_top(before):
        return False
    first = earlier.rows[0][0][0]
    is_label = first.isdigit() or LABEL.fullmatch(first)
    repeats = any(row[0][0] == first for page in later for row in page.rows)
    return not repeats and (is_paged or bool(is_label and not gap.strip()))


def _page_top(text: str) -> list[str]:
    """What stands between a page's number and the heading, such as SUBCASE 2."""
    return PAGE.split(text)[-1].split()


def _is_index(column: str) -> bool:
    return bool(re.fullmatch(r"-?\d+", column))


def _names(block: Block, column: str) -> list[re.Match[str]]:
    """Where the column's name stands, in the lowest line of the header that has it."""
    spelt = _spelling(column)
    found = (list(spelt.finditer(line)) for line in reversed(block.header))
    return next(filter(None, found), [])


def _column(block: Block, column: str) -> Iterator[tuple[str, str | None]]:
    """Each row's first cell, and its cell in the column if it has one."""
    index = int(column) - (int(column) > 0) if _is_index(column) else _place(block, column)
    widths = {len(row) for row in block.rows}
    if isinstance(index, int) and (len(widths) > 1 or not -max(widths) <= index < max(widths)):
        counts = " or ".join(map(str, sorted(widths)))
        raise ValueError(f"the rows have {counts} cells, so the column {column} cannot be told")
    label = block.rows[0][0]
    for row in block.rows:
        # An element's further lines, such as its second fibre, are indented past its number.
        label = label if row[0].start() >= label.end() else row[0]
        cell = row[index] if isinstance(index, int) else _under(*index, row)
        yield label[0], cell[0] if cell else None


def _place(block: Block, column: str) -> int | tuple[re.Match[str], Cells]:
    """The named column's index; or else its name and the other names, to go by position."""
    name, *others = _names(block, column)
    if others:
        raise ValueError(f"several columns are called '{column}'. Give its number")
    line, widths = name.string, {len(row) for row in block.rows}
    if (listed := CALCULIX_HEADING.search(line)) and listed[1] and name.end() <= listed.end(1):
        return -1 - line.count(",", name.end(), listed.end(1))
    for word in (r"[^\s,;|]+(?: [^\s,;|]+)*", CELL.pattern):
        words = list(re.finditer(word, line))
        if widths == {len(words)}:
            return next(i for i, w in enumerate(words) if w.end() > name.start())
    if line is block.header[0] or "  " not in line.strip():
        raise ValueError(f"'{column}' does not stand above one column. Give the column's number")
    return name, [word for word in re.finditer(r"\S+(?: \S+)*", line) if _gap(word, name) >= 0]


def _gap(one: re.Match[str], other: re.Match[str]) -> int:
    """Negative where the two overlap."""
    return max(one.start(), other.start()) - min(one.end(), other.end())


def _under(name: re.Match[str], other_names: Cells, row: Cells) -> re.Match[str] | None:
    """The cell nearest to the name, unless it belongs to another and this column is blank."""
    cell = min(row, key=lambda cell: _gap(cell, name))
    return None if any(_gap(cell, other) < _gap(cell, name) for other in other_names) else cell
