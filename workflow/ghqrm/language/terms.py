"""The terms of an expression, with their values at some points, to judge their sizes by."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ghqrm.language.expression import BUILT_IN, FUNCTIONS, OPERATORS
from ghqrm.language.names import canonical
from ghqrm.language.syntax import NEGATIVE, Call, parse

SUM = ("+", "-", NEGATIVE)
PRODUCT = ("*", "/", NEGATIVE)


@dataclass(frozen=True, eq=False)
class Term:
    """`value` is NaN where it depends on a name without one, such as a model's response."""

    value: NDArray[np.float64]
    names: tuple[str, ...] = ()
    function: str | None = None
    arguments: tuple["Term", ...] = ()

    def operands(self, functions: Collection[str]) -> list["Term"]:
        """What a chain of these functions joins: a, b and c of a - (b + c)."""
        found, waiting = [], [self]
        while waiting:
            term = waiting.pop()
            if term.function in functions:
                waiting += reversed(term.arguments)
            else:
                found.append(term)
        return found

    def chains(self, functions: Collection[str]) -> Iterator[list["Term"]]:
        """The operands of every such chain, at any depth."""
        waiting = [self]
        while waiting:
            operands = waiting.pop().operands(functions)
            if len(operands) > 1:
                yield operands
            waiting += [argument for term in operands for argument in term.arguments]


def read_term(text: str, values: Mapping[str, ArrayLike]) -> Term:
    """For text that `Expression` has accepted."""
    spelt = {canonical(name): name for name in values}
    stack: list[Term] = []
    for step in parse(text):
        if isinstance(step, Call):
            stack[-step.count :] = [applied(step.function, tuple(stack[-step.count :]))]
        elif isinstance(step, str):
            name = spelt.get(canonical(step), step)
            value = values.get(name, BUILT_IN.get(name, math.nan))
            stack.append(Term(np.asarray(value, float), (name,)))
        else:
            stack.append(Term(np.asarray(step)))
    return stack[0]


def applied(function: str, arguments: tuple[Term, ...]) -> Term:
    call = OPERATORS.get(function) or FUNCTIONS[function][0]
    with np.errstate(all="ignore"):
        value = np.asarray(call(*(term.value for term in arguments)), float)
    names = tuple(dict.fromkeys(name for term in arguments for name in term.names))
    return Term(value, names, function, arguments)
