"""Where a response's value was found in a solver's output, so that a user can check it."""

from msgspec import Struct

# Raise it when the same output and rule may give another value: stored runs are then read again.
READER_VERSION = 1


class Reading(Struct, frozen=True, omit_defaults=True):
    value: float
    file: str  # in the run's folder; run.log holds what the command printed
    count: int = 1  # of the values from which `match` chose
    line: int | None = None  # of the chosen value, counted from 1
    text: str | None = None  # that line
    source: str | None = None  # its table, column and case, or its JSON key, in words
    notes: list[str] = []  # sentences on what was left unread, such as the other subcases
