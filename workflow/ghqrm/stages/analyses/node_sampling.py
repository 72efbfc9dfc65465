"""w at the nodes by variance-reduced sampling, to judge FORM, SORM and the quadrature."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.sampling import Sharp, affordable, sharp
from ghqrm.stages.training import load_surrogate
from reliability.estimators.propagation.conditional import MAX_CALLS, Conditional, conditional

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Settings(Struct, frozen=True):
    sharp: Sharp
    nodes: list[float]


def plan(study: "Study") -> list[Settings]:
    return [Settings(sharp(study), study.nodes)]


def run(job: Job, settings: Settings, surrogate: Path) -> Conditional:
    fitted = load_surrogate(surrogate, lean=True)
    calls = affordable(len(fitted.used), MAX_CALLS)
    return conditional(
        fitted, fitted.inputs, *settings.sharp, levels=settings.nodes, max_calls=calls
    )
