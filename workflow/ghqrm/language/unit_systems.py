"""Units of force and length, read without pint, and whether several belong to one system."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

from ghqrm.language.names import canonical

INCH, POUND = 0.0254, 4.4482216152605
LENGTHS = {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "in": INCH, "ft": 12 * INCH}
FORCES = {"uN": 1e-6, "μN": 1e-6, "mN": 1e-3, "N": 1, "daN": 10, "kN": 1e3, "MN": 1e6}
FORCES |= {"lbf": POUND, "kip": 1e3 * POUND, "kips": 1e3 * POUND}
STRESSES = {
    "mPa": 1e-3,
    "Pa": 1,
    "kPa": 1e3,
    "MPa": 1e6,
    "GPa": 1e9,
    "bar": 1e5,
    "psi": POUND / INCH**2,
    "ksi": 1e3 * POUND / INCH**2,
    "psf": POUND / (12 * INCH) ** 2,
}
# Each system's length, and the forces that go with it.
SYSTEMS = {"m": "N kN", "cm": "N kN", "mm": "N", "um": "N", "in": "lbf kip", "ft": "lbf kip"}
# These are sound too, but MPa with m or GPa with mm is likelier a slip unless the force is named.
RARE_SYSTEMS = {"m": "MN daN", "cm": "daN", "mm": "kN daN mN", "um": "mN uN μN"}


@dataclass(frozen=True)
class Unit:
    """`size` in SI, of force and length to these powers."""

    size: float
    force: int
    length: int
    words: tuple[str, ...] = ()

    @property
    def is_stress(self) -> bool:
        return (self.force, self.length) == (1, -2)

    def fits(self, force: str, length: str) -> bool:
        return math.isclose(self.size, FORCES[force] ** self.force * LENGTHS[length] ** self.length)


KNOWN = {
    word: Unit(size, *powers, (word,))
    for table, powers in ((LENGTHS, (0, 1)), (FORCES, (1, 0)), (STRESSES, (1, -2)))
    for word, size in table.items()
}
# In another case, mpa is surely MPa, but mn could be mN or MN.
ANY_CASE = {word.lower(): KNOWN[word] for word in KNOWN if word not in ("mPa", "mN", "MN")}


def read_unit(written: str | None) -> Unit | None:
    """None for a unit that holds anything but forces and lengths."""
    text = re.sub(r"\b([mkM]?N)(c?m|mm)\b", r"\1*\2", canonical(written or "").replace("−", "-"))
    factors = re.findall(r"(/?)\s*([^\W\d]+)(?:\^|\*\*)?(-?\d)?", text)
    powers = [
        (unit, int(n or 1) * (-1 if over else 1))
        for over, word, n in factors
        if (unit := KNOWN.get(word) or ANY_CASE.get(word.lower()))
    ]
    if not factors or "(" in text or len(powers) < len(factors):
        return None
    return Unit(
        math.prod(unit.size**n for unit, n in powers),
        sum(unit.force * n for unit, n in powers),
        sum(unit.length * n for unit, n in powers),
        tuple(word for unit, _ in powers for word in unit.words),
    )


def are_one_system(units: Collection[Unit]) -> bool:
    if len({(f"{unit.size:.9g}", unit.force, unit.length) for unit in units}) < 2:
        return True
    words = {word for unit in units for word in unit.words}
    systems = _pairs(SYSTEMS) + [pair for pair in _pairs(RARE_SYSTEMS) if pair[0] in words]
    return any(all(unit.fits(*system) for unit in units) for system in systems)


def _pairs(systems: dict[str, str]) -> list[tuple[str, str]]:
    return [(force, length) for length, forces in systems.items() for force in forces.split()]
