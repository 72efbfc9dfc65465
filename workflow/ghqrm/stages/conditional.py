"""Stage: Eq. 11 by variance-reduced sampling, and w(u) from the same samples."""

from dataclasses import asdict

from scipy.special import ndtri

from ghqrm.files import Json
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from reliability.propagation.conditional import conditional

QUANTILES = (0.025, 0.5, 0.975)


def run(job: Job) -> Json:
    surrogate, settings = load_surrogate(job), job.settings
    # w never rises with u, so its q-quantile is w at -Φ⁻¹(q).
    levels = settings.get("levels", -ndtri(QUANTILES))
    result = conditional(
        surrogate, surrogate.inputs, settings["cov"], settings["seed"], levels=levels
    )
    return asdict(result) | ({} if "levels" in settings else {"quantiles": QUANTILES})
