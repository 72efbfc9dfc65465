"""Warnings about an `fea` material whose numbers do not suit the study's unit of length."""

import math
from collections.abc import Iterator, Mapping

NOT_CONVERTED = "ghqrm converts nothing, so check the units."
STIFFEST = 2e12  # Pa; diamond has 1.2e12
# Young's modulus in a study of this length unit: the usual range, and steel's.
MODULI = {
    "m": (1e6, STIFFEST, "210e9 with N"),
    "cm": (0, 1e9, "21e6 with N"),
    "mm": (0, 2e6, "210000 with N"),
    "um": (0, 2e6, "0.21 with N"),
    "in": (0, 1e9, "30e6 with lbf"),
}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "ft": 0.3048}
# The modulus over the weight of a volume is a length: in metres, from rubber's to diamond's.
LEAST_HEIGHT, MOST_HEIGHT = 50.0, 5e7
MOST_EXPANSION = 1e-3


def odd_material(sizes: Mapping[str, float], gravity: float, unit: str | None) -> Iterator[str]:
    modulus, density = sizes.get("modulus", 0.0), sizes.get("density", 0.0)
    least, most, steel = MODULI.get(unit or "", (0, math.inf, ""))
    if modulus < least or modulus > most:
        yield (
            f"The modulus is about {modulus:.3g}, but lengths are in {unit}, where steel "
            f"has {steel}. {NOT_CONVERTED}"
        )
    elif weight := density * gravity:
        scales = [METRES[unit]] if unit else [METRES["m"], METRES["mm"]]
        heights = [modulus / weight * scale for scale in scales]
        if min(heights) > MOST_HEIGHT or max(heights) < LEAST_HEIGHT:
            yield (
                f"A density of {density:.3g} under a gravity of {gravity:.3g} is very "
                f"{'light' if min(heights) > MOST_HEIGHT else 'heavy'} for a modulus of "
                f"{modulus:.3g}. With mm and MPa, steel has 7.85e-9 under 9810. {NOT_CONVERTED}"
            )
    if (expansion := sizes.get("expansion", 0.0)) > MOST_EXPANSION:
        yield f"The expansion is about {expansion:.3g} for each degree, where steel has 12e-6."
