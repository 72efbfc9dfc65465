"""Finds the study's names, and their units, in a row of a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ghqrm.language.names import canonical
from ghqrm.models.table.cells import COMMENT_MARKS, Cell

WITH_UNIT = (
    re.compile(r"(.+?)[\s_]*[(\[]\s*(?:in )?(.*?)\s*[)\]]"),  # E (GPa), E [GPa]
    re.compile(r"(.+?)\s*(?:/|,| in )\s*(\S+)"),  # E / GPa, E in GPa
)
BRACKETS = re.compile(r"[(\[]\s*(?:in )?((?:[^()\[\]]|\([^()]*\))*?)\s*[)\]]")
# ANSYS's "P1 - E [Pa]"
PARAMETER = re.compile(r"\b(P\d+) - (.+?)(?=[\s,;]+P\d+ - |[\s,;]*$|(?<=\]))", re.IGNORECASE)
# COMSOL's "Sag (mm), Point: (0, 1)", which a CSV file may leave unquoted.
CUT_PLACE = re.compile(r"\0(Point: (?:\([^)]*\)|[^\0]*))")
LONGEST_HEADING = 200

Label = tuple[int, str, str | None]  # how far-fetched it is, the name, and the unit


@dataclass(frozen=True)
class HeaderColumn:
    index: int
    heading: str
    unit: str | None = None
    hints: tuple[str, ...] = ()  # words elsewhere that may be its unit, the likeliest first


def headings(cells: Sequence[Cell], spaced: bool) -> list[str]:
    """The cells as text, without the mark that makes a header a comment."""
    joined = "\0".join(" ".join(str(cell).split()) for cell in cells)
    joined = CUT_PLACE.sub(lambda place: place[0].replace("\0", ", "), joined)
    texts = [text[:LONGEST_HEADING] for text in joined.split("\0")]
    texts[0] = texts[0].lstrip(COMMENT_MARKS + " ")
    return texts[1:] if spaced and not texts[0] else texts


def legend_in(texts: Sequence[str]) -> dict[str, str]:
    """What each of ANSYS Workbench's parameters stands for, if this row says so."""
    return {found[1].upper(): found[0] for found in PARAMETER.finditer(" ".join(texts))}


def find_columns(
    texts: Sequence[str], wanted: Mapping[str, str], legend: Mapping[str, str] | None = None
) -> dict[str, list[HeaderColumn]]:
    """The columns that could be each name's. `wanted` gives the heading to look for.

    Letter case, spaces and hyphens count only where they tell two columns apart.
    """
    exact = {canonical(heading): name for name, heading in wanted.items()}
    loose: dict[str, list[str]] = {}
    for name, heading in wanted.items():
        loose.setdefault(_loosely(heading), []).append(name)
    ranked: dict[str, dict[tuple[int, bool], list[HeaderColumn]]] = {}
    for index, text in enumerate(texts):
        meaning = (legend or {}).get(text.upper(), text)
        for rank, label, unit in (*_labels(text), *_parameter_labels(meaning)):
            is_exact = canonical(label) in exact
            names = [exact[canonical(label)]] if is_exact else loose.get(_loosely(label), [])
            if len(names) == 1:
                columns = ranked.setdefault(names[0], {}).setdefault((rank, not is_exact), [])
                columns.append(HeaderColumn(index, meaning, unit))
                break
    return {name: ranked[name][min(ranked[name])] for name in wanted if name in ranked}


def _labels(text: str) -> Iterator[Label]:
    """Each way to split a heading into a name and a unit. "F/E" may well be neither."""
    yield 0, text, None
    text = canonical(text)
    for unit in BRACKETS.finditer(text):
        before, after = text[: unit.start()], text[unit.end() :]
        if after.lstrip().startswith((",", "@")):  # Sag (mm), Point: 5
            yield 2, before.strip(), unit[1]
        yield 2 if after else 0, before.rstrip(" _") + after, unit[1]
    for rank, form in enumerate(WITH_UNIT):
        if split := form.fullmatch(text):
            yield rank, split[1], split[2]


def _parameter_labels(text: str) -> Iterator[Label]:
    if parameter := PARAMETER.fullmatch(text):
        yield 3, parameter[1], None
        for part in (parameter[2], text):
            yield from ((3 + rank, label, unit) for rank, label, unit in _labels(part))


def _loosely(label: str) -> str:
    return re.sub(r"[\s_'-]", "", canonical(label).casefold())
