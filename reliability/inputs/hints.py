"""Hints that mend a slip of the fingers, and never offer a word that merely looks alike."""

import re
import unicodedata
from collections.abc import Mapping
from os.path import commonprefix


def plain(word: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", word).lower())


def did_you_mean(word: str, meanings: Mapping[str, str]) -> str:
    """Empty unless all the spellings within one slip of `word` mean the same."""
    near = {meant for known, meant in meanings.items() if _is_slip(plain(word), plain(known))}
    return f"; did you mean '{near.pop()}'?" if len(near) == 1 else ""


def _is_slip(word: str, known: str) -> bool:
    """One letter dropped, added, changed or swapped with its neighbour."""
    start = len(commonprefix([word, known]))
    end = len(commonprefix([word[start:][::-1], known[start:][::-1]]))
    typed, meant = word[start : len(word) - end], known[start : len(known) - end]
    if len(typed) == len(meant) != 1:
        return len(typed) <= 2 and typed == meant[::-1]
    if max(len(typed), len(meant)) > 1 or max(len(word), len(known)) < 4:
        return False
    # A new letter at either end is likelier a qualifier: frechet_l, lnormal, sigma2, pearson5.
    return not typed or bool(start and end) or word in (known + known[-1], known + "s")
