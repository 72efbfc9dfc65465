"""A response in JSON, which a solver may print among other lines."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ghqrm.language.numbers import marks_no_value, readings
from ghqrm.models.listings.tables import Absent, Cell, Selection, Unsure

OBJECT_START = re.compile(r"^(?=\{)", re.MULTILINE)  # an indented one may be part of another


def json_values(text: str, stdout: str | None, key: str, may_be_bare: bool) -> Selection:
    """`stdout`, where it is known, is `text` without what the solver printed on stderr."""
    documents = list(_documents(stdout or "")) or list(_documents(text))
    if not documents:
        raise Absent("is not JSON, and the response has no `pattern` or `heading`")
    found = [(value, source) for each, source in documents for value in _at(each, key, may_be_bare)]
    if not found:
        raise Absent(f"has no '{key}'")
    value, source = found[-1]
    # The last line is the result. Elsewhere, a later object may be a message of the same shape.
    is_last = (stdout if stdout and source in stdout else text).rstrip().endswith(source)
    if not is_last and any(other != value for other, _ in found):
        raise Unsure(
            f"it has {len(found)} objects with '{key}'. Print the result on the last line."
        )
    items = value if isinstance(value, list) and value else [value]
    line = _line(text, source, key.rpartition(".")[2])
    is_bare = not source.startswith("{")
    cells = [Cell(str(item), line) for item in items]
    return Selection(cells, "the whole text" if is_bare else f"the JSON key {key}")


def _documents(text: str) -> Iterator[tuple[Any, str]]:
    """The whole text if it is one value, or else each object that starts a line; with its text."""
    whole = text.strip()
    try:
        yield json.loads(whole), whole
    except (ValueError, RecursionError):
        yield from [(whole, whole)] if readings(whole) or marks_no_value(whole) else _objects(text)


def _objects(text: str) -> Iterator[tuple[Any, str]]:
    end = 0
    for start in (found.end() for found in OBJECT_START.finditer(text)):
        if start >= end:
            with suppress(ValueError, RecursionError):
                value, end = json.JSONDecoder().raw_decode(text, start)
                yield value, text[start:end]


def _at(value: Any, key: str, may_be_bare: bool) -> list[Any]:
    """The value at the key's path, or nothing."""
    if may_be_bare and not isinstance(value, dict):
        return [value]
    for part in [key] if isinstance(value, dict) and key in value else key.split("."):
        try:
            value = value[int(part)] if isinstance(value, list) else value[part]
        except (LookupError, TypeError, ValueError):
            return []
    return [value]


def _line(text: str, source: str, name: str) -> int | None:
    """That of the name if it stands once, or else that on which the JSON starts."""
    if (start := text.rfind(source)) < 0:
        return None
    quoted = json.dumps(name, ensure_ascii=False)
    return text.count("\n", 0, start + source.find(quoted) * (source.count(quoted) == 1)) + 1
