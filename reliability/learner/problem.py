"""Calls of a user's function, which returns its margin or each mode's."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reliability.events.limits import ONLY, Limits
from reliability.events.logic import PARALLEL, SERIES, check_cut_sets
from reliability.learning.targets import Target, check_modes

Function = Callable[[np.ndarray], Any]


def first_runs(
    g: Function, x: np.ndarray, system: Any, targets: Sequence[Target] = ()
) -> tuple[Limits, dict[str, np.ndarray]]:
    """Where modes are named, one point goes first, so that a misspelt one wastes only that run."""
    if not callable(g):
        raise ValueError(f"g must be a function of an (n, d) array, not {type(g).__name__}")
    if has_cut_sets := not (isinstance(system, str) and system in (SERIES, PARALLEL)):
        check_cut_sets(system)
    names_modes = has_cut_sets or any(target.mode for target in targets)
    values = margins_of(g, x[:1] if names_modes else x)
    limits = Limits.of_margins(list(values), system)
    check_modes(targets, list(values))
    if names_modes:
        values = {n: np.append(values[n], y) for n, y in margins_of(g, x[1:], values).items()}
    return limits, values


def margins_of(
    g: Function, x: np.ndarray, earlier: Mapping[str, Any] | None = None
) -> dict[str, np.ndarray]:
    with np.errstate(invalid="ignore"):  # the verdict reports where g is undefined
        returned = g(x.copy())
    by_mode = dict(returned) if isinstance(returned, Mapping) else {ONLY: returned}
    if not by_mode or (earlier and set(by_mode) != set(earlier)):
        expected = f"the same modes each time: {list(earlier)}" if earlier else "at least one mode"
        raise ValueError(f"g must return {expected}, not {list(by_mode)}")
    values = {name: np.asarray(y, dtype=float).ravel() for name, y in by_mode.items()}
    for name, y in values.items():
        if len(y) != len(x):
            mode = "" if name == ONLY else f", for the mode {name!r}"
            raise ValueError(
                f"g must return one value for each of the {len(x)} points, not {len(y)}{mode}"
            )
    return values
