"""The failure modes in an expression: what stands under its `min` and `max`.

They are drawn out of sums, and of products with a factor of one sign, so `1 - max(a, b)/fy` is
the least of `1 - a/fy` and `1 - b/fy`. Anywhere else, they stay inside one margin.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ghqrm.language.syntax import COMPARISONS, NEGATIVE, Call, parse

MOST_MARGINS = 200
ATOM = 5
PRECEDENCE = dict.fromkeys(COMPARISONS, 0) | {"+": 1, "-": 1, "*": 2, "/": 2, NEGATIVE: 3, "^": 4}
OPPOSITE = {"min": "max", "max": "min"}


@dataclass(frozen=True)
class Split:
    """An expression. If it has parts, it equals their `min` or their `max`."""

    text: str
    precedence: int = ATOM
    function: str | None = None
    parts: tuple["Split", ...] = ()

    @property
    def count(self) -> int:
        return sum(part.count for part in self.parts) or 1

    @property
    def margins(self) -> list[str]:
        return [text for part in self.parts for text in part.margins] or [self.text]


def split(text: str, sign_of: Callable[[str], int]) -> Split:
    """`sign_of` gives 1 or −1 for an expression that always has that sign, and else 0."""
    stack: list[Split] = []
    for step in parse(text):
        if isinstance(step, Call):
            stack[-step.count :] = [_applied(step.function, stack[-step.count :], sign_of)]
        else:
            stack.append(Split(step if isinstance(step, str) else repr(step).removesuffix(".0")))
    return stack[0] if stack[0].parts and stack[0].count <= MOST_MARGINS else Split(text)


def _applied(function: str, arguments: list[Split], sign_of: Callable[[str], int]) -> Split:
    whole = _written(function, arguments)
    if function in OPPOSITE:
        return _gate(whole, function, arguments)
    if arguments[0].count * arguments[-1].count > MOST_MARGINS and len(arguments) > 1:
        return whole
    for place, inner in enumerate(arguments):
        if inner.function and (slope := _slope(function, place, arguments, sign_of)):
            before, after = arguments[:place], arguments[place + 1 :]
            parts = [_applied(function, [*before, part, *after], sign_of) for part in inner.parts]
            return _gate(whole, inner.function if slope > 0 else OPPOSITE[inner.function], parts)
    return whole


def _slope(function: str, place: int, arguments: list[Split], sign_of: Callable[[str], int]) -> int:
    """Whether the function rises or falls with the argument in that place; 0 if it may do both."""
    if function == NEGATIVE or (function, place) == ("-", 1):
        return -1
    if function == "*" or (function, place) == ("/", 0):
        return sign_of(arguments[1 - place].text)
    return int(function in ("+", "-"))


def _gate(whole: Split, function: str, parts: list[Split]) -> Split:
    flat = (each for p in parts for each in (p.parts if p.function == function else [p]))
    return Split(whole.text, whole.precedence, function, tuple(dict.fromkeys(flat)))


def _written(function: str, arguments: list[Split]) -> Split:
    if (level := PRECEDENCE.get(function)) is None:
        return Split(f"{function}({', '.join(each.text for each in arguments)})")

    def inside(argument: Split, least: int) -> str:
        return argument.text if argument.precedence >= least else f"({argument.text})"

    right = inside(arguments[-1], level + 1)
    if function == NEGATIVE:
        return Split(f"-{right}", level)
    left = inside(arguments[0], level if level in (1, 2) else level + 1)
    return Split(f"{left} {function} {right}" if level < 2 else f"{left}{function}{right}", level)
