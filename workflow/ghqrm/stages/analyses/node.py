"""FORM, Breitung and Tvedt at one Gauss-Hermite node."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.training import load_surrogate
from reliability.estimators.propagation.nodes import Node
from reliability.estimators.propagation.quadrature import analyse_node, is_system, system_analysis
from reliability.events.logic import leaves

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class AtNode(Struct, frozen=True):
    system: Node
    modes: dict[str, Node]  # but for those that add nothing to pf


def plan(study: "Study") -> list[float]:
    return study.nodes


def run(job: Job, settings: float, surrogate: Path) -> AtNode:
    fitted = load_surrogate(surrogate, lean=True)
    if not is_system(fitted):
        return AtNode(analyse_node(fitted, fitted.inputs, u=settings), {})
    analysis, limits = system_analysis(fitted, settings), fitted.limits
    counted = set(leaves(limits.system))
    modes = {n: analysis.node(m) for n, m in limits.modes.items() if counted & set(leaves(m))}
    return AtNode(analysis.node(limits.system), modes)
