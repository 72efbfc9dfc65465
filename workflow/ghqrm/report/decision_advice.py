"""Warnings and next steps for a target, an optimum, a curve and measured values."""

from collections.abc import Iterator

from ghqrm.language.names import listing
from ghqrm.report.decision_text import values_text
from ghqrm.report.summary import Measurements, Summary

LARGE_RATIO = 2.0  # between the pfs of two families


def warnings(summary: Summary) -> Iterator[str]:
    if (optimum := summary.optimum) and not optimum.reasons:
        if optimum.rival:
            yield (
                f"The cheaper design {values_text(optimum.rival)} is too close to the target to "
                "call. A lower learning.tolerance may show that it passes."
            )
        if not optimum.is_proven:
            yield "There are too many combinations of stock sizes to rule out every cheaper one."
    for each in summary.measured:
        yield from _of_families(each, summary)


def _of_families(found: Measurements, summary: Summary) -> Iterator[str]:
    own, others = found.families[0], [row for row in found.families[1:] if row.pf is not None]
    level = next((row.target_pf for row in summary.targets if row.mode is None), None)
    if not others or own.pf is None:
        return
    worst = max(others, key=lambda row: row.pf or 0)
    failing = [row.name for row in others if level and own.pf <= level < (row.pf or 0)]
    if failing or (worst.pf or 0) > LARGE_RATIO * own.pf:
        yield (
            f"The measured values of {found.variable} also allow a {worst.name}, with which pf is "
            f"{worst.pf:.2e}." + f" The target is not met with: {listing(failing)}." * bool(failing)
        )


def steps(summary: Summary) -> list[str]:
    learning, rows = summary.learning, summary.targets
    if learning and learning.stopped != "converged":  # more runs have been advised
        return []
    if summary.optimum and summary.answer.meets_target is False:
        return ["Widen the range in optimise.over, or lower the scatter of what matters most."]
    if not (summary.answer.trusted and (open_ := [row for row in rows if row.met is None])):
        return []
    if not learning:
        return ["To decide the target, add a learning section to the study."]
    if any(not row.reasons for row in open_):
        return ["To decide the target, lower learning.tolerance. The study keeps its runs."]
    return ["To decide the target, look into the reasons given for it."]
