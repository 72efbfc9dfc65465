"""Collapses that the margins do not foretell, which are learned from the runs that stood."""

from dataclasses import replace

import numpy as np

from reliability.events.assembly import collapses
from reliability.events.logic import SERIES, gate
from reliability.events.system import System
from reliability.surrogates.responses.response import Response

EXPLAINED = 1.0  # a collapse needs no mode of its own where the others' index is below this


def classifier(system: System, collapsed: np.ndarray) -> Response | None:
    """A margin that is negative at these runs, or None if the system fails there anyway."""
    from reliability.surrogates.responses.classifier import fit_classifier  # slow to import

    if _is_foretold(system, collapsed):
        return None
    has_result = ~np.isnan(list(system.values.values())).any(axis=0) | collapsed
    return fit_classifier(system.runs, collapsed, has_result)


def mode_or_collapse(system: System, mode: str | None) -> System:
    """The event that this mode fails or the structure collapses. None stands for the system.

    The system has no classifier for a collapse that any of its modes foretells. So a mode that
    does not foretell it gets one here.
    """
    if mode is None:
        return system
    logic, whole = system.limits.modes[mode], system.whole
    if not (learned := collapse_modes(system)) and logic != system.limits.system:
        for name, margin, _, collapsed in collapses(whole.limits, whole.values):
            if margin is None and (found := classifier(whole.only(logic), collapsed)):
                limits = system.limits.with_collapse(name, None)
                system = replace(system, limits=limits, responses=system.responses | {name: found})
                learned = collapse_modes(system)
    return system.only(gate(SERIES, [logic, *learned]))


def collapse_modes(system: System) -> list[int]:
    single = (each for each in system.limits.modes.values() if isinstance(each, int))
    return [n for n in single if not system.has_values_for(system.limits.margins[n])]


def _is_foretold(system: System, collapsed: np.ndarray) -> bool:
    """A collapse fails whatever the strengths, so also try those at their medians, and beyond."""
    u = system.runs.u[collapsed]
    seen = system.view.lifted(system.view.at_standard(u).standard)
    points = system.view.at_standard(np.vstack([u, seen, 2 * seen - u]))
    return bool(np.all(system.index(points) <= EXPLAINED))
