"""The summary's decision: each target met, not met or open, and the design that was chosen."""

from collections.abc import Sequence

from msgspec import structs

from ghqrm.report.summary import Mode, Optimum, Summary, TargetRow
from ghqrm.stages.mesh_error import MeshError
from reliability.learning.diagnostics import ALMOST_CERTAIN
from reliability.learning.levels import all_met, beta_of, side_of
from reliability.learning.model_error import widened
from reliability.learning.stopping import NEGLIGIBLE_PF

HOLDING_SHARE = 0.05  # of the failures, for a mode to hold a design whose target is the system's


def with_sharper_modes(modes: Sequence[Mode], targets: Sequence[TargetRow]) -> list[Mode]:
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


def decided(summary: Summary, of_surrogate: Sequence[str], mesh: MeshError | None) -> Summary:
    """`of_surrogate` are the reasons that the surrogate's own verdict gave.

    Those concern the whole interval. A bound may do without them where pf was never to be refined,
    or where there is no interval to refine.
    """
    answer, stopped = summary.answer, summary.learning and summary.learning.stopped
    is_excused = stopped == "decided" or answer.pf < NEGLIGIBLE_PF or answer.lower > ALMOST_CERTAIN
    general = [each for each in answer.reasons if not (is_excused and each in of_surrogate)]
    rows = []
    for row in summary.targets:
        own = row.reasons
        if row.mode is None and answer.trusted:
            row, own = structs.replace(row, is_bound=False), []
        lower, upper = _interval(row, summary, mesh)
        if row.is_bound and answer.trusted and [row.mode] in (summary.settings["system"] or ()):
            upper = min(upper, max(answer.upper, row.pf))  # it fails no oftener than the system
        met = None if general or own else side_of(row.target_pf, lower, upper)
        own = [each for each in own if each not in general]
        rows.append(structs.replace(row, lower=lower, upper=upper, met=met, reasons=own))
    answer = structs.replace(answer, meets_target=all_met(row.met for row in rows))
    return structs.replace(summary, answer=answer, targets=rows)


def _interval(row: TargetRow, summary: Summary, mesh: MeshError | None) -> tuple[float, float]:
    """For the part, also where the answer is for the study's own mesh."""
    answer, check = summary.answer, summary.error_budget.mesh
    is_whole = row.mode is None and not row.is_bound
    interval = (answer.lower, answer.upper) if is_whole else (row.lower, row.upper)
    if not (mesh and check and check.corrected_range and answer.pf) or (is_whole and check.adapted):
        return interval
    low, high = ((end or 0) / answer.pf for end in check.corrected_range)
    if not check.adapted:
        return interval[0] * min(low, 1), min(interval[1] * max(high, 1), 1.0)
    lower, upper = widened(row.pf, *interval, mesh.by_mode.get(str(row.mode), (low, high)))
    return lower, max(upper, interval[1])
