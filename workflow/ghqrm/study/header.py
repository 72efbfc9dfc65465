"""Finds the study's names, and their units, in a row of a table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ghqrm.study.grids import Cell
from ghqrm.study.names import canonical

COMMENT_MARKS = "#%!"
WITH_UNIT = (
    re.compile(r"(.+?)[\s_]*[(\[]\s*(?:in )?(.*?)\s*[)\]]"),  # E (GPa), E [GPa]
    re.compile(r"(.+?)\s*(?:/|,| in )\s*(\S+)"),  # E / GPa, E in GPa
)
LONGEST_HEADING = 200


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str | None = None


def headings(cells: Sequence[Cell], spaced: bool) -> list[str]:
    """The cells as text, without the mark that makes a header a comment."""
    texts = [" ".join(str(cell).split())[:LONGEST_HEADING] for cell in cells]
    texts[0] = texts[0].lstrip(COMMENT_MARKS + " ")
    return texts[1:] if spaced and not texts[0] else texts


def find_columns(texts: Sequence[str], wanted: Mapping[str, str]) -> dict[str, list[Column]]:
    """The columns that could be each name's. `wanted` gives the heading to look for.

    Letter case, spaces and hyphens count only where they tell two columns apart.
    """
    exact = {canonical(heading): name for name, heading in wanted.items()}
    loose: dict[str, list[str]] = {}
    for name, heading in wanted.items():
        loose.setdefault(_loosely(heading), []).append(name)
    ranked: dict[str, dict[tuple[int, bool], list[Column]]] = {}
    for index, text in enumerate(texts):
        for is_derived, label, unit in _labels(text):
            is_exact = canonical(label) in exact
            names = [exact[canonical(label)]] if is_exact else loose.get(_loosely(label), [])
            if len(names) == 1:
                columns = ranked.setdefault(names[0], {}).setdefault((is_derived, not is_exact), [])
                columns.append(Column(index, text, unit))
                break
    return {name: ranked[name][min(ranked[name])] for name in wanted if name in ranked}


def _labels(text: str) -> list[tuple[bool, str, str | None]]:
    """Each way to split a heading into a name and a unit. "F/E" may well be neither."""
    splits = [form.fullmatch(canonical(text)) for form in WITH_UNIT]
    return [
        (False, text, None),
        *((bool(rank), split[1], split[2]) for rank, split in enumerate(splits) if split),
    ]


def _loosely(label: str) -> str:
    return re.sub(r"[\s_'-]", "", canonical(label).casefold())
