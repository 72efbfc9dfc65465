"""Numbers as people, spreadsheets and Fortran programs write them."""

import math
import re

FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~"))}
PLAIN = FULL_WIDTH | str.maketrans("−–‐‑’", "----'")
STILL_TO_RUN = "?"  # where a table with spaces can have no empty cell
NO_VALUE = re.compile(
    r"[-+]?(?:[qs]?nan(?:\(\w*\))?|inf(?:inity)?|1\.#[a-z]+\d*)|\*+|n/?a|#[a-z/0]+[!?]?"
    r"|fail(?:ed|ure)?|error|crash(?:ed)?|diverged|timeout|none|null",
    re.IGNORECASE,
)


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+(?:[{decimal}]\d*)?"
    with_mark = rf"\d+[{decimal}]\d*|[{decimal}]\d+"
    return re.compile(
        rf"(?P<sign>[-+]?) ?(?:(?P<grouped>{grouped})"
        rf"|(?P<plain>{with_mark}|\d+)(?:[eEdD](?P<power>[-+]?\d+))?"
        # Fortran drops the E from a three-digit exponent, and Nastran from any.
        rf"|(?P<short>{with_mark})(?P<short_power>[-+]\d{{1,3}}))",
        re.ASCII,
    )


MARKS = {"point": (".", ","), "comma": (",", ".")}  # for decimals, and for thousands
GRAMMARS = {name: _grammar(*marks) for name, marks in MARKS.items()}


def readings(text: str) -> dict[str, float]:
    """The finite value with a decimal "point" and with a decimal "comma", where there is one."""
    text = text.strip().translate(PLAIN).removeprefix("'")
    found = {}
    for name, (decimal, group) in MARKS.items():
        if parts := GRAMMARS[name].fullmatch(text):
            digits = re.sub(
                f"[{group} ']", "", parts["grouped"] or parts["plain"] or parts["short"]
            )
            power = parts["power"] or parts["short_power"] or 0
            value = float(f"{parts['sign']}{digits.replace(decimal, '.')}e{power}")
            if math.isfinite(value):
                found[name] = value
    return found


def marks_no_value(text: str) -> bool:
    """Whether this is how a solver, a spreadsheet or a person says that a run gave nothing."""
    return bool(NO_VALUE.fullmatch(text.strip()))


def marks_collapse(text: str) -> bool:
    return text.strip().casefold() in ("collapsed", "collapse")
