"""{{E}}, {{E/1e6}} and {{E:12.5e}} in a solver's input files and arguments."""

import re
from collections.abc import Iterable

from ghqrm.language.expression import Expression
from ghqrm.language.text import wide_encoding

# Braces with no name inside, such as {{1, 2}}, belong to the solver's own language.
PLACEHOLDER = re.compile(r"\{\{(?=[^{}\n]*?(?<![\w.])[^\W\d])([^{}\n]*)\}\}")
FORMAT = re.compile(r"[<>]?[-+]?#?(?P<width>\d{0,3})(?:(?:\.\d{1,2})?[eEfFgG]|d)")


class Placeholder:
    """The text between the braces. Wrong text is a ValueError."""

    def __init__(self, text: str, names: Iterable[str]) -> None:
        formula, colon, self.format = (part.strip() for part in text.partition(":"))
        self.expression = Expression(formula, names)
        parts = FORMAT.fullmatch(self.format)
        if colon and not parts:
            raise ValueError(f"'{self.format}' is not a format, such as .12e, 10.4f or d")
        self._width = int(parts["width"] or 0) if parts else 0

    def text(self, value: float) -> str:
        """Every digit, unless there is a format. A value must fit the format's width."""
        if not self.format:
            return repr(value)
        if self.format.endswith("d") and not value.is_integer():
            raise ValueError(f"{value!r} is not a whole number")
        text = format(int(value) if self.format.endswith("d") else value, self.format)
        if 0 < self._width < len(text):
            raise ValueError(f"{text} is wider than {self._width} characters")
        if value and not float(text):
            raise ValueError(f"this format turns {value!r} into {text.strip()}")
        return text


def template_text(data: bytes) -> str:
    """Bytes that are not UTF-8 pass through unchanged, as do the line ends."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, errors="replace")
    return data.decode("utf-8-sig", errors="surrogateescape")


def template_bytes(text: str) -> bytes:
    return text.encode("utf-8", errors="surrogateescape")
