"""Reads a response from what a solver wrote: by a heading, a pattern, or a key of JSON."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ghqrm.language import limits
from ghqrm.language.errors import RunFailed, UserError
from ghqrm.language.names import shorten
from ghqrm.language.numbers import readings
from ghqrm.language.text import decode, read_bytes
from ghqrm.models.command.blocks import column_of_last_block
from ghqrm.models.context import RunContext
from ghqrm.models.kinds import Rule
from ghqrm.models.process import last_words

CHOICES: dict[str, Callable[[Sequence[float]], float]] = {
    "min": min,
    "max": max,
    "max_abs": lambda values: max(map(abs, values)),
}
EXPONENT = re.compile(r"[eEdD][-+]?\d")
LOOK_BACK = 40  # characters; no number is longer


def read_response(name: str, rule: Rule, context: RunContext) -> float:
    """A wrong rule for finding the value is a UserError, so it can never count as a failure."""
    where = rule.file or "the command's output"
    text = _text(rule.file, context)
    if rule.heading and rule.column:
        try:
            found = column_of_last_block(text, rule.heading, rule.column, rule.row)
        except LookupError as error:
            raise RunFailed(f"{where} {error}") from None
        except ValueError as error:
            raise UserError(f"{name}: {error}. The run's files are in {context.folder}") from None
    elif rule.pattern:
        matches = re.finditer(rule.pattern, text, re.MULTILINE)
        found = [_whole_number(match, name, context) for match in matches]
        if not found:
            raise RunFailed(f"the pattern for {name} matches nothing in {where}")
    else:
        found = _from_json(text, rule.key or name, where, may_be_bare=not rule.key)
    found = found[:1] if rule.match == "first" else found[-1:] if rule.match == "last" else found
    values = [_number(item, f"{name} in {where}") for item in found]
    if rule.match is None and len(set(values)) > 1:
        raise UserError(
            f"{name} has {len(values)} values in {where}, from {values[0]:g} to {values[-1]:g}. "
            "Say which with `match: last`, first, min, max or max_abs. "
            f"The run's files are in {context.folder}"
        )
    return CHOICES[rule.match](values) if rule.match in CHOICES else values[0]


def _text(file: str | None, context: RunContext) -> str:
    path = context.folder / file if file else context.log
    if not path.exists():
        raise RunFailed(f"it did not write {file}{last_words(context)}")
    try:
        text = decode(read_bytes(path, limits.RESPONSE_FILE_BYTES))
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    if not text.strip():
        raise RunFailed(f"it left {file} empty" if file else "it printed nothing")
    return text


def _whole_number(match: re.Match[str], name: str, context: RunContext) -> str:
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
        raise UserError(
            f"the pattern for {name} takes '{match[1]}', only a part of the number in {around!r}. "
            rf"Use \s(\S+) for a whole number. The run's files are in {context.folder}"
        )
    return match[1]


def _from_json(text: str, key: str, where: str, may_be_bare: bool) -> list[Any]:
    value = _json_in(text, where)
    if may_be_bare and not isinstance(value, dict):
        return value if isinstance(value, list) and value else [value]
    for part in [key] if isinstance(value, dict) and key in value else key.split("."):
        try:
            value = value[int(part)] if isinstance(value, list) else value[part]
        except (LookupError, TypeError, ValueError):
            raise RunFailed(f"{where} has no '{key}'") from None
    return value if isinstance(value, list) and value else [value]


def _json_in(text: str, where: str) -> Any:
    """The whole text, or an object on its last line, after whatever the solver printed first."""
    last_line = text.strip().rpartition("\n")[2]
    for candidate in (text, last_line) if last_line.startswith("{") else (text,):
        with suppress(ValueError, RecursionError):
            return json.loads(candidate)
    if len(text.split()) == 1:
        return text.strip()
    raise RunFailed(f"{where} is not JSON, and the response has no `pattern`")


def _number(item: Any, label: str) -> float:
    found = readings(str(item).strip().rstrip(",;"))
    # A solver does not group thousands with points, so only 1,234 is in doubt.
    if len(found) == 1 or (found and "," not in str(item).strip().rstrip(",")):
        return next(iter(found.values()))
    if found:
        raise UserError(f"{label} is '{item}', where the comma could be a decimal mark or not")
    raise RunFailed(f"{label} is '{shorten(str(item))}', not a finite number")
