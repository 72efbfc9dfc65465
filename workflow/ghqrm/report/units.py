"""The units that follow from those which a study states.

ghqrm converts nothing, so a factor in a formula may be the user's own conversion. A unit is
therefore carried only through sums, and a doubtful one is left out.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from ghqrm.language.terms import PRODUCT, SUM, Term, read_term
from ghqrm.language.unit_systems import FORCES, LENGTHS, STRESSES, read_unit
from ghqrm.language.units import NO_UNIT
from ghqrm.report.summary import Summary
from reliability.events.names import ONLY

Keys = Mapping[str, Any]
Powers = tuple[int, int]  # of force and of length
Offer = tuple[Powers | None, str | None]  # a dimension, and a unit that something has for it

LENGTH, FORCE, STRESS = (0, 1), (1, 0), (1, -2)
EXTREMES = ("min", "max")
# A whole factor this small is the share of a symmetric part, and no conversion.
SHARES = [each for n in range(1, 9) for each in (n, 1 / n)]
SPANS = ("distance", "average_radius", "thickness")  # of a response
LOAD_POWERS = {"force": FORCE, "bearing": FORCE, "traction": STRESS, "pressure": STRESS}


@dataclass(frozen=True)
class Units:
    """Each holds only those that are known."""

    names: dict[str, str]  # of variables, constants and responses
    modes: dict[str, str]
    length: str | None = None  # these three are the part's
    force: str | None = None
    stress: str | None = None

    @property
    def moment(self) -> str | None:
        return f"{self.force}·{self.length}" if self.force and self.length else None


def written_modes(summary: Summary) -> dict[str, str]:
    """Each mode's expression. One that was drawn out of a `min` or a `max` is named by its own."""
    if isinstance(written := summary.settings["limit_state"], dict):
        return written
    drawn_out = [mode.name for mode in summary.modes if mode.name != ONLY]
    return {name: name for name in sorted(drawn_out)} or {ONLY: written}


def units_of(summary: Summary) -> Units:
    stated = {n: v.unit for n, v in summary.variables.items() if v.unit and v.unit not in NO_UNIT}
    if summary.service and (timeline := summary.service.timeline) and timeline.unit:
        stated[timeline.name] = timeline.unit
    model = summary.settings["model"]
    every = [*summary.variables, *summary.constants, *model.get("responses", ())]
    blank = dict.fromkeys(every, math.nan)
    written = written_modes(summary) | (summary.singular.modes if summary.singular else {})
    sums = {mode: _summed(read_term(text, blank)) for mode, text in written.items()}
    system: dict[Powers, str] = {}
    if part := model.get("fea"):
        system = _part_system(part, _through_sums(sums, stated), blank)
        stated = dict(_of_part(part, system, blank)) | stated
    names = _through_sums(sums, stated)
    found = {mode: {names[n] for n in terms if n in names} for mode, terms in sums.items()}
    label = summary.limit_state_unit
    if label and (len(found) == 1 or all(units <= {label} for units in found.values())):
        names = {name: label for terms in sums.values() for name in terms} | names
        found = {mode: {label} for mode in found}
    modes = {mode: unit for mode, units in found.items() if (unit := _agreed(units))}
    return Units(names, modes, *map(system.get, (LENGTH, FORCE, STRESS)))


def response_powers(quantity: str) -> Powers | None:
    """Of a part's response. A mass has none, as the density may be in any unit."""
    if quantity.endswith("stress"):
        return STRESS
    return {"displacement": LENGTH, "reaction": FORCE}.get(quantity.partition("_")[0])


def _summed(margin: Term) -> list[str]:
    """The names that are terms of the margin by themselves, and so have its unit."""
    # A mode that is the least of several margins may well mix their units.
    terms = [] if margin.function in EXTREMES else margin.operands((*SUM, *EXTREMES, "abs"))
    return [term.names[0] for term in terms if term.names and not term.function]


