"""FORM and SORM over the inputs and U_Y together."""

from pathlib import Path
from typing import TYPE_CHECKING

from ghqrm.stages.job import Job
from ghqrm.stages.training import load_surrogate
from reliability.estimators.propagation.direct import Direct, direct

if TYPE_CHECKING:
    from ghqrm.study.record import Study


def plan(study: "Study") -> list[float]:
    return [study.keys.analysis.cap]


def run(job: Job, settings: float, surrogate: Path) -> Direct:
    fitted = load_surrogate(surrogate, lean=True)
    return direct(fitted, fitted.inputs, cap=settings)
