"""Warnings and next steps for a target, an optimum, a curve and measured values."""

from collections.abc import Iterator

from ghqrm.language.names import listing
from ghqrm.language.wording import probability
from ghqrm.report.number_format import values_text
from ghqrm.report.records.inputs import Measurements
from ghqrm.report.summary import Summary

CLEARLY = 0.02  # α times the fractile's distance from the median
WORTH_SAYING = 0.02  # of the cost
LARGE_RATIO = 2.0  # between the pfs of two families


def warnings(summary: Summary) -> Iterator[str]:
    if (optimum := summary.optimum) and not optimum.reasons:
        if optimum.rival:
            key = "analysis.reference_cov" if summary.sampling else "learning.tolerance"
            better = "better" if optimum.is_maximum else "cheaper"
            yield (
                f"The {better} design {values_text(optimum.rival)} is too close to the target to "
                f"be decided. A lower {key} may show that it meets the target."
            )
        elif abs(optimum.cost - optimum.least_cost) > WORTH_SAYING * abs(optimum.cost):
            yield (
                "The runs do not rule out a feasible design that "
                f"{'gives' if optimum.is_maximum else 'costs only'} {optimum.least_cost:.6g}."
            )
        if not optimum.is_proven:
            yield "There are too many combinations of stock sizes to rule out every cheaper one."
    for each in summary.measured:
        yield from _of_families(each, summary)
    for name, found in summary.design_values.items():
        spec, alpha = summary.settings["variables"][name], found.alpha or 0.0
        if "characteristic" in spec and alpha * (spec.get("fractile", 0.5) - 0.5) > CLEARLY:
            yield (
                f"The characteristic value of {name} is its {spec['fractile']:g}-fractile, which "
                "is on the favourable side. `fractile` is the share of values below it."
            )


def _of_families(found: Measurements, summary: Summary) -> Iterator[str]:
    own, others = found.families[0], [row for row in found.families[1:] if row.pf is not None]
    level = next((row.target_pf for row in summary.targets if row.mode is None), None)
    if not others or own.pf is None:
        return
    worst = max(others, key=lambda row: row.pf or 0)
    failing = [row.name for row in others if level and own.pf <= level < (row.pf or 0)]
    if failing or (worst.pf or 0) > LARGE_RATIO * own.pf:
        yield (
            f"The measured values of {found.variable} also fit a {worst.name} distribution, with "
            f"which pf is {probability(worst.pf)}."
            + f" The target is not met with: {listing(failing)}."
            * bool(failing)
        )


def steps(summary: Summary) -> list[str]:
    found = _for_the_target(summary)
    if doubtful := [each.variable for each in summary.measured if any(_of_families(each, summary))]:
        found.append(
            f"Justify the distribution family of {listing(doubtful)}, or measure more values."
        )
    is_open = summary.targets and summary.answer.meets_target is None
    if is_open and not summary.sampling and any(run.collapsed for run in summary.failed_runs.runs):
        found.append(
            "A collapse counts as failure for every target, but gives no margin from which to "
            "locate the failure surface. Add a mode whose margin reaches 0 before collapse, such "
            "as a limit on strain, and give it the strictest target."
        )
    return found


def _for_the_target(summary: Summary) -> list[str]:
    learning, rows = summary.learning, summary.targets
    is_short = learning and learning.stopped != "converged"  # so more runs have been advised
    if is_short and not (summary.answer.trusted and summary.answer.meets_target is False):
        return []
    if summary.optimum and summary.answer.meets_target is False:
        return [
            "Widen the range in optimise.over, or reduce the scatter of the most influential "
            "variables."
        ]
    if summary.answer.meets_target is False and summary.service:
        hint = " A `sweep` over a test load shows which proof load would meet the target."
        step = "Strengthen the structure, limit its load or its life, or gather more evidence."
        return [step + hint * (not summary.swept)]
    if summary.answer.meets_target is False:
        return ["Change the design. `optimise` finds the cheapest design that meets the target."]
    if summary.sampling:  # which has its own advice on an undecided target
        return []
    if not (summary.answer.trusted and (open_ := [row for row in rows if row.met is None])):
        return []
    if not learning:
        return ["To decide the target, add a learning section to the study."]
    if any(not row.reasons for row in open_):
        return ["To decide the target, lower learning.tolerance. The finished runs are reused."]
    return ["To decide the target, resolve the reasons listed with it."]
