"""Names of variables, constants and responses, and help with a misspelt one."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

NAME = re.compile(r"[^\W\d]\w*")
MOST_LISTED = 20


def canonical(name: str) -> str:
    """One spelling for letters that look the same, such as the micro sign and mu."""
    return unicodedata.normalize("NFKC", name)


def natural_order(name: str) -> tuple[str, str]:
    """A key that sorts x2 before x10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name), name


def nearest(word: str, choices: Iterable[str]) -> str | None:
    folded = {canonical(choice).casefold(): choice for choice in choices}
    close = difflib.get_close_matches(canonical(word).casefold(), folded, n=1)
    return folded[close[0]] if close else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence with the nearest choice, or with all of them when none is near."""
    choices = list(choices)
    if match := nearest(word, choices):
        return f"Did you mean '{match}'?"
    return f"Valid here: {listing(choices)}." if choices else "No name is valid here."


def listing(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(names[:MOST_LISTED]) + (", ..." if len(names) > MOST_LISTED else "")


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."
