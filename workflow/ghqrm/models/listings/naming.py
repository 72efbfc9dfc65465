"""Finds the tables and the column that a user's words name."""

import re
from collections.abc import Sequence
from functools import cache

from ghqrm.language.names import listing
from ghqrm.models.listings.cells import in_words
from ghqrm.models.listings.tables import ListedColumn, ListedTable, Unsure

NUMBER = re.compile(r"-?\d+")


@cache
def spelling(words: str, is_strict: bool = False) -> re.Pattern[str]:
    """Whole words, in any case, however they are spaced: Nastran writes S T R E S S.

    Strictly, a word does not end at a hyphen or an underscore, so TIP is not found in TIP-2.
    """
    words = words.replace('"', " ").strip() or words  # as the listing has lost its quotes
    letters = r"[ \t]*".join(map(re.escape, "".join(words.split())))
    letters += "(?:e?s)?" * words[-1].islower()  # so that `force` asks which
    before, after = (
        (r"(?<![\w.-])", r"(?![\w-]|\.\w)") if is_strict else (r"(?<![^\W_])", r"(?!\w)")
    )
    pattern = before * words[0].isalnum() + letters + after * words[-1].isalnum()
    return re.compile(pattern, re.IGNORECASE)


def under_heading(tables: Sequence[ListedTable], heading: Sequence[str]) -> list[ListedTable]:
    """Words that stand in a title count before those in a job's label or a column's name."""
    found = list(tables)
    for words in heading:
        places = [lambda t: t.title.text, lambda t: "\n".join(_around(t))]
        fits = ([t for t in found if spelling(words).search(place(t))] for place in places)
        found = next(filter(None, fits), [])
        strictly = [t for t in found if spelling(words, True).search(t.title.text)]
        found = strictly or found
    return found


def longer_names(table: ListedTable, heading: Sequence[str]) -> list[str]:
    """A note where the heading's TIP was found only in a name such as TIP-2."""
    title = table.title.text
    found = (
        re.search(rf"{spelling(words).pattern}-\w+", title, re.IGNORECASE) for words in heading
    )
    return [
        f"has no heading with just '{words}', so the one with '{longer[0]}' was read."
        for words, longer in zip(heading, found, strict=True)
        if longer and not spelling(words, True).search(title)
    ]


def _around(table: ListedTable) -> list[str]:
    return [*table.about, *(line.text for line in table.header)]


def starts_with(table: ListedTable, words: str) -> bool:
    return f"{in_words(table.title.text).casefold()} ".startswith(f"{words.casefold()} ")


def may_have(table: ListedTable, column: str) -> bool:
    """For a table that cannot be parsed."""
    text = " ".join([table.title.text, *_around(table)]).casefold()
    return bool(NUMBER.fullmatch(column)) or any(word in text for word in _words(column))


def named_column(
    table: ListedTable, columns: Sequence[ListedColumn], wanted: str
) -> ListedColumn | None:
    """The whole name counts first, then a part of its lowest line, and then any of its words."""
    if NUMBER.fullmatch(wanted):
        return _numbered(table, columns, int(wanted))
    words = _words(wanted)
    together = re.compile(rf"\b{' ?'.join(''.join(words))}\b")
    apart = re.compile(r"\b" + r"\b.*\b".join(words) + r"\b")

    def is_whole(column: ListedColumn) -> bool:
        names = [column.name, *column.aliases, *" ".join(column.own).split("=")]
        names += ["frequency"] * ("CYCLES/TIME" in column.name)  # and not the one in radians
        return _squeezed(wanted) in map(_squeezed, names)

    fits = list(filter(is_whole, columns))
    for pattern, is_lowest in (
        ((together, True), (together, False), (apart, False)) if words else ()
    ):
        names = (" ".join(_words("".join(c.own[-1:]) if is_lowest else c.name)) for c in columns)
        fits = fits or [c for c, name in zip(columns, names, strict=True) if pattern.search(name)]
    if len(fits) > 1:
        raise Unsure(
            f"'{wanted}' fits several columns of the table at line {table.title.number}: "
            f"{names_of(fits)}.{_header(table)}\n  Give the whole name, or the column's number."
        )
    return fits[0] if fits else None


def _numbered(table: ListedTable, columns: Sequence[ListedColumn], number: int) -> ListedColumn:
    counted = columns[:number] if number > 0 else columns[number:]
    if abs(number) > len(columns):
        cause = f"has {len(columns)} columns, and so no column {number}"
    elif not all(column.is_full for column in counted):
        cause = f"has blank cells, or several lines to a row, so column {number} is in doubt"
    else:
        return counted[-1 if number > 0 else 0]
    names = f"\n  Give the column's name: {names_of(columns)}." * any(c.own for c in columns)
    raise Unsure(f"the table at line {table.title.number} {cause}:{table.rows[0]}{names}")


def no_such_column(table: ListedTable, columns: Sequence[ListedColumn], wanted: str) -> Unsure:
    start = f"no column is called '{wanted}' in the table at line {table.title.number}"
    if not any(column.own for column in columns):
        start = f"no name can be matched to the columns of the table at line {table.title.number}"
        return Unsure(f"{start}:{_header(table)}{table.rows[0]}\n  Give the column's number.")
    return Unsure(f"{start}:{_header(table)}\n  Its columns are {names_of(columns)}.")


def names_of(columns: Sequence[ListedColumn]) -> str:
    return listing(repr(column.name) for column in columns if column.own)


def _header(table: ListedTable) -> str:
    return "".join(map(str, table.header[-3:] or [table.title]))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _squeezed(name: str) -> str:
    return "".join(name.casefold().split())
