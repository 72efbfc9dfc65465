"""A Gaussian process as a stand-in for a limit state, with the runs that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.inputs.joint import Inputs
from reliability.surrogates.kriging.gaussian_process import (
    GaussianProcess,
    Gradient,
    as_points,
    read_arrays,
)
from reliability.surrogates.kriging.warps import Warp

FORMAT = 1
FAR = 12.0  # in standard normal space; stands in for a point outside the inputs' support


def standard_points(inputs: Inputs, x: np.ndarray) -> np.ndarray:
    return np.clip(inputs.to_standard(x), -FAR, FAR)


@dataclass(frozen=True, eq=False)
class Unwarped:
    """A process fitted to warped values, in the limit state's own units.

    The mean and the std are stretched by the same factor. So the mean passes through the runs,
    while mean/std, and with it every failure surface mean + u·std = 0, stays the process's own.
    """

    gp: GaussianProcess
    warp: Warp

    def __call__(self, points: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        mean, std = self.gp(points)
        stretch, _ = self.warp.stretch(mean)
        return stretch * mean, stretch * std

    def gradient(self, points: ArrayLike) -> Gradient:
        mean, std, dmean, dstd = self.gp.gradient(points)
        stretch, slope = self.warp.stretch(mean)
        dstretch = slope[:, None] * dmean
        return (
            stretch * mean,
            stretch * std,
            stretch[:, None] * dmean + mean[:, None] * dstretch,
            stretch[:, None] * dstd + std[:, None] * dstretch,
        )


@dataclass(frozen=True, eq=False)
class Surrogate:
    """The plain fit: a `LimitStateSurrogate` that is one process on the limit state itself.

    `x` and `y` are all the runs as they were given, failed ones included. `gp` holds them in its
    own terms: over `space`, and with the values passed through `warp`.
    """

    gp: GaussianProcess
    inputs: Inputs
    space: str
    warp: Warp
    x: np.ndarray
    y: np.ndarray
    is_selected = False

    def __call__(self, x: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        points = as_points(x, self.inputs.dimension)
        if self.standard is None:
            return self._predictor(points)
        return self.standard(standard_points(self.inputs, points))

    @property
    def standard(self) -> GaussianProcess | Unwarped | None:
        """The predictor over standard normal points, if that is where the process lives."""
        return self._predictor if self.space == "standard" else None

    @property
    def has_stand_in(self) -> np.ndarray:
        return np.isneginf(self.y)

    def gradient(self, x: ArrayLike) -> Gradient:
        """The mean, the std and their derivatives by x, for a process over physical space."""
        if self.standard is not None:
            raise ValueError(
                "this surrogate lives in standard normal space: use .standard.gradient"
            )
        return self._predictor.gradient(x)

    def coordinates(self, u: np.ndarray) -> np.ndarray:
        """Standard normal points as `gp` takes them."""
        return u if self.space == "standard" else self.inputs.to_physical(np.clip(u, -FAR, FAR))

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row of `gp`: its value, then the mean and std that the other rows predict."""
        mean, std = self.gp.leave_one_out()
        stretch = self.warp.stretch
        return stretch(self.gp.y)[0] * self.gp.y, stretch(mean)[0] * mean, stretch(mean)[0] * std

    def to_arrays(self) -> dict[str, np.ndarray]:
        """For `np.savez`; loading them needs no pickles."""
        own = {"space": self.space, "x": self.x, "y": self.y}
        warp = {"warp": self.warp.kind, "warp_scale": self.warp.scale}
        process = {f"gp_{name}": array for name, array in self.gp.to_arrays().items()}
        arrays = {"format": FORMAT, **own, **warp, **process}
        return {name: np.asarray(value) for name, value in arrays.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], inputs: Inputs) -> "Surrogate":
        own = read_arrays(arrays, ["space", "warp", "warp_scale", "x", "y"], FORMAT, "surrogate")
        if (columns := own["x"].shape[1]) != inputs.dimension:
            raise ValueError(f"the surrogate has {columns} variables, not {inputs.dimension}")
        process = {name[3:]: arrays[name] for name in arrays if name.startswith("gp_")}
        own["warp"] = Warp(own["warp"], own.pop("warp_scale"))
        return cls(GaussianProcess.from_arrays(process), inputs, **own)

    @cached_property
    def _predictor(self) -> GaussianProcess | Unwarped:
        return self.gp if self.warp.kind == "none" else Unwarped(self.gp, self.warp)
