"""From a response on the mesh of the runs to that of the part, by a few solves on finer meshes.

Snakemake's main process imports this, so it needs no numpy, though it takes arrays.
"""

import math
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


class MeshCorrection(Struct, frozen=True, omit_defaults=True):
    anchors: dict[str, list[Anchor]]  # by response
    spreads: dict[str, float]  # of each variable on which the mesh's error depends
    errors: dict[str, float] = {}  # that are left, where a decision has to allow for them

    def __call__(
        self, responses: Mapping[str, Any], variables: Mapping[str, Any]
    ) -> dict[str, Any]:
        return {name: self._moved(name, value, variables) for name, value in responses.items()}

    def squared_distance(self, first: Mapping[str, Any], second: Mapping[str, Any]) -> Any:
        spreads = ((name, spread) for name, spread in self.spreads.items() if name in first)
        return sum(((first[name] - second[name]) / spread) ** 2 for name, spread in spreads)

    def errors_at(self, design: Mapping[str, float]) -> dict[str, float]:
        """Between anchors, the correction is only as sure as they are alike."""

        def unevenness(name: str) -> float:
            anchors = [anchor for anchor in self.anchors.get(name, []) if anchor.has_ratio]
            logs = [math.log(anchor.fine / anchor.coarse) for anchor in anchors]
            pairs = list(zip(self._weights(anchors, design), logs, strict=True))
            mean = sum(weight * each for weight, each in pairs)
            return math.sqrt(sum(weight * (each - mean) ** 2 for weight, each in pairs))

        return {name: math.hypot(error, unevenness(name)) for name, error in self.errors.items()}

    def _weights(self, anchors: list[Anchor], point: Mapping[str, Any]) -> list[Any]:
        squares = (self.squared_distance(point, anchor.point) for anchor in anchors)
        weights = [(1 + square / REACH**2) ** -3 for square in squares]
        total = sum(weights)
        return [weight / total for weight in weights]

    def _moved(self, name: str, value: Any, variables: Mapping[str, Any]) -> Any:
        if len(anchors := self.anchors.get(name, [])) < 2:
            return anchors[0].moved(value) if anchors else value
        pairs = zip(self._weights(anchors, variables), anchors, strict=True)
        return sum(weight * anchor.moved(value) for weight, anchor in pairs)
