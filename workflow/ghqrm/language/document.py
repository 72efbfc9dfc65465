"""A YAML file as mappings, lists and text, with the line of each key.

Scalars stay text, since YAML's own guesses read `no` as false, `010` as 8 and `1e6` as a word.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from ghqrm.language import limits
from ghqrm.language.errors import StudyError
from ghqrm.language.names import shorten
from ghqrm.language.text import decode, read_bytes, unicode_encoding

Keys = tuple[str | int, ...]

LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
NULLS = ("", "~", "null", "Null", "NULL")
MERGE = "<<"
PLAIN_TAGS = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)")
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
HINTS = {
    "escape": "Put text that has a backslash in single quotes.",
    "hexdecimal": "Put text that has a backslash in single quotes.",
    "mapping values": "Check the indentation, and put text that has ': ' in quotes.",
    "expected key": "Check the indentation and the quotes.",
    "nesting depth": f"The limit is {limits.YAML_DEPTH}.",
    "expected ':'": "A key needs a colon and a space after it.",
}


@dataclass(frozen=True)
class Document:
    path: Path
    content: Any
    lines: dict[Keys, int]
    blank: set[Keys]  # keys with nothing after the colon
    is_unicode: bool = True

    def error(self, keys: Sequence[str | int], cause: str) -> StudyError:
        """The error "file, line N: key: cause". A missing key has the line of its section."""
        known = (tuple(keys[:length]) for length in range(len(keys), -1, -1))
        line = next((self.lines[start] for start in known if start in self.lines), 1)
        return _error(self.path, line, keys, cause)


def read_document(path: Path) -> Document:
    try:
        data = read_bytes(path, limits.STUDY_BYTES)
    except ValueError as error:
        raise StudyError(f"{path}: {error}") from None
    text = decode(data)
    if control := CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise _error(path, line, (), f"{control[0]!r} has no place in a YAML text file")
    try:
        document = _Reader(path, yaml.parse(text, LOADER)).read()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text.split("\n"), error) from None
    return replace(document, is_unicode=unicode_encoding(data) is not None)


def _error(path: Path, line: int, keys: Sequence[str | int], cause: str) -> StudyError:
    parts = (f"[{key + 1}]" if isinstance(key, int) else f".{shorten(key)}" for key in keys)
    key = "".join(parts).removeprefix(".")
    return StudyError(f"{path}, line {line}: {key + ': ' if key else ''}{cause}")


def _syntax_error(path: Path, lines: list[str], error: yaml.MarkedYAMLError) -> StudyError:
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    cause = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line + 1 != line:
        cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
    hint = next((hint for words, hint in HINTS.items() if words in str(error.problem)), "")
    if lines[line - 1].startswith("```"):
        hint = "Delete the lines with ```."
    if re.match(r" *\t", lines[line - 1]):
        hint = "Indent with spaces, not tabs."
    return _error(path, line, (), f"{cause}. {hint}".strip())


class _Reader:
    """Builds values from the parser's events, and stops as soon as a limit is passed."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path, self._events = path, events
        self._lines: dict[Keys, int] = {}
        self._blank: set[Keys] = set()
        self._anchors: dict[str, tuple[Any, int]] = {}  # a value, and how many it holds
        self._values = self._aliases = 0

    def read(self) -> Document:
        content = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if value is not None and content is not None:
                    raise self._refuse(event, (), "a file holds one study, but '---' starts more")
                content = content if value is None else value
        return Document(self._path, content, self._lines, self._blank)

    def _refuse(self, event: Any, keys: Keys, cause: str) -> StudyError:
        return _error(self._path, event.start_mark.line + 1, keys, cause)

    def _value(self, event: Any, keys: Keys) -> Any:
        self._lines.setdefault(keys, event.start_mark.line + 1)
        if len(keys) > limits.YAML_DEPTH:
            raise self._refuse(
                event, keys[:1], f"nested too deep; the limit is {limits.YAML_DEPTH}"
            )
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, keys)
        if event.tag and not PLAIN_TAGS.fullmatch(event.tag):
            raise self._refuse(event, keys, f"the YAML tag {shorten(event.tag)} is not allowed")
        before = self._values
        self._count(event, keys, 1)
        if isinstance(event, yaml.MappingStartEvent):
            value: Any = self._mapping(keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*keys, i)) for i, item in enumerate(self._until_end())]
        else:
            value = None if not event.style and event.value in NULLS else event.value
            if not event.style and not event.value:
                self._blank.add(keys)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, keys: Keys, values: int) -> None:
        self._values += values
        if self._values > limits.YAML_VALUES:
            cause = f"the file passes the limit of {limits.YAML_VALUES:,} values, aliases included"
            raise self._refuse(event, keys[:1], cause)

    def _alias(self, event: Any, keys: Keys) -> Any:
        self._aliases += 1
        if self._aliases > limits.YAML_ALIASES:
            raise self._refuse(event, keys, f"past the limit of {limits.YAML_ALIASES:,} aliases")
        if event.anchor not in self._anchors:
            raise self._refuse(event, keys, f"the alias *{event.anchor} has no anchor before it")
        value, size = self._anchors[event.anchor]
        self._count(event, keys, size)
        return value

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._until_end():
            if not isinstance(event, yaml.ScalarEvent):
                raise self._refuse(event, keys, "a key must be text. Put {{...}} in quotes.")
            key = event.value
            if key in mapping:
                cause = f"repeated key; it is also on line {self._lines[(*keys, key)]}"
                raise self._refuse(event, (*keys, key), cause)
            self._lines[(*keys, key)] = event.start_mark.line + 1
            mapping[key] = self._value(next(self._events), (*keys, key))
            if (*keys, key) in self._blank and (slip := _typing_slip(key)):
                raise self._refuse(event, keys, slip)
        return self._merged(mapping, keys) if MERGE in mapping else mapping

    def _merged(self, mapping: dict[str, Any], keys: Keys) -> dict[str, Any]:
        sources = mapping.pop(MERGE)
        merged: dict[str, Any] = {}
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, dict):
                line = self._lines[(*keys, MERGE)]
                raise _error(self._path, line, keys, f"{MERGE} takes a mapping")
            merged |= {key: value for key, value in source.items() if key not in merged}
        return merged | mapping


def _typing_slip(key: str) -> str | None:
    """Inside braces, YAML reads the 5 of `1,5`, and all of `mean:1`, as a key with no value."""
    if key[:1].isdigit():
        return f"',{shorten(key)}': write decimals with a point, and no thousands separator"
    return f"'{shorten(key)}' needs a space after the colon" if ":" in key else None
