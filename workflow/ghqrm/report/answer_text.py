"""A summary's answer in an engineer's words, for the terminal and the report alike."""

import shutil
import textwrap

from ghqrm.language.names import shorten
from ghqrm.language.wording import percent, probability
from ghqrm.report.summary import Answer, Summary

MOST_NOTES = 4
MOST_MODES, LEAST_SHARE = 4, 0.005
WIDTH = 100


def headline(answer: Answer) -> str:
    if not answer.pf:
        bound = f": pf < {answer.upper:.1e} at 95%" if answer.upper else ""
        return f"No failure was found{bound}"
    beta = "" if answer.beta is None else f" (β = {answer.beta:.2f})"
    return f"pf = {probability(answer.pf)}{beta}"


def interval(answer: Answer) -> str:
    return f"{probability(answer.lower)} to {probability(answer.upper)}"


def mesh_sentence(summary: Summary) -> str | None:
    mesh = summary.error_budget.mesh
    if not mesh or not mesh.levels:
        return None
    on_study_mesh = f"against {probability(mesh.study_pf)} on the study's mesh."
    if mesh.corrected_pf:
        low, high = mesh.corrected_range or (None, None)
        spread = f" (roughly {low:.1e} to {high:.1e})" if low and high else ""
        return f"Corrected for the mesh, pf = {mesh.corrected_pf:.2e}{spread}, {on_study_mesh}"
    if finest := mesh.levels[-1].pf:
        return f"On the finest mesh solved, pf = {finest:.2e}, {on_study_mesh}"
    return None


def truth_sentence(summary: Summary) -> str | None:
    truth = summary.true_pf
    if not truth or not truth.pf:
        return None
    pf, error = probability(truth.pf), percent(truth.surrogate_error)
    scatter = percent((truth.standard_error or 0) / truth.pf, signed=False)
    return f"The model's true pf is {pf} (±{scatter}), so the surrogate is off by {error}."


def runs_phrase(summary: Summary) -> str:
    inherited = summary.learning.inherited if summary.learning else 0
    return f"{summary.model_runs} model runs" + f", {inherited} of them inherited" * bool(inherited)


def modes_sentence(summary: Summary) -> str | None:
    modes = [mode for mode in summary.modes if mode.governs or (mode.share or 0) >= LEAST_SHARE]
    if len(summary.modes) < 2 or not modes:
        return None
    first, *others = (
        f"{shorten(mode.name)} (pf {mode.pf:.2e}, in {mode.share or 0:.0%} of failures)"
        for mode in modes[:MOST_MODES]
    )
    return f"Governing mode: {first}." + f" Then {'; '.join(others)}." * bool(others)


def _table_notes(notes: list[str]) -> list[str]:
    """The last notes are those on doubtful values."""
    more = [f"{len(notes) - MOST_NOTES} more notes are in the report."] * (len(notes) > MOST_NOTES)
    return [f"Table: {note}" for note in notes[-MOST_NOTES:] + more]


def short_answer(summary: Summary) -> str:
    answer = summary.answer
    lines = [
        f"95% interval {interval(answer)}, from {runs_phrase(summary)}. "
        + ("Trusted." if answer.trusted else "NOT TRUSTED:"),
        *(f"- {reason}" for reason in answer.reasons),
        modes_sentence(summary),
        truth_sentence(summary),
        mesh_sentence(summary),
        *(f"Warning: {warning}" for warning in answer.warnings),
        *_table_notes(summary.notes),
        "Next: " + " ".join(summary.error_budget.next),
    ]
    width = min(shutil.get_terminal_size((WIDTH, 0)).columns, WIDTH)
    wrapper = textwrap.TextWrapper(width, "  ", "    ", break_on_hyphens=False)
    wrapped = [wrapper.fill(line) for line in lines if line]
    return "\n".join([f"{summary.study}: {headline(answer)}", *wrapped])
