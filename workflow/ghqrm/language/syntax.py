"""The grammar of expressions: text in, steps in postfix order out."""

import re
from dataclasses import dataclass
from typing import NoReturn

from ghqrm.language import limits
from ghqrm.language.names import NAME, shorten

TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})"
    r"|(?P<symbol>\*\*|[<>=!]=|\S)"
)
TYPESET = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "≤": "<=", "≥": ">="})
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
NEGATIVE = "unary -"
HINTS = {
    ",": "Write decimals with a point, and no thousands separator.",
    "=": "Give the right-hand side alone.",
    "[": "Use round brackets.",
    "{": "Use round brackets.",
    "if": "Write where(condition, a, b).",
    "and": "Multiply the comparisons: (a < 1) * (b < 2).",
    "or": "Write max(a < 1, b < 2).",
}


@dataclass(frozen=True)
class Call:
    """An operator or a function, applied to the last `count` values."""

    function: str
    count: int


Step = float | str | Call  # a number, a name, or a call


def parse(text: str) -> list[Step]:
    """Raises ValueError, with the place, for anything but arithmetic."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ValueError(
            f"the expression has {len(text):,} characters; "
            f"the limit is {limits.EXPRESSION_CHARACTERS:,}"
        )
    if not text.strip():
        raise ValueError("the expression is empty")
    return _Parser(text.translate(TYPESET)).read()


class _Parser:
    """Recursive descent, one method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = list(TOKEN.finditer(text))[::-1]
        self._steps: list[Step] = []
        self._depth = 0

    def read(self) -> list[Step]:
        self._comparison()
        if self._tokens:
            self._refuse()
        return self._steps

    def _take(self, *symbols: str) -> str | None:
        found = self._tokens and self._tokens[-1][0] in symbols
        return self._tokens.pop()[0] if found else None

    def _comparison(self) -> None:
        self._sum()
        if symbol := self._take(*COMPARISONS):
            self._sum()
            self._steps.append(Call(symbol, 2))
            if self._take(*COMPARISONS):
                raise ValueError("comparisons cannot be chained. Write (a < x) * (x < b).")

    def _sum(self) -> None:
        self._product()
        while symbol := self._take("+", "-"):
            self._product()
            self._steps.append(Call(symbol, 2))

    def _product(self) -> None:
        self._signed_power()
        while symbol := self._take("*", "/"):
            self._signed_power()
            self._steps.append(Call(symbol, 2))

    def _signed_power(self) -> None:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            raise ValueError(f"the expression nests more than {limits.EXPRESSION_DEPTH} deep")
        if sign := self._take("+", "-"):
            self._signed_power()
            if sign == "-":
                self._steps.append(Call(NEGATIVE, 1))
        else:
            self._operand()
            if self._take("^", "**"):
                self._signed_power()
                self._steps.append(Call("^", 2))
        self._depth -= 1

    def _operand(self) -> None:
        if self._take("("):
            self._comparison()
            self._close()
        elif not self._tokens or self._tokens[-1]["symbol"]:
            self._refuse()
        elif (token := self._tokens.pop())["number"]:
            self._steps.append(float(token[0].lower().replace("d", "e")))
        elif self._take("("):
            self._steps.append(Call(token[0], self._arguments()))
        else:
            self._steps.append(token[0])

    def _arguments(self) -> int:
        count = 0
        while count == 0 or self._take(","):
            self._comparison()
            count += 1
        self._close()
        return count

    def _close(self) -> None:
        if not self._tokens:
            raise ValueError("a closing bracket is missing")
        if not self._take(")"):
            self._refuse()

    def _refuse(self) -> NoReturn:
        if not self._tokens:
            raise ValueError("the expression ends too early")
        token = self._tokens[-1]
        hint = HINTS.get(token[0], "")
        if not hint and (not token["symbol"] or token[0] == "("):
            hint = "An operator such as * is missing."
        before = self._text[: token.start()].strip()[-30:]
        place = f"after '{before}'" if before else "at the start"
        raise ValueError(f"unexpected {shorten(token[0])!r} {place}. {hint}".strip())
