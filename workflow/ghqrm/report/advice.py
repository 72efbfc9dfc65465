"""The warnings beside a verdict, and what to do next."""

from collections.abc import Iterator

from msgspec import structs

from ghqrm.language.wording import RETRY, percent
from ghqrm.report import decision_advice, mesh_advice, output_text
from ghqrm.report.mesh_advice import TOLERANCE
from ghqrm.report.phrases import joined, response_words
from ghqrm.report.records.budget import Budget
from ghqrm.report.records.learning import Learning
from ghqrm.report.summary import Summary
from reliability.events.names import JUMP

QUADRATURE_TOLERANCE = 0.02


def advised(summary: Summary, is_curable: bool) -> Summary:
    """With the warnings and the next steps. `is_curable` says that more runs may help."""
    remarks = [*summary.answer.warnings, *warnings(summary)]
    summary = structs.replace(summary, answer=structs.replace(summary.answer, warnings=remarks))
    budget = structs.replace(summary.error_budget, next=next_steps(summary, is_curable))
    return structs.replace(summary, error_budget=budget, method_warnings=[*method_warnings(budget)])


def warnings(summary: Summary) -> Iterator[str]:
    failed = summary.failed_runs
    collapses, runs = (
        sum(run.collapsed for run in failed.runs),
        summary.model_runs + len(failed.runs),
    )
    if count := len(failed.runs) - collapses:
        fate = "left out" if failed.policy == "skip" else "counted as failures"
        yield f"Failed model runs were {fate}: {count} of {runs}."
    if collapses:
        yield (
            f"The structure collapsed in {collapses} of {runs} runs. A collapse counts as failure."
        )
    for process in summary.surrogate.processes if summary.surrogate else ():
        if process.response.startswith(JUMP):
            yield (
                f"The value of {response_words(process.response.removeprefix(JUMP))} jumps into "
                "failure, so each run shows only on which side of the jump it lies. A continuous "
                "margin, such as the critical load minus the applied load, would take fewer runs."
            )
    for each in summary.stresses:
        if each.hides_surface:
            yield (
                f"The response {each.response} peaks below the surface, because its distance "
                "leaves out all of the highly stressed surface. It may be far below the nominal "
                "stress of that section, and pf far too low."
            )
    yield from mesh_advice.warnings(summary)
    yield from decision_advice.warnings(summary)
    if (truth := summary.true_pf) and "undefined" in truth.status:
        yield f"In the true model, {truth.status}."


def method_warnings(budget: Budget) -> Iterator[str]:
    """For the appendix, since the answer uses none of these methods."""
    effect = budget.form_sorm.effect if budget.form_sorm else None
    if abs(effect or 0) > TOLERANCE:
        yield (
            f"SORM-GQ differs from sampling by {percent(effect)} on this surrogate, so do not "
            "quote the FORM and SORM rows. The answer comes from sampling, and is not affected."
        )
    effect = budget.quadrature.effect if budget.quadrature else None
    if abs(effect or 0) > QUADRATURE_TOLERANCE:
        yield (
            f"The quadrature differs from sampling by {percent(effect)}, so raise analysis.nodes "
            "before you quote the Gauss-Hermite (GQ) rows. The answer is not affected."
        )


def next_steps(summary: Summary, curable: bool) -> list[str]:
    learning = summary.learning
    tolerance = mesh_advice.tolerance_of(learning)
    steps = []
    if any("never changes" in reason for reason in summary.answer.reasons):
        return ["Check that the variables reach the model, and that the right value is read."]
    if failed := [run for run in summary.failed_runs.runs if not run.collapsed]:
        were_run = any(run.log for run in failed)
        steps.append("Fix the cause of the failed runs" + (f", and {RETRY}." if were_run else "."))
    width = _width(summary)
    too_wide = learning.stopped != "converged" if learning else width > tolerance
    of_outputs = output_text.steps(summary)
    is_for_outputs = not summary.has_limit_state or bool(learning and learning.is_answered)
    if learning and learning.stopped == "decided":
        steps.append(
            "The target is decided, so no more runs are needed. For an accurate pf, leave out "
            "learning.until_decided."
        )
    elif (curable or too_wide) and not (of_outputs and is_for_outputs):
        steps.append(_more_runs(summary))
    steps += mesh_advice.steps(summary) + decision_advice.steps(summary) + of_outputs
    if hiding := [each.response for each in summary.stresses if each.hides_surface]:
        steps.append(f"Lower the distance of {joined(hiding)}, until the peak lies on the surface.")
    if not steps and not summary.answer.trusted and summary.answer.meets_target is not None:
        steps.append("The bound on pf decides the target, so no more runs are needed.")
    if not steps and not summary.answer.trusted:
        steps.append("Investigate the reasons above: more runs alone will not remove them.")
    if any(each.higher for each in summary.stresses):
        steps.append("Check separately the places of the higher stresses that are left out.")
    return steps or ["No action is needed: every estimated source of error is small."]


def _width(summary: Summary) -> float:
    share = summary.error_budget.surrogate
    return (share.effect or 0) if share else 0


def _more_runs(summary: Summary) -> str:
    learning = summary.learning
    if not learning:
        return (
            "More runs: add a learning section to the study, which places new runs where they "
            "reduce the error most."
        )
    width = _width(summary)
    if learning.next_points and summary.answer.trusted and width <= learning.tolerance:
        return "The interval is within the tolerance. To confirm it, run next-points.csv as well."
    if learning.next_points:
        step = "More runs: run the points in next-points.csv, and append them to the table."
        return step + _outlook(summary, learning, width)
    if learning.stopped == "converged":
        return "More runs: lower learning.tolerance. The finished runs are reused."
    step = "More runs: raise learning.budget. The finished runs are reused."
    if learning.stopped == "noise":
        return f"{_noise_limit(learning, width)} {step}"
    return step + _outlook(summary, learning, width)


def _noise_limit(learning: Learning, width: float) -> str:
    runs = learning.runs_to_go
    reach = f"would take about {runs} more runs" if runs else "is out of reach"
    return (
        f"Learning stopped at ±{width:.0%} of pf, because the results scatter from run to run, "
        f"and ±{learning.tolerance:.0%} {reach}. For a narrower interval, reduce that scatter, "
        "such as by a finer mesh, or average it over more runs."
    )


def _outlook(summary: Summary, learning: Learning, width: float) -> str:
    """The verdict's reasons say what else is missing."""
    processes = summary.surrogate.processes if summary.surrogate else []
    is_noisy = any(each.noise_std for each in processes)
    if is_noisy and width > learning.tolerance:
        return (
            " The results scatter from run to run, so halving the interval may take four times as "
            "many runs. Reduce that scatter, or raise learning.tolerance."
        )
    if not (runs := learning.runs_to_go):
        return ""
    narrower = (
        f" The interval has yet to narrow from ±{width:.1%} to ±{learning.tolerance:.1%} of pf."
    )
    return narrower * (learning.tolerance < width < 1) + (
        f" Learning should finish in about {runs} more run{'s' * (runs > 1)}, though it may take "
        "three times as many."
    )
