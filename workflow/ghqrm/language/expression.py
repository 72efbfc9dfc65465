"""A user's formula, evaluated on numbers or arrays. Its text never runs as Python."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ghqrm.language.names import canonical, listing, nearest, shorten, suggestion
from ghqrm.language.syntax import COMPARISONS, NEGATIVE, Call, Step, parse

Function = Callable[..., Any]


def _comparison(test: Function) -> Function:
    """1 or 0, but NaN stays NaN, so that an undefined value can never pass as safe."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _where(condition: ArrayLike, if_true: ArrayLike, if_false: ArrayLike) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition, if_true, if_false))


OPERATORS: dict[str, Function] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    NEGATIVE: np.negative,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
}
_OF_ONE = (
    "abs sqrt cbrt exp log log10 log2 sin cos tan asin acos atan arcsin arccos arctan "
    "sinh cosh tanh radians degrees sign floor ceil"
)
# Each function with its number of arguments; None stands for two or more.
FUNCTIONS: dict[str, tuple[Function, int | None]] = {
    **{name: (getattr(np, name), 1) for name in _OF_ONE.split()},
    "ln": (np.log, 1),
    "pow": (np.power, 2),
    "atan2": (np.arctan2, 2),
    "hypot": (lambda *values: reduce(np.hypot, values), None),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (_where, 3),
}
_CALLS = OPERATORS | {name: function for name, (function, _) in FUNCTIONS.items()}
BUILT_IN = {"pi": math.pi, "π": math.pi}


class Expression:
    """Arithmetic on `names`, or on any names if that is None. Wrong text is a ValueError.

    A name of the user's hides a built-in one. The attribute `names` holds those that are used,
    in order of first use.
    """

    def __init__(self, text: str, names: Iterable[str] | None = None) -> None:
        known = None if names is None else {canonical(name): name for name in names}
        self.text = text
        self._steps: list[Step] = []
        for step in parse(text):
            self._add(_resolve(step, known) if isinstance(step, str) else step)
        self.names = tuple(dict.fromkeys(step for step in self._steps if isinstance(step, str)))

    @property
    def is_comparison(self) -> bool:
        last = self._steps[-1]
        return isinstance(last, Call) and last.function in COMPARISONS

    def __call__(self, values: Mapping[str, ArrayLike]) -> NDArray[np.float64]:
        """The value in the shape of `values`; NaN or infinite where it is undefined."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, Call):
                    stack[-step.count :] = [_CALLS[step.function](*stack[-step.count :])]
                else:
                    stack.append(np.asarray(values[step], float) if isinstance(step, str) else step)
        return stack[0] + np.zeros(np.broadcast_shapes(*set(map(np.shape, values.values()))))

    def _add(self, step: Step) -> None:
        """Work out calls on plain numbers now, so that 9^9^9 or 1/0 is refused at once."""
        if isinstance(step, Call):
            _check(step)
            arguments = self._steps[-step.count :]
            if all(isinstance(argument, float) for argument in arguments):
                del self._steps[-step.count :]
                with np.errstate(all="ignore"):
                    step = float(_CALLS[step.function](*arguments))
        if isinstance(step, float) and not math.isfinite(step):
            raise ValueError(f"a number in '{shorten(self.text)}' is too large or undefined")
        self._steps.append(step)


def _resolve(name: str, known: Mapping[str, str] | None) -> Step:
    if known is not None and canonical(name) in known:
        return known[canonical(name)]
    if name in BUILT_IN:
        return BUILT_IN[name]
    if known is None:
        return name
    hint = suggestion(name, known.values())
    if name == "e":
        hint += " For Euler's number, write exp(1)."
    raise ValueError(f"unknown name '{shorten(name)}'. {hint}")


def _check(call: Call) -> None:
    if call.function in OPERATORS:
        return
    if call.function not in FUNCTIONS:
        match = nearest(call.function, FUNCTIONS)
        hint = f"Did you mean '{match}'?" if match else f"Functions: {listing(FUNCTIONS)}"
        raise ValueError(f"unknown function '{shorten(call.function)}'. {hint}")
    wanted = FUNCTIONS[call.function][1]
    if call.count != wanted and (wanted is not None or call.count < 2):
        raise ValueError(
            f"{call.function}() takes {wanted or 'two or more'} "
            f"argument{'' if wanted == 1 else 's'}, not {call.count}"
        )
