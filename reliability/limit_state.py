"""Limit states over standard normal space, as the searches and samplers see them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reliability.arguments import check_inputs
from reliability.inputs.joint import Inputs
from reliability.numerics import Array, norms
from reliability.surrogates.predictors import StandardPredictor

DIFFERENCE_STEP = 1e-4

Members = int | Array


class OutOfCalls(Exception):
    """Evaluating these points would pass the limit on calls."""


class LimitState:
    """One limit state, or a family whose members share their costly part. Failure is below 0.

    `member` says which member each point is for: one index, one a point, or a column of indices
    to get a row of values for each. Where g is NaN its value is -inf: undefined is never safe.
    """

    def __init__(self, dimension: int, members: int = 1) -> None:
        self.dimension = dimension
        self.members = members
        self.calls = 0
        self.max_calls: float = math.inf
        self.nearest_undefined = math.inf

    def __call__(self, u: Array, member: Members = 0) -> Array:
        values = self.raw(u, member)
        return np.where(np.isnan(values), -np.inf, values)

    def raw(self, u: Array, member: Members = 0) -> Array:
        """The values with their NaNs."""
        self.spend(len(u))
        with np.errstate(all="ignore"):  # a search strays far; its NaNs are reported, once
            values = self._values(u, member)
        undefined = np.isnan(values)
        if undefined.any():
            radii = norms(u[undefined.reshape(-1, len(u)).any(axis=0)])
            self.nearest_undefined = min(self.nearest_undefined, radii.min())
        return values

    def gradient(self, u: Array, member: Array) -> tuple[Array, Array]:
        """Values and gradients, by central differences in one call."""
        n, d = u.shape
        steps = DIFFERENCE_STEP * np.vstack([np.zeros(d), np.eye(d), -np.eye(d)])
        points = (u[:, None] + steps).reshape(-1, d)
        values = self(points, np.repeat(member, len(steps))).reshape(n, -1)
        with np.errstate(all="ignore"):
            rises = values[:, 1 : d + 1] - values[:, d + 1 :]
        return values[:, 0], rises / (2 * DIFFERENCE_STEP)

    def spend(self, calls: int) -> None:
        if self.calls + calls > self.max_calls:
            raise OutOfCalls
        self.calls += calls

    def _values(self, u: Array, member: Members) -> Array:
        raise NotImplementedError


class ModelState(LimitState):
    """A function g of the physical inputs."""

    def __init__(self, g: Callable[[Array], Any], inputs: Inputs) -> None:
        check_inputs(inputs)
        if not callable(g):
            raise ValueError(f"g must be a function of an (n, d) array, not {type(g).__name__}")
        super().__init__(inputs.dimension)
        self.g, self.inputs = g, inputs

    def _values(self, u: Array, member: Members) -> Array:
        values = np.asarray(self.g(self.inputs.to_physical(u)))
        if values.size != len(u):
            raise ValueError(
                f"g must return one value for each of {len(u)} points, not shape {values.shape}"
            )
        if values.dtype.kind == "c":
            values = np.where(values.imag == 0, values.real, np.nan)
        if values.dtype.kind not in "fiuO":
            raise ValueError(f"g must return numbers, below 0 for failure, not {values.dtype}")
        return values.astype(float).ravel()


class NodeStates(LimitState):
    """mean + level * std of a predictor, with one member for each level."""

    def __init__(self, predictor: StandardPredictor, dimension: int, levels: Array) -> None:
        super().__init__(dimension, len(levels))
        self.predictor, self.levels = predictor, levels

    def _values(self, u: Array, member: Members) -> Array:
        mean, std = self.predictor(u)
        return mean + self.levels[member] * std

    def gradient(self, u: Array, member: Array) -> tuple[Array, Array]:
        self.spend(len(u))
        level = self.levels[member]
        with np.errstate(all="ignore"):
            mean, std, dmean, dstd = self.predictor.gradient(u)
            return _failing_if_nan(mean + level * std), dmean + level[:, None] * dstd


class JointState(LimitState):
    """mean + U_Y * std of a predictor, with U_Y, clipped at ±cap, as the last coordinate."""

    def __init__(self, predictor: StandardPredictor, dimension: int, cap: float = math.inf) -> None:
        super().__init__(dimension + 1)
        self.predictor, self.cap = predictor, cap

    def _values(self, u: Array, member: Members) -> Array:
        mean, std = self.predictor(u[:, :-1])
        return mean + np.clip(u[:, -1], -self.cap, self.cap) * std

    def gradient(self, u: Array, member: Array) -> tuple[Array, Array]:
        self.spend(len(u))
        level = np.clip(u[:, -1], -self.cap, self.cap)
        with np.errstate(all="ignore"):
            mean, std, dmean, dstd = self.predictor.gradient(u[:, :-1])
            by_level = std * (np.abs(u[:, -1]) < self.cap)
            gradients = np.column_stack([dmean + level[:, None] * dstd, by_level])
            return _failing_if_nan(mean + level * std), gradients


class Oriented:
    """A limit state signed so that the origin is never below 0: searches always head downhill."""

    def __init__(self, state: LimitState) -> None:
        self.state, self.dimension = state, state.dimension
        self.everyone = np.arange(state.members)[:, None]
        at_origin = state(np.zeros((1, state.dimension)), self.everyone).ravel()
        self.signs = np.where(at_origin < 0, -1.0, 1.0)
        self.at_origin = np.abs(at_origin)

    def __call__(self, u: Array, member: Members) -> Array:
        values, sign = self.state(u, member), self.signs[member]
        # 0 is safe, so it lies across the surface from an origin that fails.
        return np.where((values == 0) & (sign < 0), -np.finfo(float).tiny, sign * values)

    def gradient(self, u: Array, member: Array) -> tuple[Array, Array]:
        values, gradients = self.state.gradient(u, member)
        return self.signs[member] * values, self.signs[member, None] * gradients


def _failing_if_nan(values: Array) -> Array:
    return np.where(np.isnan(values), -np.inf, values)
