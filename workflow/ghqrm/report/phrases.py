"""Faces, amounts and files as they read in a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

from fea.problem import AXES
from ghqrm.report.number_format import quantity
from reliability.events.names import ONLY

Keys = Mapping[str, Any]


def face_words(face: Any, ids: Sequence[int], length_unit: str | None) -> str:
    """`ids` are those of the faces that it chose, if they are known."""
    if face is None:
        return "the whole part"
    choices = face if isinstance(face, list) else [face]
    given = [n for each in choices if isinstance(each, dict) for n in each.get("id", ())]
    others = [
        _choice(each, length_unit) for each in choices if isinstance(each, str) or "id" not in each
    ]
    if ids:
        return numbered(ids) + (f" ({'; '.join(others)})" if others else "")
    return joined([numbered(given)] * bool(given) + [f"the face {each}" for each in others])


def numbered(ids: Sequence[int]) -> str:
    return f"face{'s' * (len(ids) > 1)} {joined(list(map(str, ids)))}"


def _choice(choice: str | Keys, length_unit: str | None) -> str:
    if isinstance(choice, str):
        return f"named {choice}"

    def place(axis: str, at: Any) -> str:
        if isinstance(at, str):
            return f"the {'smallest' if at == 'min' else 'largest'} {axis}"
        return f"{axis} = {' to '.join(dict.fromkeys(amount(each, length_unit) for each in at))}"

    return "at " + joined([place(axis, at) for axis, at in choice.items()])


def amount(given: float | str, unit: str | None = None) -> str:
    """A formula gets no unit, which would read as one more factor."""
    return given if isinstance(given, str) else quantity(given, unit)


def vector(given: Sequence[float | str], unit: str | None = None, way: str = "along") -> str:
    parts = [f"{amount(v, unit)} {way} {axis}" for axis, v in zip(AXES, given, strict=True) if v]
    return joined(parts) or quantity(0, unit)


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def file_words(file: Keys) -> str:
    return f"{file['name']}, whose SHA-256 begins with {file['sha256'][:12]}."


def response_words(name: str) -> str:
    return "the limit state" if name == ONLY else name
