"""Direct FORM and SORM on a surrogate: one search over the inputs and U_Y together."""

from dataclasses import dataclass
from typing import Any

from reliability.arguments import check_inputs, positive_number
from reliability.estimators.approximation.first_order import (
    DesignPoint,
    design_points,
    first_order_pf,
    search_status,
)
from reliability.estimators.approximation.paraboloid import FORMULAS
from reliability.estimators.approximation.search import find_design_points
from reliability.estimators.approximation.second_order import Combined, all_curvatures, correction
from reliability.estimators.propagation.quadrature import is_system
from reliability.estimators.propagation.system_nodes import SystemAnalysis
from reliability.events.system import System
from reliability.inputs.joint import Inputs
from reliability.limit_state import JointState
from reliability.status import joined
from reliability.surrogates.predictors import standard_predictor


@dataclass(frozen=True)
class Direct:
    """pf by the nearest design point, None where undefined. A design point's `u` ends with U_Y.

    `status` holds for every method; `breitung_status` and `tvedt_status` add their own notes.
    """

    beta: float | None
    form: float | None
    breitung: float | None
    tvedt: float | None
    status: str
    breitung_status: str
    tvedt_status: str
    design_points: tuple[DesignPoint, ...]
    combined: Combined
    calls: int


def direct(predictor: Any, inputs: Inputs, cap: float = 4.0) -> Direct:
    """FORM and SORM on mean + U_Y * std in n + 1 variables, with U_Y clipped at ±cap."""
    check_inputs(inputs)
    cap = positive_number("cap", cap)
    if is_system(predictor):
        return _of_system(predictor, cap)
    state = JointState(standard_predictor(predictor, inputs), inputs.dimension, cap)
    (search,) = find_design_points(state)
    points, curvatures = design_points(search, inputs), all_curvatures(state, search)
    by = {name: correction(name, search, curvatures) for name in FORMULAS}
    beta, (pf, combined) = points[0].beta if points else None, first_order_pf(search)
    notes = search_status(state, search).split("; ")
    if search.converged and (beta is None or abs(beta) >= cap):
        notes.append(f"β is not below the cap of {cap:g} on U_Y, so the cap may hide failures")
    return Direct(
        beta=beta,
        form=pf,
        breitung=by["breitung"].pf,
        tvedt=by["tvedt"].pf,
        status=joined(*notes),
        breitung_status=joined(*notes, by["breitung"].note),
        tvedt_status=joined(*notes, by["tvedt"].note),
        design_points=points,
        combined=Combined(combined, *(each.combined for each in by.values())),
        calls=state.calls,
    )


def _of_system(system: System, cap: float) -> Direct:
    def state_of(number: int) -> JointState:
        return JointState(system.only(number).standard, system.inputs.dimension, cap)

    analysis = SystemAnalysis(state_of, system.inputs)
    node = analysis.node(system.limits.system)
    statuses = node.form_status, node.breitung_status, node.tvedt_status
    estimates = node.beta, node.form, node.breitung, node.tvedt
    return Direct(*estimates, *statuses, node.design_points, node.combined, analysis.calls)
