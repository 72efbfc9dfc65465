"""A system's margins as one function, on which a search does not depend on any mode's units."""

from collections.abc import Callable, Mapping

import numpy as np

from reliability.events.logic import Logic, combine
from reliability.inputs.joint import Inputs

POINTS = 64

Margins = Callable[[np.ndarray], Mapping[int, np.ndarray]]


def spreads(margins: Margins, dimension: int) -> dict[int, float]:
    """How much each margin varies, for a function of standard normal points."""
    with np.errstate(all="ignore"):
        found = margins(2 * np.random.default_rng(0).standard_normal((POINTS, dimension)))

    def spread(values: np.ndarray) -> float:
        finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.ones(1)
        low, high = np.quantile(finite, [0.16, 0.84])
        return float(high - low or np.abs(finite).max() or 1.0)

    return {number: spread(values) for number, values in found.items()}


def balanced(logic: Logic, margins: Margins, inputs: Inputs) -> Callable[[np.ndarray], np.ndarray]:
    """Of physical points. It has the system's sign, with each margin over its own spread."""
    if isinstance(logic, int):
        return lambda x: margins(x)[logic]
    scales = spreads(lambda u: margins(inputs.to_physical(u)), inputs.dimension)

    def g(x: np.ndarray) -> np.ndarray:
        scaled = {number: values / scales[number] for number, values in margins(x).items()}
        return combine(logic, scaled.__getitem__)

    return g
