"""How large a mesh will be, and the largest that is accepted."""

from fea.errors import FeaError

MAX_UNKNOWNS = 3_000_000

# Fitted to gmsh's meshes of plates, bars and cubes.
UNKNOWNS_PER_CUBE = 18.0  # for each element size cubed of volume
UNKNOWNS_PER_SQUARE = 11.0  # for each element size squared of surface


def estimate_unknowns(volume: float, area: float, element_size: float) -> int:
    """A guess from the part's volume and surface area. It errs low where details are small."""
    size = element_size
    guess = (UNKNOWNS_PER_CUBE * volume / size + UNKNOWNS_PER_SQUARE * area) / size / size
    return round(min(guess, 1e30))


def check_unknowns(unknowns: int, advice: str) -> None:
    if unknowns > MAX_UNKNOWNS:
        raise FeaError(
            f"the mesh would have about {unknowns:.2g} unknowns, "
            f"and the limit is {MAX_UNKNOWNS:,}: {advice}"
        )
