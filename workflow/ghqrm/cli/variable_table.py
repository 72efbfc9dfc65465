"""The table of variables that `ghqrm check` prints, so that a slip in one shows."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from reliability.inputs.distributions import marginal
from reliability.inputs.marginals import Marginal
from reliability.inputs.spec import Spec
from reliability.inputs.truncation import Truncated

HEADER = ("Variable", "Distribution", "Mean", "Std", "5%", "95%", "Support", "Unit")
NUMBER_COLUMNS = range(2, 6)
FRACTILES = special.ndtri([0.05, 0.95])
DIGITS = 5


def variable_table(variables: Mapping[str, Spec]) -> list[str]:
    rows = [_row(name, spec) for name, spec in variables.items()]
    rows.insert(0, HEADER if any(row[-1] for row in rows) else (*HEADER[:-1], ""))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(widths[i]) if i in NUMBER_COLUMNS else cell.ljust(widths[i])
            for i, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]


def _row(name: str, spec: Spec) -> tuple[str, ...]:
    variable = marginal(spec)
    low, high = variable.from_normal(FRACTILES)
    # A narrow variable needs more digits for its fractiles to differ.
    digits = int(np.clip(np.log10(abs(high) / ((high - low) or 1) + 1) + 3, DIGITS, 15))
    mean, std = _moments(variable)
    numbers = [_text(mean, digits), _text(std, DIGITS), _text(low, digits), _text(high, digits)]
    family = spec["distribution"] + ", truncated" * isinstance(variable, Truncated)
    support = " to ".join(f"{end + 0.0:.{digits}g}" for end in variable.support())
    return name, family, *numbers, support, spec["unit"] or ""


def _moments(variable: Marginal) -> tuple[float, float]:
    """A truncated variable's come from a grid, which is finite even if a heavy tail is left."""
    if not isinstance(variable, Truncated) or all(map(math.isfinite, variable.support())):
        return variable.mean, variable.std
    return (
        variable.mean if math.isfinite(variable.parent.mean) else math.inf,
        variable.std if math.isfinite(variable.parent.std) else math.inf,
    )


def _text(value: float, digits: int) -> str:
    return f"{value:.{digits}g}" if math.isfinite(value) else "does not exist"
