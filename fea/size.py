"""How large a mesh will be, and the largest that is accepted."""

import sys

from fea.errors import FeaError

MAX_UNKNOWNS = 3_000_000

# Fitted to gmsh's meshes of plates, bars and cubes.
UNKNOWNS_PER_CUBE = 18.0  # for each element size cubed of volume
UNKNOWNS_PER_SQUARE = 11.0  # for each element size squared of surface
THIN_UNKNOWNS_PER_SQUARE = 21.0  # the least, where walls are one element thick


def estimate_unknowns(volume: float, area: float, element_size: float) -> int:
    """A guess from the part's volume and surface area. It errs low where details are small."""
    squares = area / element_size / element_size
    cubes = volume / element_size / element_size / element_size
    solid = UNKNOWNS_PER_CUBE * cubes + UNKNOWNS_PER_SQUARE * squares
    return round(min(max(solid, THIN_UNKNOWNS_PER_SQUARE * squares), sys.float_info.max))


def size_for(volume: float, area: float, unknowns: int) -> float:
    """The element size for which the guess is about that many."""
    size = (THIN_UNKNOWNS_PER_SQUARE * area / unknowns) ** 0.5
    while estimate_unknowns(volume, area, size) > unknowns:
        size *= 1.02
    return size


def check_unknowns(unknowns: int, advice: str) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise FeaError(
            f"the mesh would have about {unknowns:.2g} degrees of freedom, and the limit is "
            f"{MAX_UNKNOWNS:,}: {advice}"
        )
