"""The decision, the optimum and the curve in an engineer's words."""

from collections.abc import Iterator, Mapping

from ghqrm.language.names import listing, shorten
from ghqrm.report.summary import Optimum, Summary, TargetRow
from reliability.learning.levels import beta_of
from reliability.learning.stopping import NEGLIGIBLE_PF

OUTCOMES = {True: "met", False: "not met", None: "not yet decided"}


def values_text(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.7g}" for name, value in values.items())


def decision(summary: Summary) -> str | None:
    if not summary.targets:
        return None
    return f"Target{'s' * (len(summary.targets) > 1)} {OUTCOMES[summary.answer.meets_target]}"


def design_sentence(summary: Summary) -> str | None:
    if not (optimum := summary.optimum):
        return None
    design = f"{values_text(optimum.values)}, at a cost of {optimum.cost:.6g}"
    if summary.answer.meets_target:
        return f"The cheapest design that passes is {design}."
    if summary.answer.meets_target is False:
        return f"Nothing in the range passes. The best there is: {design}."
    if not optimum.feasible:
        return f"No design in the range has been shown to pass. The nearest so far: {design}."
    return f"The best design so far, which is not confirmed: {design}."


def holding_sentence(optimum: Optimum) -> str | None:
    modes = [shorten(name) for name in optimum.holding if name and len(optimum.beta) > 1]
    limits = [f"the mode{'s' * (len(modes) > 1)} {listing(modes)}"] * bool(modes)
    limits += ["the target"] * bool(optimum.holding and not modes)
    limits += [f"the {side} bound of {name}" for name, side in optimum.bounds.items()]
    return f"It is held by {', and by '.join(limits)}." if limits else None


def confirmation_sentence(optimum: Optimum) -> str | None:
    if optimum.reasons or not (runs := {test.run for test in optimum.confirmations}):
        return None
    return f"{len(runs)} fresh runs of this design agree with what the surrogate had predicted."


def target_sentences(summary: Summary) -> Iterator[str]:
    for row in summary.targets:
        start = f"{shorten(row.mode)}: " if row.mode else ""
        wanted = f"β ≥ {row.target_beta:.2f} (pf ≤ {row.target_pf:.2e})"
        why = " ".join(row.reasons) if row.met is None else ""
        yield f"{start}{wanted} is {OUTCOMES[row.met]}{_found(row)}. {why}".strip()


def _found(row: TargetRow) -> str:
    if row.met is None and row.lower <= row.target_pf < row.upper:
        return ": the interval holds it"
    if row.met is None:
        return ": its interval is not trusted"
    if row.met:
        return f": β is at least {beta_of(row.upper):.3f}"
    cause = ", as the structure collapses there" * (row.upper == 1 and row.pf == row.lower < 1)
    return f": β is at most {beta_of(row.lower):.3f}{cause}"


def curve_sentence(summary: Summary) -> str | None:
    if not (curve := summary.curve):
        return None
    ends = (
        f"{f'{end.pf:.2e}' if end.pf >= NEGLIGIBLE_PF else 'no failure found'} at {end.value:.7g}"
        for end in (curve[0], curve[-1])
    )
    marked = sum(not point.within_tolerance for point in curve)
    state = f"{marked} of the {len(curve)} points are marked as not" if marked else "All are"
    return (
        f"Against {summary.swept}, at {len(curve)} points, pf goes from {' to '.join(ends)}. "
        f"{state} within the tolerance."
    )


def influence_sentence(summary: Summary) -> str | None:
    shares = {name: each.share or 0.0 for name, each in summary.design_values.items()}
    if len(shares) < 2 or not any(shares.values()):
        return None
    leading = sorted(shares, key=lambda name: -shares[name])[:3]
    named = (f"{name} ({shares[name]:.0%})" for name in leading if shares[name] >= 0.005)
    return f"What matters most: {listing(named)}."
