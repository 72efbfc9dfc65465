"""FORM, Breitung and Tvedt at one Gauss-Hermite node."""

from pathlib import Path
from typing import TYPE_CHECKING

from ghqrm.stages.job import Job
from ghqrm.stages.training import load_surrogate
from reliability.propagation.nodes import Node
from reliability.propagation.quadrature import analyse_node

if TYPE_CHECKING:
    from ghqrm.study.record import Study


def plan(study: "Study") -> list[float]:
    return study.nodes


def run(job: Job, settings: float, surrogate: Path) -> Node:
    fitted = load_surrogate(surrogate)
    return analyse_node(fitted, fitted.inputs, u=settings)
