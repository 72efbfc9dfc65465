"""Reads the responses from what a solver wrote: by a heading, a pattern, or a key of JSON."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from ghqrm.language import limits
from ghqrm.language.errors import RunFailed, Unreadable, UserError
from ghqrm.language.names import shorten
from ghqrm.language.numbers import readings
from ghqrm.language.text import decode, read_bytes
from ghqrm.language.wording import NOT_READ, REREAD_ADVICE
from ghqrm.models.command.json_output import json_values
from ghqrm.models.context import LOG_NAME, STDOUT_NAME
from ghqrm.models.kinds import Rule
from ghqrm.models.listings.reader import read_column
from ghqrm.models.listings.tables import Absent, Cell, Selection, Unsure
from ghqrm.models.process import last_words
from ghqrm.models.reading import Reading
from ghqrm.models.written import OUR_REMARKS

RANKS: dict[str, Callable[[float], float]] = {"min": lambda x: -x, "max": float, "max_abs": abs}
EXPONENT = re.compile(r"[eEdD][-+]?\d")
PLAIN_NUMBER = re.compile(r"-?[0-9]{1,9}\.[0-9]*(?:[eE][-+][0-9][0-9])?")
LOOK_BACK = 40  # characters; no number is longer
LONGEST_LINE = 200  # that is shown


def read_responses(rules: Mapping[str, Rule], folder: Path) -> dict[str, Reading]:
    """Raises RunFailed if the solver wrote no value, and Unreadable if a rule is at fault."""
    text_of, found = cache(lambda file: _text(folder, file)), {}
    for name, rule in rules.items():
        where = rule.file or "the command's output"
        try:
            found[name] = _reading(name, rule, *_selection(name, rule, folder, text_of))
        except Absent as error:
            raise RunFailed(f"{NOT_READ}: for {name}, {where} {error}") from None
        except Unsure as error:
            raise Unreadable(
                f"{name} cannot be read from {where}: {error}\n"
                f"  The run's files are in {folder}\n  {REREAD_ADVICE}"
            ) from None
    return found


def _selection(
    name: str, rule: Rule, folder: Path, text_of: Callable[[str], str]
) -> tuple[Selection, str]:
    text = text_of(rule.file or LOG_NAME)
    if rule.heading and rule.column:
        status = (folder / (rule.file or LOG_NAME)).with_suffix(".sta")
        steps = decode(status.read_bytes()) if status.is_file() else ""
        return read_column(text, rule.heading, rule.column, rule.row, rule.case, steps), text
    if rule.pattern:
        return _matches(text, rule.pattern), text
    stdout = folder / STDOUT_NAME
    alone = decode(stdout.read_bytes()) if rule.is_printed_json and stdout.exists() else None
    return json_values(text, alone, rule.key or name, may_be_bare=not rule.key), text


def _reading(name: str, rule: Rule, selection: Selection, text: str) -> Reading:
    file, cells, lines = rule.file or LOG_NAME, selection.cells, text.split("\n")
    cells = cells[:1] if rule.match == "first" else cells[-1:] if rule.match == "last" else cells
    values = [_number(cell, name, file) for cell in cells]
    if rule.match is None and len(set(values)) > 1:
        raise Unsure(
            f"it has {len(values)} values, from {min(values):g} to {max(values):g}. "
            "Say which with `match: last`, first, min, max or max_abs."
        )
    rank = RANKS.get(rule.match or "", float)
    value, cell = max(zip(values, cells, strict=True), key=lambda pair: rank(pair[0]))
    return Reading(
        value=abs(value) if rule.match == "max_abs" else value,
        file=file,
        count=len(selection.cells),
        line=cell.line,
        text=shorten(lines[cell.line - 1].strip(), LONGEST_LINE) if cell.line else None,
        source=selection.source,
        notes=[f"For {name}, {file} {note}" for note in selection.notes],
    )


def _text(folder: Path, file: str) -> str:
    path, is_log = folder / file, file == LOG_NAME
    if not path.exists():
        raise RunFailed(f"{NOT_READ}: it did not write {file}{last_words(folder / LOG_NAME)}")
    try:
        text = decode(read_bytes(path, limits.RESPONSE_FILE_BYTES))
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    text = OUR_REMARKS.split(text)[0] if is_log else text
    if not text.strip():
        raise RunFailed(
            f"{NOT_READ}: it " + ("printed nothing" if is_log else f"left {file} empty")
        )
    return text


def _matches(text: str, pattern: str) -> Selection:
    cells, line, position = [], 1, 0
    for match in re.finditer(pattern, text, re.MULTILINE):
        start = max(match.start(1), match.start())
        line, position = line + text.count("\n", position, start), start
        cells.append(Cell(_whole_number(match), line))
    if not cells:
        raise Absent("matches nothing with the pattern")
    return Selection(cells, f"the pattern {pattern}")


def _whole_number(match: re.Match[str]) -> str:
    """Catch a pattern such as ([0-9.]+), which would take 1.5 from 1.5E-03."""
    text, (start, end) = match.string, match.span(1)
    if not match[1]:
        return ""
    lacks_exponent = match[1][-1] in "0123456789." and EXPONENT.match(text, end)
    lacks_start = match[1].isdigit() and re.search(
        r"\d(?:\.\d*|[eEdD][-+]?\d*)$", text[max(0, start - LOOK_BACK) : start]
    )
    if lacks_exponent or lacks_start:
        around = text[max(0, start - 20) : end + 8].strip()
        raise Unsure(
            f"the pattern takes '{match[1]}', only a part of the number in {around!r}. "
            r"Use \s(\S+) for a whole number."
        )
    return match[1]


def _number(cell: Cell, name: str, file: str) -> float:
    text = cell.text.strip().rstrip(",;")
    if PLAIN_NUMBER.fullmatch(text):  # far quicker, for a table of a million rows
        return float(text)
    found, place = readings(text), f", line {cell.line}" * bool(cell.line)
    # A solver does not group thousands with points, so only 1,234 is in doubt.
    if len(found) == 1 or (found and "," not in text):
        return next(iter(found.values()))
    if found:
        raise Unsure(f"it is '{text}'{place}, where the comma could be a decimal mark or not.")
    raise RunFailed(f"{name} is '{shorten(text)}', not a finite number, in {file}{place}")
