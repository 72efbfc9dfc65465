"""w(u), the probability of failure given U_Y = u, by FORM and SORM, with fallbacks that say so."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from reliability.estimators.approximation.first_order import (
    DesignPoint,
    design_points,
    first_order_pf,
    search_status,
)
from reliability.estimators.approximation.paraboloid import FORMULAS
from reliability.estimators.approximation.search import DesignPointSearch, find_design_points
from reliability.estimators.approximation.second_order import (
    Combined,
    CurvatureCorrection,
    all_curvatures,
    correction,
)
from reliability.estimators.simulation.sampling import Estimate, sample_state
from reliability.inputs.joint import Inputs
from reliability.limit_state import LimitState
from reliability.status import NOT_CONVERGED, joined

FALLBACK_COV = 0.01
FALLBACK_CALLS = 200_000


@dataclass(frozen=True)
class Node:
    """`form`, `breitung` and `tvedt` are w(u) by the nearest design point.

    Where one is undefined it holds a fallback, which its status names, and it is None only if
    every fallback failed too. `combined` has w(u) over all the design points, with the same
    fallbacks. `beta` is None without a design point.
    """

    u: float
    beta: float | None
    form: float | None
    breitung: float | None
    tvedt: float | None
    form_status: str
    breitung_status: str
    tvedt_status: str
    design_points: tuple[DesignPoint, ...]
    combined: Combined

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Node":
        """The inverse of `dataclasses.asdict`, also after a trip through JSON."""
        points = tuple(
            DesignPoint(point["beta"], tuple(point["u"]), tuple(point["x"]), tuple(point["alpha"]))
            for point in data["design_points"]
        )
        return cls(**{**data, "design_points": points, "combined": Combined(**data["combined"])})


def node_results(
    levels: Sequence[float], state_at: Callable[[Sequence[float]], LimitState], inputs: Inputs
) -> tuple[list[Node], int]:
    """The nodes, and the calls spent. `state_at` builds a limit state with a member a level."""
    family = state_at(levels)
    nodes, calls = [], 0
    for u, search in zip(levels, find_design_points(family), strict=True):
        alone = state_at([u])
        alone.nearest_undefined = family.nearest_undefined
        nodes.append(node_from(u, alone, search, inputs))
        calls += alone.calls
    return nodes, calls + family.calls


def node_from(u: float, state: LimitState, search: DesignPointSearch, inputs: Inputs) -> Node:
    points, curvatures = design_points(search, inputs), all_curvatures(state, search)
    notes = [note for note in search_status(state, search).split("; ") if note != NOT_CONVERGED]
    notes += ["the origin fails"] if search.origin_fails and points else []
    first = CurvatureCorrection(*first_order_pf(search))
    by = {"form": first} | {name: correction(name, search, curvatures) for name in FORMULAS}
    if any(None in (each.pf, each.combined) for each in by.values()):
        sampled = sample_state(state, FALLBACK_COV, 0, state.calls + FALLBACK_CALLS)
        by = {name: _with_fallback(each, sampled, first) for name, each in by.items()}
    return Node(
        u=u,
        beta=points[0].beta if points else None,
        form=by["form"].pf,
        breitung=by["breitung"].pf,
        tvedt=by["tvedt"].pf,
        form_status=joined(*notes, by["form"].note),
        breitung_status=joined(*notes, by["breitung"].note),
        tvedt_status=joined(*notes, by["tvedt"].note),
        design_points=points,
        combined=Combined(*(each.combined for each in by.values())),
    )


def _with_fallback(
    result: CurvatureCorrection, sampled: Estimate, first: CurvatureCorrection
) -> CurvatureCorrection:
    """Fill what is missing by sampling, or failing that by FORM."""
    if result.pf is not None:
        return result if result.combined is not None else replace(result, combined=sampled.pf)
    cause = result.note or NOT_CONVERGED
    if sampled.pf is not None:
        rough = sampled.cov is not None and sampled.cov > FALLBACK_COV
        accuracy = f" to a cov of only {sampled.cov:.2g}" if rough else ""
        return CurvatureCorrection(
            sampled.pf, sampled.pf, f"{cause}, so sampling{accuracy} is used"
        )
    if first.pf is not None:
        return replace(first, note=f"{cause}, so FORM is used")
    return CurvatureCorrection(0.0, 0.0, f"{cause}, and no sample fails, so 0 is used")
