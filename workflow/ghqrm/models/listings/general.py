"""Any other listing: the rows of numbers below each line that holds the heading."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import takewhile

from ghqrm.models.listings.general_columns import columns
from ghqrm.models.listings.general_rows import COMMENT, PAGE, labels, row_cells
from ghqrm.models.listings.tables import Case, Line, ListedTable

# A number in a title is a time or a step, unless it is part of a name, as in Set-1 or node 5.
NUMBER = re.compile(
    r"(\b(?:set|group|part|patch|surface|zone|node|element)\W+\S+|[^\W\d][\w-]*)"
    r"|[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?",
    re.IGNORECASE,
)
STEP = re.compile(r"\b(?:step|subcase|case)\W*(\d+)(?![.\d])", re.IGNORECASE)
MOST_HEADER_LINES = 10
LINES_ABOVE = 5  # in which a table's step is sought


def without_numbers(text: str) -> str:
    return NUMBER.sub(lambda found: found[1] or "#", " ".join(text.split()))


def tables(lines: Sequence[Line], is_heading: Callable[[str], object]) -> list[ListedTable]:
    found: list[ListedTable] = []
    above: list[Line] = []
    for page in _pages([line for line in lines if line.text.strip(" \t")], is_heading, above):
        gap = found[-1].after if found else above
        page.about = [line.text for line in gap[-LINES_ABOVE:] if not row_cells(line)]
        # A step's number may stand once above all its increments. Before the first table, the
        # input may be echoed.
        earlier = [line.text for line in gap[::-1]] if found else page.about[::-1]
        told = STEP.findall("\n".join([*_texts(page), *earlier]))
        number = int(told[0]) if told else found[-1].case.number if found else None
        page.case = Case(f"the one at line {page.title.number}", number)
        if found and _is_next_page(found[-1], page):
            found[-1].rows += page.rows
            found[-1].after = page.after
        else:
            found.append(page)
    if not all(table.case.number is not None for table in found):
        _count(found)
    return found


def _count(found: list[ListedTable]) -> None:
    """Unless a table's own rows may be the cases."""
    counts = Counter[str]()
    for table in found:
        counts[table.kind] += 1
        has_cases = re.search(r"(?i)\b(?:step|subcase|case)\b", " ".join(_texts(table)))
        table.case = Case(table.case.name, None if has_cases else counts[table.kind])


def _pages(
    lines: list[Line], is_heading: Callable[[str], object], above: list[Line]
) -> list[ListedTable]:
    """Fills `above` with the lines before the first."""
    pages: list[ListedTable] = []
    for line in lines:
        page = pages[-1] if pages else None
        in_header = page and not (page.rows or page.after)
        kind = without_numbers(line.text) if is_heading(line.text) else None
        if kind is not None and not (page and in_header and kind != page.kind):
            pages.append(ListedTable(line, kind, Case(), columns))
        elif not page:
            above.append(line)
        elif not page.after and row_cells(line):
            page.rows.append(line)
        elif in_header and _has_room(page) and not PAGE.search(line.text):
            page.header.append(line)
        else:
            page.after.append(line)
    return [page for page in pages if page.rows or page is pages[-1]]


def _has_room(page: ListedTable) -> bool:
    return sum(not COMMENT.match(line.text) for line in page.header) < MOST_HEADER_LINES


def _texts(table: ListedTable) -> list[str]:
    return [" ".join(PAGE.sub("", line.text).split()) for line in (table.title, *table.header)]


def _is_next_page(table: ListedTable, page: ListedTable) -> bool:
    """Whether this goes on with the table's rows, and is not another step or load case."""
    if _texts(table) != _texts(page) or not page.rows:
        return False
    first = labels(table.rows[0])
    if any(labels(line) == first for line in page.rows):
        return False
    is_paged = any(PAGE.search(line.text) for line in (*table.after, page.title))
    is_numbered = not re.search(r"[.,]", first[0])
    if not (is_paged or is_numbered):
        return False
    before, between = _top(table.about), _top(page.about)
    if before[: len(between)] == between[: len(before)] and (before or is_paged or not between):
        return not any(map(row_cells, table.after))
    if is_numbered and not any(map(STEP.search, between)):
        page.doubt = (
            f"the table at line {page.title.number} has other rows than the one at line "
            f"{table.title.number}, so it may be its next page:{page.rows[0]}\n  Write `case: all` "
            "to read both, or `case: last` if it is a later result."
        )
    return False


def _top(about: list[str]) -> list[str]:
    """From the heading upwards, as far as the page's number."""
    return [" ".join(t.split()) for t in takewhile(lambda t: not PAGE.search(t), reversed(about))]
