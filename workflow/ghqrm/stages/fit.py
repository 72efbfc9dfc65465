"""Stage: fit the surrogate to all the runs, and store it as arrays."""

import numpy as np

from ghqrm.files import Json, replacing
from ghqrm.stages.fitted import inputs_of
from ghqrm.stages.task import Job
from ghqrm.stages.training import explaining_failure, fit_settings, training_arrays, training_rows
from reliability.kriging.fitting import fit_surrogate


def run(job: Job) -> Json:
    rows = training_rows(job)
    with explaining_failure(rows):
        surrogate = fit_surrogate(*training_arrays(job, rows), inputs_of(job), **fit_settings(job))
    with replacing(job.output.with_suffix(".npz")) as scratch:
        np.savez(scratch, allow_pickle=False, **surrogate.to_arrays())
    gp = surrogate.gp
    scales = dict(zip(surrogate.inputs.names, gp.length_scales.tolist(), strict=True))
    described = {"kernel": gp.kernel, "space": surrogate.space, "length_scales": scales}
    described["warp"] = surrogate.warp.kind
    print(described)
    return {"rows": rows, "surrogate": described}
