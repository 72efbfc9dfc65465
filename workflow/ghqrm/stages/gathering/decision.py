"""The summary's rows for the modes that have targets, and for the design that was chosen."""

from collections.abc import Sequence

from msgspec import structs

from ghqrm.report.summary import Mode, Optimum
from reliability.learning.decision import TargetResult
from reliability.learning.levels import beta_of

HOLDING_SHARE = 0.05  # of the failures, for a mode to hold a design whose target is the system's


def with_sharper_modes(modes: Sequence[Mode], targets: Sequence[TargetResult]) -> list[Mode]:
    """A mode near its target was sampled more closely for that, and must not read otherwise."""
    own = {row.mode: row for row in targets if not row.is_bound and 0 < row.pf < 1}
    return [
        structs.replace(mode, pf=row.pf, lower=row.lower, upper=row.upper, beta=beta_of(row.pf))
        if (row := own.get(mode.name)) and len(modes) > 1
        else mode
        for mode in modes
    ]


def described(optimum: Optimum, modes: Sequence[Mode]) -> Optimum:
    by_share = [mode.name for mode in modes if (mode.share or 0) >= HOLDING_SHARE]
    holding = [name for each in optimum.holding for name in ([each] if each else by_share)]
    betas = {mode.name: mode.beta for mode in modes}
    return structs.replace(optimum, beta=betas, holding=list(dict.fromkeys(holding)))
