"""How a pf stands against its target. Far from it, a bound will do, and that takes fewer runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.special import ndtr

from reliability.systems.system import System
from reliability.trust.bias import bounds_of_bias, widened
from reliability.trust.coverage import MAIN_SHARE
from reliability.trust.doubts import (
    Doubt,
    doubts_of_lying_above,
    doubts_of_staying_below,
    find_doubts,
)
from reliability.trust.evidence import Evidence
from reliability.trust.levels import beta_of, side_of
from reliability.trust.stopping import NEGLIGIBLE_PF
from reliability.trust.targets import Target

CLEARANCE = 0.1  # in β, beyond an interval of twice its width
TRIED = 0.2  # standard deviations from a run


@dataclass(frozen=True, eq=False)
class Standing:
    """`evidence` is for the choice of runs. For a bound, its pf is the target's."""

    target: Target
    pf: float
    lower: float
    upper: float
    evidence: Evidence
    doubts: list[Doubt]
    is_bound: bool  # only the end of the interval that faces the target has been checked

    @property
    def met(self) -> bool | None:
        return None if self.doubts else side_of(self.target.pf, self.lower, self.upper)

    @property
    def width(self) -> float:
        """The surrogate's relative half-width, or 0 where that does not matter."""
        return 0.0 if self.is_bound else self.evidence.relative_half_width


def standing(
    target: Target, evidence: Evidence, errors: Mapping[str, float], seed: int
) -> Standing:
    """`errors` are relative ones that all the runs of a response share."""
    pf, lower, upper = evidence.pf, evidence.lower, evidence.upper
    if pf < NEGLIGIBLE_PF:  # its upper end is then only the runs' reach, which is checked below
        upper = NEGLIGIBLE_PF
    elif errors:
        lower, upper = widened(pf, lower, upper, bounds_of_bias(evidence.system, errors, seed))
    collapses = _collapses(evidence.system)
    floor = float(ndtr(-np.linalg.norm(collapses[0]))) if len(collapses) else 0.0
    if floor > max(target.pf, upper):
        return Standing(target, floor, floor, 1.0, evidence, [], True)
    found = _by_interval(target, evidence, lower, upper)
    if not found.doubts or found.lower > target.pf:
        return found
    first = islice(_too_near(evidence.system, collapses, target), 1)
    return replace(found, doubts=[*first, *found.doubts])


def _collapses(system: System) -> np.ndarray:
    """Nearest first. One that another mode foretells is not in this mode's pf, but fails it too.

    If collapse has a flat boundary, it is at least as likely as all that lies beyond such a run.
    """
    runs = system.runs.standard[np.isneginf(system.y) & (system.design_distances == 0)]
    return runs[np.argsort(np.linalg.norm(runs, axis=1), kind="stable")]


def _too_near(system: System, collapses: np.ndarray, target: Target) -> Iterator[Doubt]:
    """A collapse just within the target's β, in the direction of one of these, would decide it."""
    for run in collapses:
        point = run * (target.beta - CLEARANCE) / max(float(np.linalg.norm(run)), 1e-9)
        is_safe = system.index(system.view.at_standard(system.view.lifted(point)[None]))[0] > 0
        if is_safe and system.squares_to_runs(point[None]).min() > TRIED**2:
            reason = "The structure collapses beyond the target, and may do so within it."
            yield Doubt(reason, remedy=system.view.lifted(point), insists=True)


def _by_interval(target: Target, evidence: Evidence, lower: float, upper: float) -> Standing:
    pf = evidence.pf
    least, most = (2 * beta_of(end) - beta_of(pf) for end in (upper, lower))
    if least >= target.beta + CLEARANCE:
        scaled, doubts = doubts_of_staying_below(evidence, target.pf)
        return Standing(target, pf, lower, max(upper, MAIN_SHARE * target.pf), scaled, doubts, True)
    if most <= target.beta - CLEARANCE:
        return Standing(target, pf, lower, upper, evidence, doubts_of_lying_above(evidence), True)
    return Standing(target, pf, lower, upper, evidence, find_doubts(evidence), False)
