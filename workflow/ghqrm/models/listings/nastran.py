"""Nastran's .f06: its pages, joined into tables, and the subcase of each."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ghqrm.models.listings.cells import SPACED_TITLE, cells_of, in_words, is_real
from ghqrm.models.listings.nastran_rows import columns
from ghqrm.models.listings.tables import Case, Line, ListedTable

PAGE = re.compile(r"^\f?1 .*\bPAGE +\d+ *$", re.MULTILINE)
TOP_LINES = 2  # below the page's number: the subtitle, and the label with the subcase
SUBCASE = re.compile(r".*\bSUB(?:CASE|COM)[ =]*(\d+)(?: +STEP +(\d+))?")
STATE = re.compile(
    r"\b(LOAD STEP|TIME|FREQUENCY|(?:COMPLEX )?EIGENVALUE|CYCLES) *= *([-+.\d]\S*(?: +-?\d\.\S+)?)"
)
PART = re.compile(r" *(?:POINT|ELEMENT)-ID *= *\d+ *")  # of a table whose rows are times
SUBTITLE = re.compile(r" *\([^()]*\) *")
MODE = re.compile(r"(.*EIGENVECTOR) ?NO ?\. ?(\d+).*")
ELEMENTS = re.compile(r" (?:IN|FOR|ACTING ON) .*")
ROW = re.compile(r" *[-+]?\.?\d|[^=]* [-+]?\d*\.\d[^=]*$")
MESSAGE = re.compile(r" *(?:\*\*\* +[A-Z]|\* \* \*|\*\*\*\* |\^\^\^)")


def is_listing(text: str) -> bool:
    return bool(PAGE.search(text))


def without_controls(lines: Sequence[Line]) -> list[Line]:
    """The first character of each line was meant for the printer."""
    return [
        Line(number, " " + text[1:])
        if re.match(r"0(?!\.)|[1+](?: |$)", text)
        else Line(number, text)
        for number, text in lines
    ]


def tables(lines: Sequence[Line]) -> list[ListedTable]:
    found: list[ListedTable] = []
    latest: dict[tuple[object, ...], ListedTable] = {}
    repeats = Counter[tuple[object, ...]]()
    for page in map(_with_subtitle, _pages(lines)):
        identity = in_words(page.title.text), page.case, *filter(PART.fullmatch, page.about)
        earlier = latest.get(identity)
        # The first row comes again in a new design cycle, or in a mode of equal frequency.
        is_repeat = bool(earlier and _first_labels(earlier) == _first_labels(page))
        is_next = found and earlier is found[-1] and not is_repeat
        if earlier and is_next and _texts(page.header) in ([], _texts(earlier.header)):
            earlier.rows += page.rows
            earlier.after += page.after
            continue
        repeats[identity] += is_repeat
        found.append(replace(page, case=replace(page.case, repeat=repeats[identity])))
        latest[identity] = found[-1]
    return found


def _pages(lines: Sequence[Line]) -> Iterator[ListedTable]:
    """Each table as far as its page goes."""
    table, is_open, top, room = None, False, list[str](), 0
    above: list[str] = []
    for raw, line in zip(lines, without_controls(lines), strict=True):
        text, is_title = line.text, _is_title(line.text)
        if PAGE.match(raw.text) or raw.text.rstrip() == "1":
            top, above, room, is_open = [], [], TOP_LINES, False
        elif room and not (is_title or _has_values(line) or STATE.match(text.strip())):
            top.append(text)
            room = 0 if raw.text.startswith("0") else room - 1
        elif raw.text.startswith("0") and SUBCASE.match(text) and not is_title:
            top, above, is_open = [text], [], False  # the page's first line is missing
        elif is_title:
            yield from filter(None, [table])
            table, above, room, is_open = _begun(line, top, above), [], 0, True
        elif not text.strip():
            continue
        elif (STATE.match(text.strip()) or PART.fullmatch(text)) and not (
            table and is_open and not table.rows
        ):
            above, room, is_open = [*above, text], 0, False
        elif table and is_open and not MESSAGE.match(text):
            (table.rows if table.rows or ROW.match(text) else table.header).append(line)
        elif table:
            table.after.append(line)
            is_open = False
    yield from filter(None, [table])


def _with_subtitle(page: ListedTable) -> ListedTable:
    """A spectral density and its root mean square differ in nothing else."""
    words = " ".join(line.text.strip() for line in page.header if SUBTITLE.fullmatch(line.text))
    if not words or "EIGENVALUES" in page.kind:
        return page
    title = Line(page.title.number, f"{page.title.text.rstrip()}  {words}")
    return replace(page, title=title, kind=f"{page.kind} {words}")


def _is_title(text: str) -> bool:
    return bool(SPACED_TITLE.search(text))


def _has_values(line: Line) -> bool:
    cells = cells_of(line)
    return 2 * sum(map(is_real, cells)) >= len(cells) > 1


def _begun(line: Line, top: list[str], above: list[str]) -> ListedTable:
    states = dict(STATE.findall("\n".join([*above, line.text])))
    title = Line(line.number, STATE.sub("", line.text))
    kind = ELEMENTS.sub("", in_words(title.text))
    subcase = SUBCASE.match(top[-1]) if top else None
    names = [f"subcase {subcase[1]}"] if subcase else []
    names += [f"step {subcase[2]}"] if subcase and subcase[2] else []
    if mode := MODE.fullmatch(kind):
        kind, names = mode[1], [*names, f"mode {mode[2]}"]
    names += [f"{name.lower()} {value}" for name, value in states.items() if name != "CYCLES"]
    is_mode = bool(mode) or any("EIGENVALUE" in name for name in states)
    case = Case(", ".join(names), int(subcase[1]) if subcase else None, is_mode)
    return ListedTable(title, kind, case, columns, [*top, *above])


def _first_labels(table: ListedTable) -> list[tuple[str, int]]:
    """Those of its first row, with their places: its node, its element and ply, or its time."""
    cells = cells_of(table.rows[0]) if table.rows else []
    count = next((index for index, cell in enumerate(cells) if is_real(cell)), len(cells))
    return [(cell.text, cell.end) for cell in cells[: count or 1]]


def _texts(lines: Sequence[Line]) -> list[str]:
    return [line.text.rstrip() for line in lines]
