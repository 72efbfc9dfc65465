"""When learning stops. Snakemake's main process imports this, so it needs no numpy."""

from collections.abc import Mapping, Sequence
from typing import Any

Record = Mapping[str, Any]  # a Step as a plain dict

NEGLIGIBLE_PF = 1e-12


def stop_reason(history: Sequence[Record], runs: int, budget: int, tolerance: float) -> str | None:
    """ "converged", "decided", "budget", or None to go on, given each round's record in order.

    One narrow interval can be luck. Two in a row must be narrow, and agree on pf. Likewise for the
    decision on a target. A round that is `finished` has had fresh runs confirm it already.
    """
    previous, last = [{}, {}, *history][-2:]
    if last.get("finished") or (previous and _converged(previous, last, tolerance)):
        return "converged"
    if previous and last.get("decision") is not None and last["decision"] == previous["decision"]:
        return "decided"
    return "budget" if runs >= budget else None


def final_verdict(assessment: Record, reason: str | None, budget: int) -> dict[str, Any]:
    """The assessment of all the runs, no longer trusted if learning was cut short."""
    if reason != "budget":
        return dict(assessment)
    sentence = f"The budget of {budget} runs ran out before pf was confirmed within the tolerance."
    return {**assessment, "trusted": False, "reasons": (*assessment["reasons"], sentence)}


def _converged(previous: Record, last: Record, tolerance: float) -> bool:
    if not (previous["settled"] and last["settled"]) or last.get("open_width", 0) > tolerance:
        return False
    if max(previous["pf"], last["upper"]) <= NEGLIGIBLE_PF:
        return True
    narrow = all((r["upper"] - r["lower"]) / 2 <= tolerance * r["pf"] for r in (previous, last))
    is_near = abs(last["pf"] - previous["pf"]) <= tolerance * last["pf"] / 2
    return narrow and (is_near or previous["lower"] <= last["pf"] <= previous["upper"])
