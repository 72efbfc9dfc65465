"""Eq. 11 by variance-reduced sampling, and the quantiles of w."""

from pathlib import Path
from typing import TYPE_CHECKING

from scipy.special import ndtri

from ghqrm.stages.job import Job
from ghqrm.stages.sampling import Sharp, affordable, sharp
from ghqrm.stages.training import load_surrogate
from reliability.estimators.propagation.conditional import MAX_CALLS, Conditional, conditional

if TYPE_CHECKING:
    from ghqrm.study.record import Study


QUANTILES = (0.025, 0.5, 0.975)


def plan(study: "Study") -> list[Sharp]:
    return [sharp(study)]


def run(job: Job, settings: Sharp, surrogate: Path) -> Conditional:
    fitted = load_surrogate(surrogate, lean=True)
    calls = affordable(len(fitted.used), MAX_CALLS)
    # w never rises with u, so its q-quantile is w at -Φ⁻¹(q).
    return conditional(fitted, fitted.inputs, *settings, levels=-ndtri(QUANTILES), max_calls=calls)
