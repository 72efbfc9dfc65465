"""The built-in part: an L-shaped bracket with a circular cutout through its shelf."""

import math
from dataclasses import asdict, dataclass

from fea.errors import FeaError

FACES = ("back", "front", "top", "bottom", "shelf", "tip", "sides", "cutout")
THINNEST = 1e-4  # of the length; a thinner wall counts as none


@dataclass(frozen=True)
class Bracket:
    """x runs from the back face to the tip, y across, and z up from the shelf's underside."""

    length: float
    width: float
    height: float
    back_thickness: float
    shelf_thickness: float
    cutout_radius: float  # 0 for no cutout
    cutout_centre: float  # from the back face; the cutout lies midway between the sides

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not (0 < value < math.inf or (value == 0 and name.startswith("cutout"))):
                raise FeaError(f"the bracket's {name} must be positive, but is {value:.6g}")
        self._need_room(
            self.length - self.back_thickness,
            f"back_thickness {self.back_thickness:.6g} leaves no shelf in length {self.length:.6g}",
        )
        self._need_room(
            self.height - self.shelf_thickness,
            f"shelf_thickness {self.shelf_thickness:.6g} is not below height {self.height:.6g}",
        )
        if self.cutout_radius:
            self._check_cutout()

    def _check_cutout(self) -> None:
        radius, centre = self.cutout_radius, self.cutout_centre
        cutout = f"a cutout of radius {radius:.6g}"
        placed = f"{cutout}, centred {centre:.6g} from the back face,"
        self._need_room(
            self.width / 2 - radius, f"{cutout} severs the shelf, which is {self.width:.6g} wide"
        )
        self._need_room(centre - radius - self.back_thickness, f"{placed} reaches the back plate")
        self._need_room(self.length - centre - radius, f"{placed} reaches the tip")

    def _need_room(self, room: float, otherwise: str) -> None:
        if room < THINNEST * self.length:
            raise FeaError(otherwise)

    @property
    def volume(self) -> float:
        return self._profile * self.width - self._opening * self.shelf_thickness

    @property
    def area(self) -> float:
        outline = 2 * (self.length + self.height)
        bore = 2 * math.pi * self.cutout_radius * self.shelf_thickness
        return 2 * self._profile + outline * self.width - 2 * self._opening + bore

    @property
    def _profile(self) -> float:
        free_length = self.length - self.back_thickness
        return self.back_thickness * self.height + free_length * self.shelf_thickness

    @property
    def _opening(self) -> float:
        return math.pi * self.cutout_radius * self.cutout_radius
