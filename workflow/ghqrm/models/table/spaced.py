"""Splits text whose cells are set apart by spaces, which headings may hold too."""

import io
import re
from collections.abc import Callable, Collection, Iterator
from itertools import islice

from ghqrm.language import limits
from ghqrm.models.table.cells import COMMENT_MARKS, Row

Split = Callable[[str], Iterator[Row]]

WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]{0,40}[)\]])?)')  # "E (GPa)" is one word
SPACED_WORDS = re.compile(r"\S+(?: \S+)*")
RUN = re.compile(rf"\s*[-+. ]*\d|[^{COMMENT_MARKS}].*\d\s+[-+.]*\d")
UNIT = r"[(\[](?:[^()\[\]]|\([^()]*\)){0,40}[)\]]"
PLACE = r"(?:, \w+: (?:\([^)]*\)|[\d.]+))?"  # COMSOL's ", Point: 5"


def splits(wanted: Collection[str]) -> Iterator[tuple[str, Split]]:
    """Each way to split, with the gap that its cells need. `wanted` has the headings to find."""
    yield " ", lambda text: _rows(text, WORD, WORD)
    yield "  ", lambda text: _rows(text, SPACED_WORDS, SPACED_WORDS)
    # COMSOL leaves a single space after a long heading or number.
    yield " ", lambda text: _rows(text, WORD, SPACED_WORDS)
    yield " ", lambda text: _rows(text, WORD, _phrase(wanted))


def _phrase(wanted: Collection[str]) -> re.Pattern[str]:
    """A wanted heading; or else words up to a unit, a wide gap or a wanted heading."""
    known = "|".join(map(re.escape, sorted(wanted, key=len, reverse=True)))
    known = rf"(?:{known})(?![^\s(\[,])"
    other = rf"\S+(?: (?!{known}|{UNIT})\S+)*"
    return re.compile(rf"[{COMMENT_MARKS}]|(?:{known}|{other})(?: ?{UNIT})?{PLACE}", re.IGNORECASE)


def _rows(text: str, in_runs: re.Pattern[str], in_headers: re.Pattern[str]) -> Iterator[Row]:
    for number, line in enumerate(io.StringIO(text), 1):
        word = in_runs if RUN.match(line) else in_headers
        words = islice(word.finditer(line), limits.TABLE_COLUMNS + 1)
        if cells := [found[found.lastindex or 0] for found in words]:
            yield number, list(cells)