def _through_sums(sums: Mapping[str, list[str]], known: Mapping[str, str]) -> dict[str, str]:
    offers: dict[str, set[str]] = {}
    for terms in sums.values():
        for name in terms:
            offers.setdefault(name, set()).update(known[n] for n in terms if n in known)
    return {name: unit for name, units in offers.items() if (unit := _agreed(units))} | {**known}


def _agreed(units: Iterable[str]) -> str | None:
    """N/mm² and MPa agree."""
    spellings = sorted(units)
    sizes = {(f"{u.size:.9g}", u.force, u.length) if (u := read_unit(s)) else s for s in spellings}
    return spellings[0] if len(sizes) == 1 else None


def _amounts(part: Keys) -> Iterator[tuple[Powers, str]]:
    """The part's formulas whose dimension their key decides."""
    found = [(LENGTH, each) for each in [part["element_size"], *(part["bracket"] or {}).values()]]
    found += [(LENGTH, each.get(key)) for each in part["responses"].values() for key in SPANS]
    materials = filter(None, [part["material"], *part.get("materials", ())])
    found += [(STRESS, material["modulus"]) for material in materials]
    for load, (key, powers) in product(part["loads"], LOAD_POWERS.items()):
        given = load.get(key)
        found += [(powers, each) for each in (given if isinstance(given, list) else [given])]
    return ((powers, each) for powers, each in found if isinstance(each, str))


def _part_system(part: Keys, known: Mapping[str, str], blank: Keys) -> dict[Powers, str]:
    """Its units of length, force and stress. Any two give the third."""
    lengths = [(LENGTH, each) for each in part["parameters"].values() if isinstance(each, str)]
    named = [(p, _share_of(read_term(text, blank))) for p, text in [*_amounts(part), *lengths]]
    offers: list[Offer] = [(powers, known.get(name or "")) for powers, name in named]
    system = _consistent([*offers, (LENGTH, part["length_unit"])])
    if len(system) < 2:  # a limit may be mistaken, so it counts only where the model is silent
        responses = part["responses"].items()
        offers += [(response_powers(r["quantity"]), known.get(n)) for n, r in responses]
        system = _consistent([*offers, (LENGTH, part["length_unit"])])
    return system


def _consistent(offers: list[Offer]) -> dict[Powers, str]:
    tables = {FORCE: FORCES, LENGTH: LENGTHS, STRESS: STRESSES}
    system, sizes = {}, {}
    for powers in tables:
        read = {text: read_unit(text) for own, text in offers if own == powers and text}
        fitting = {text: u.size for text, u in read.items() if u and (u.force, u.length) == powers}
        if fitting:
            if not (unit := _agreed(fitting)):
                return {}
            system[powers], sizes[powers] = unit, fitting[unit]
    if len(system) < 2:
        return system
    (missing,) = set(tables) - set(system) or {STRESS}
    for word, size in tables[missing].items():
        trial = {missing: size} | sizes
        if math.isclose(trial[STRESS], trial[FORCE] / trial[LENGTH] ** 2):
            return {missing: word} | system
    return system if len(system) == 2 else {}


def _share_of(term: Term) -> str | None:
    """P for P, -P or P/4."""
    factors = term.operands(PRODUCT)
    names = [each for each in factors if each.names]
    if len(names) != 1 or names[0].function:
        return None
    numbers = [abs(float(each.value)) for each in factors if not each.names]
    return names[0].names[0] if len(numbers) < 2 and set(numbers) <= set(SHARES) else None


def _of_part(part: Keys, system: Mapping[Powers, str], blank: Keys) -> Iterator[tuple[str, str]]:
    """Its responses, and the constants that it takes as they are."""
    for name, response in part["responses"].items():
        if (own := response_powers(response["quantity"])) and own in system:
            yield name, system[own]
    for powers, text in _amounts(part):
        if powers in system:
            yield from ((name, system[powers]) for name in _summed(read_term(text, blank)))
