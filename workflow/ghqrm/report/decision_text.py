"""The decision, the optimum and the curve in an engineer's words."""

from collections.abc import Iterator, Mapping

from ghqrm.language.names import listing, shorten
from ghqrm.language.wording import probability
from ghqrm.report.number_format import beta_beside, quantity, values_text
from ghqrm.report.records.answer import TargetRow
from ghqrm.report.records.design import Optimum
from ghqrm.report.summary import Summary
from reliability.learning.levels import beta_of
from reliability.learning.stopping import NEGLIGIBLE_PF

OUTCOMES = {True: "met", False: "not met", None: "not yet decided"}


def decision(summary: Summary) -> str | None:
    if not summary.targets:
        return None
    return f"Target{'s' * (len(summary.targets) > 1)} {OUTCOMES[summary.answer.meets_target]}"


def objective(summary: Summary) -> str:
    """The cost or the value to maximise, as it was written."""
    keys = summary.settings["optimise"]
    return str(next(text for key, text in keys.items() if key.startswith(("min", "max")) and text))


def design_sentence(summary: Summary, units: Mapping[str, str] | None = None) -> str | None:
    if not (optimum := summary.optimum):
        return None
    value, design = quantity(optimum.cost), values_text(optimum.values, units)
    design += (
        f", where {objective(summary)} is {value}"
        if optimum.is_maximum
        else f", at a cost of {value}"
    )
    best = "best" if optimum.is_maximum else "cheapest"
    if summary.answer.meets_target:
        return f"The {best} design that meets the target is {design}."
    if summary.answer.trusted and not summary.targets:
        return f"The {best} design, with the risk of failure counted, is {design}."
    if summary.answer.meets_target is False:
        return f"No design in the range meets the target. The closest is {design}."
    if not optimum.feasible:
        return (
            "No design in the range has been shown to meet the target. The closest so far is "
            f"{design}."
        )
    return f"The best design so far, which is not confirmed: {design}."


def active_constraints_sentence(summary: Summary) -> str | None:
    if not (optimum := summary.optimum):
        return None
    modes = [shorten(name) for name in optimum.holding if name and len(optimum.beta) > 1]
    limits = [f"the mode{'s' * (len(modes) > 1)} {listing(modes)}"] * bool(modes)
    limits += ["the target"] * bool(optimum.holding and not modes)
    limits += [summary.subject_to[place] for place in optimum.active]
    limits += [f"the {side} bound of {name}" for name, side in optimum.bounds.items()]
    plural = "s" * (len(limits) > 1 or len(modes) > 1)
    return f"Active constraint{plural}: {'; '.join(limits)}." if limits else None


def confirmation_sentence(optimum: Optimum) -> str | None:
    if optimum.reasons or not (runs := {test.run for test in optimum.confirmations}):
        return None
    return f"{len(runs)} validation runs at this design agree with the surrogate's predictions."


def target_sentences(summary: Summary) -> Iterator[str]:
    for row in summary.targets:
        yield _undecided(row, summary) if row.met is None else _decided(row)


def _undecided(row: TargetRow, summary: Summary) -> str:
    is_singular, mesh = not summary.service or summary.singular, summary.error_budget.mesh
    start = f"Undecided for {shorten(row.mode)}" if row.mode else "Undecided"
    if row.pf is None:
        why = "cannot be checked, because " + (
            "it rests on a singular stress" if is_singular else "pf is unknown"
        )
    elif row.lower <= row.target_pf < row.upper:
        # The answer's own interval is then for the study's mesh, and this one is wider.
        whose = " with the mesh error" * bool(mesh and mesh.corrected_pf and not mesh.adapted)
        why = f"lies inside the 95% interval{whose}, {_beta_interval(row)}"
    else:
        why = "cannot be checked, because the 95% interval is not trusted"
    target = f"the target β = {row.target_beta:.2f}{' for each step' * row.per_step}"
    return " ".join([f"{start}: {target} {why}.", *row.reasons])


def _beta_interval(row: TargetRow) -> str:
    """An end at which pf is 0 or 1 has no finite β."""
    low = f"{beta_of(row.upper):.2f}" if row.upper < 1 else "-∞"
    high = f"{beta_of(row.lower):.2f}" if row.lower > 0 else "∞"
    return f"{low} to {high}"


def _decided(row: TargetRow) -> str:
    start = f"{shorten(row.mode)}: the" if row.mode else "The"
    target = f"{start} target β ≥ {row.target_beta:.2f} (pf ≤ {probability(row.target_pf)})"
    target += " for each step" * row.per_step
    if row.met:
        return f"{target} is met: β is at least {beta_beside(beta_of(row.upper), row.target_beta)}."
    is_collapse = row.upper == 1 and row.pf == row.lower < 1
    cause = ", because the structure collapsed in a run at that β" * is_collapse
    most = beta_beside(beta_of(row.lower), row.target_beta)
    return f"{target} is not met: β is at most {most}{cause}."


def curve_sentence(summary: Summary) -> str | None:
    if not (curve := summary.curve):
        return None
    ends = (
        f"{probability(end.pf) if end.pf >= NEGLIGIBLE_PF else 'no failure found'} at "
        + quantity(end.value)
        for end in (curve[0], curve[-1])
    )
    marked = sum(not point.within_tolerance for point in curve)
    state = f"{marked} of the {len(curve)} points are marked as not" if marked else "All points are"
    return (
        f"Over the sweep of {summary.swept} ({len(curve)} points), pf goes from "
        f"{' to '.join(ends)}. {state} within the tolerance."
    )


def influence_sentence(summary: Summary) -> str | None:
    shares = {name: each.share or 0.0 for name, each in summary.design_values.items()}
    if len(shares) < 2 or not any(shares.values()):
        return None
    leading = sorted(shares, key=lambda name: -shares[name])[:3]
    named = (f"{name} ({shares[name]:.0%})" for name in leading if shares[name] >= 0.005)
    return f"The most influential variables: {listing(named)}."
