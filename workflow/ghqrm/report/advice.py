"""What the evidence beyond the surrogate adds to the verdict, and what to do next."""

from collections.abc import Iterator, Mapping, Sequence

from msgspec import structs

from ghqrm.language.wording import RETRY, percent, probability
from ghqrm.report import decision_advice, mesh_advice
from ghqrm.report.answer_text import has_no_limit
from ghqrm.report.mesh_advice import TOLERANCE
from ghqrm.report.summary import Summary

QUADRATURE_TOLERANCE = 0.02
CLEAR_MISS = 3.0  # standard deviations


def advised(summary: Summary, runs: Sequence[Mapping[str, float]]) -> Summary:
    """With the last reasons and the warnings. `runs` has the responses in use."""
    contrary = list(contradictions(summary))
    seen = {name: {run.get(name) for run in runs} for name in runs[0]}
    unchanged = [
        f"The response {name} never changes: it is {runs[0][name]:.6g} in all {len(runs)} runs."
        for name, values in seen.items()
        if len(values) == 1
    ]
    # One of several may well stay at 0. If all stay put, the variables hardly reach the model.
    doubts, remarks = (unchanged, []) if len(unchanged) == len(seen) else ([], unchanged)
    others = [] if has_no_limit(summary) else [*summary.answer.reasons, *contrary, *doubts]
    reasons = [*mesh_advice.reasons(summary), *others]
    remarks = [*summary.answer.warnings, *warnings(summary), *remarks]
    answer = structs.replace(summary.answer, reasons=reasons, trusted=not reasons, warnings=remarks)
    of_mesh = list(mesh_advice.reasons(summary))
    curve = summary.curve and [
        structs.replace(point, within_tolerance=False, reasons=[*of_mesh, *point.reasons])
        if of_mesh
        else point
        for point in summary.curve
    ]
    return structs.replace(summary, answer=answer, curve=curve)


def with_next_steps(summary: Summary, is_settled: bool) -> Summary:
    steps = next_steps(summary, curable=any(contradictions(summary)) or not is_settled)
    return structs.replace(summary, error_budget=structs.replace(summary.error_budget, next=steps))


def contradictions(summary: Summary) -> Iterator[str]:
    """Reasons not to trust the interval, from answers that the surrogate never saw."""
    lower, upper, truth = summary.answer.lower, summary.answer.upper, summary.true_pf
    mesh = summary.error_budget.mesh
    if truth and truth.pf:
        slack = CLEAR_MISS * (truth.standard_error or 0)
        if not lower - slack <= truth.pf <= upper + slack:
            yield f"The model's true pf, {probability(truth.pf)}, lies outside the interval."
    check = mesh.surrogate_check if mesh and not (truth and truth.pf) else None
    if (
        check
        and check.pf
        and abs(check.miss) > CLEAR_MISS * check.std
        and not lower <= check.pf <= upper
    ):
        yield (
            "A fresh solve at the design point disagrees with the surrogate, by enough to move pf "
            f"to {probability(check.pf)}."
        )


def warnings(summary: Summary) -> Iterator[str]:
    failed, budget = summary.failed_runs, summary.error_budget
    collapses, runs = (
        sum(run.collapsed for run in failed.runs),
        summary.model_runs + len(failed.runs),
    )
    if count := len(failed.runs) - collapses:
        fate = "left out" if failed.policy == "skip" else "counted as failures"
        yield f"Failed model runs were {fate}: {count} of {runs}."
    if collapses:
        yield f"The structure collapsed, which counts as failure, in {collapses} of {runs} runs."
    if (effect := budget.form_sorm.effect) and abs(effect) > TOLERANCE:
        yield (
            f"SORM-GQ is {percent(effect)} off on this surrogate, so do not quote the FORM and "
            "SORM rows. The answer comes from sampling, and is not affected."
        )
    yield from mesh_advice.warnings(summary)
    yield from decision_advice.warnings(summary)
    if (truth := summary.true_pf) and "undefined" in truth.status:
        yield f"In the true model, {truth.status}."


def next_steps(summary: Summary, curable: bool) -> list[str]:
    budget, learning = summary.error_budget, summary.learning
    tolerance = mesh_advice.tolerance_of(summary)
    steps = []
    if any("never changes" in reason for reason in summary.answer.reasons):
        return ["Check that the variables reach the model, and that the right value is read."]
    if mesh_advice.is_singular(summary):
        return mesh_advice.steps(summary)
    if failed := [run for run in summary.failed_runs.runs if not run.collapsed]:
        were_run = any(run.log for run in failed)
        steps.append("Mend the cause of the failed runs" + (f", and {RETRY}." if were_run else "."))
    width = budget.surrogate.effect or 0
    too_wide = learning.stopped != "converged" if learning else width > tolerance
    if learning and learning.stopped == "decided":
        steps.append("Nothing, for the target. For pf itself, leave out learning.until_decided.")
    elif curable or too_wide:
        steps.append(_more_runs(summary))
    steps += mesh_advice.steps(summary) + decision_advice.steps(summary)
    if abs(budget.quadrature.effect or 0) > QUADRATURE_TOLERANCE:
        steps.append("More nodes: raise analysis.nodes before you quote the GQ rows.")
    if not steps and not summary.answer.trusted and summary.answer.meets_target is not None:
        steps.append("Nothing, for the target: the bound on pf decides it.")
    if not steps and not summary.answer.trusted:
        steps.append("Look into the reasons above, which more runs alone will not remove.")
    return steps or ["Nothing: each measured part of the error is small."]


def _more_runs(summary: Summary) -> str:
    learning = summary.learning
    if not learning:
        return (
            "More runs: add a learning section to the study, which puts them where they help most."
        )
    width = summary.error_budget.surrogate.effect or 0
    if learning.next_points and summary.answer.trusted and width <= learning.tolerance:
        return "The interval is within the tolerance. To confirm it, run next-points.csv as well."
    if learning.next_points:
        return "More runs: run the points in next-points.csv, and append them to the table."
    if learning.stopped == "converged":
        return "More runs: lower learning.tolerance. The study carries on from the runs it has."
    return "More runs: raise learning.budget. The study carries on from the runs it has."
