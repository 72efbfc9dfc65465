"""Puts a system together from fitted responses, with a mode for each kind of collapse."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from reliability.events import storage
from reliability.events.limits import Limits
from reliability.events.logic import Logic
from reliability.events.names import jump_of
from reliability.events.system import System
from reliability.inputs.joint import Inputs
from reliability.surrogates.discrepancy import Discrepancy
from reliability.surrogates.kriging.surrogate import Surrogate
from reliability.surrogates.responses.response import Response
from reliability.surrogates.responses.spaces import View

COLLAPSE = "collapse"


def system_from_arrays(arrays: Mapping[str, Any], inputs: Inputs, limits: Limits) -> System:
    if "contents" not in arrays:
        return System.of(Surrogate.from_arrays(arrays, inputs), limits)
    responses, x, values, discrepancies = storage.from_arrays(arrays)
    if x.shape[1] != inputs.dimension:
        raise ValueError(f"the surrogate has {x.shape[1]} variables, not {inputs.dimension}")
    return assembled(view_of(inputs, limits), limits, responses, x, values, discrepancies)


def view_of(inputs: Inputs, limits: Limits) -> View:
    return View(inputs, limits.reach or tuple(range(inputs.dimension)))


def assembled(
    view: View,
    limits: Limits,
    responses: dict[str, Response],
    x: np.ndarray,
    values: dict[str, np.ndarray],
    discrepancies: Sequence[Discrepancy] = (),
) -> System:
    for name, margin, _, _ in list(collapses(limits, values)):
        limits = limits.with_collapse(name, margin) if name in responses else limits
    for number, each in enumerate(limits.margins):
        for name in (jump_of(own) for own in each.responses if jump_of(own) in responses):
            limits = limits.with_collapse(name, number)
    limits = limits.with_discrepancies(discrepancies) if discrepancies else limits
    return System(view, limits, responses, x, values)


def collapses(
    limits: Limits, values: Mapping[str, np.ndarray]
) -> Iterator[tuple[str, int | None, Logic, np.ndarray]]:
    """The runs in which all collapsed, then each margin's own: with a name, and what failed."""
    whole, name = np.asarray(np.isneginf(list(values.values())).all(axis=0)), COLLAPSE
    while name in values or name in limits.modes:
        name += "_"
    if whole.any():
        yield name, None, limits.system, whole
    for number, margin in enumerate(limits.margins):
        if margin.formula or margin.responses[0] not in values:  # or it is a classifier already
            continue
        if (own := np.isneginf(values[margin.responses[0]]) & ~whole).any():
            yield f"{name} of {margin.responses[0]}", number, number, own
