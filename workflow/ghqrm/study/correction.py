"""From a response on the mesh of the runs to that of the part, by a few solves on finer meshes.

Snakemake's main process imports this, so it needs no numpy, though it takes arrays.
"""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct

REACH = 1.5  # standard deviations, within which anchors share the correction
MOST_RATIO = 20.0  # beyond, the response all but vanishes there, so the difference is added


class Anchor(Struct, frozen=True):
    point: dict[str, float]
    coarse: float
    fine: float

    @property
    def has_ratio(self) -> bool:
        return bool(self.coarse) and 1 / MOST_RATIO < self.fine / self.coarse < MOST_RATIO

    def moved(self, value: Any) -> Any:
        if self.has_ratio:
            return value * (self.fine / self.coarse)
        return value + (self.fine - self.coarse)


class Correction(Struct, frozen=True):
    anchors: dict[str, list[Anchor]]  # by response
    spreads: dict[str, float]  # of each variable on which the mesh's error depends

    def __call__(
        self, responses: Mapping[str, Any], variables: Mapping[str, Any]
    ) -> dict[str, Any]:
        return {name: self._moved(name, value, variables) for name, value in responses.items()}

    def squared_distance(self, first: Mapping[str, Any], second: Mapping[str, Any]) -> Any:
        return sum(((first[n] - second[n]) / spread) ** 2 for n, spread in self.spreads.items())

    def _moved(self, name: str, value: Any, variables: Mapping[str, Any]) -> Any:
        if len(anchors := self.anchors.get(name, [])) < 2:
            return anchors[0].moved(value) if anchors else value
        squares = (self.squared_distance(variables, anchor.point) for anchor in anchors)
        weights = [(1 + square / REACH**2) ** -3 for square in squares]
        moved = (anchor.moved(value) for anchor in anchors)
        return sum(weight * each for weight, each in zip(weights, moved, strict=True)) / sum(
            weights
        )
