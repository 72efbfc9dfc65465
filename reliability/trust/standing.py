"""How a pf stands against its target. Far from it, a bound will do, and that takes fewer runs."""

from collections.abc import Mapping
from dataclasses import dataclass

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
    least, most = (2 * beta_of(end) - beta_of(pf) for end in (upper, lower))
    if least >= target.beta + CLEARANCE:
        scaled, doubts = doubts_of_staying_below(evidence, target.pf)
        return Standing(target, pf, lower, max(upper, MAIN_SHARE * target.pf), scaled, doubts, True)
    if most <= target.beta - CLEARANCE:
        return Standing(target, pf, lower, upper, evidence, doubts_of_lying_above(evidence), True)
    return Standing(target, pf, lower, upper, evidence, find_doubts(evidence), False)
