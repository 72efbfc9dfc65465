"""What is asked of a mesh: its material, supports, loads and responses."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from fea.errors import FeaError

AXES = ("x", "y", "z")

Vector = tuple[float, float, float]
Place = float | tuple[float, float] | Literal["min", "max"]  # a plane, a range, or the part's end
Face = str | Mapping[str, Place]  # a name, or a place along one or more axes
Quantity = Literal["displacement", "displacement_x", "displacement_y", "displacement_z", "stress"]
Statistic = Literal["largest", "mean"]


@dataclass(frozen=True)
class Material:
    modulus: float
    poisson: float

    def __post_init__(self) -> None:
        if not 0 < self.modulus < math.inf:
            raise FeaError(f"the modulus must be positive, but is {self.modulus:.6g}")
        if not -1 < self.poisson < 0.5:
            raise FeaError(
                f"Poisson's ratio must be above -1 and below 0.5, but is {self.poisson:.6g}"
            )

    @property
    def shear(self) -> float:
        return self.modulus / (2 * (1 + self.poisson))

    @property
    def lame(self) -> float:
        return 2 * self.shear * self.poisson / (1 - 2 * self.poisson)


@dataclass(frozen=True)
class Support:
    face: Face
    fix: tuple[str, ...] = AXES


@dataclass(frozen=True)
class Load:
    face: Face
    traction: Vector = (0.0, 0.0, 0.0)  # force per area
    pressure: float = 0.0  # positive pushes on the face
    force: Vector = (0.0, 0.0, 0.0)  # the total, spread evenly over the area


@dataclass(frozen=True)
class Response:
    quantity: Quantity  # "displacement" is its length, and "stress" is von Mises's
    statistic: Statistic = "largest"  # of absolute values at nodes; a mean keeps its sign
    face: Face | None = None  # None for the whole part
