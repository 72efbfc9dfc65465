"""A surrogate under other inputs than it was fitted for, such as those of one design."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reliability.events.limits import beside
from reliability.events.system import System
from reliability.inputs.joint import Inputs
from reliability.surrogates.responses.spaces import Points, View


@dataclass(frozen=True, eq=False)
class ViewAtDesign(View):
    fitted: View
    fixed: np.ndarray  # the values of the last columns of the fitted view

    def as_fitted(self, points: Points) -> Points:
        return self.fitted.at_physical(beside(points.x, self.fixed))


@dataclass(frozen=True, eq=False)
class SystemAtDesign(System):
    """Its `values` are what each run would have given at this design, by the surrogate."""

    fitted: System = field(kw_only=True)
    distances: np.ndarray = field(kw_only=True)

    @property
    def whole(self) -> System:
        return self.fitted

    @property
    def design(self) -> np.ndarray:
        assert isinstance(self.view, ViewAtDesign)
        return self.view.fixed

    @cached_property
    def design_distances(self) -> np.ndarray:
        return self.distances

    def to_arrays(self) -> dict[str, np.ndarray]:
        return self.fitted.to_arrays()


def section(
    whole: System, inputs: Inputs, fixed: np.ndarray, distances: np.ndarray
) -> SystemAtDesign:
    """`distances` are those of the runs' designs. They are 0 where the model got the same."""
    count = inputs.dimension
    reach = tuple(column for column in whole.view.reach if column < count)
    view = ViewAtDesign(inputs, reach, whole.view, fixed)
    x = whole.x[:, :count]
    points, values = view.at_physical(x), {}
    for name, y in whole.values.items():
        moved = whole.responses[name].band(points).at(0) if distances.any() else y
        values[name] = np.where(np.isfinite(y) & (distances > 0) & ~whole.has_jumped, moved, y)
    limits = whole.limits.given(fixed)
    return SystemAtDesign(
        view, limits, whole.responses, x, values, fitted=whole, distances=distances
    )


def under(system: System, inputs: Inputs) -> SystemAtDesign:
    """The same design, with other distributions for its variables."""
    return section(system.whole, inputs, system.design, system.design_distances)
