"""Loads the inputs and the surrogate for the stages after the fit."""

from pathlib import Path

import numpy as np

from ghqrm.stages.task import Job
from reliability.kriging.surrogate import Surrogate
from reliability.variables.inputs import Inputs


def inputs_of(job: Job) -> Inputs:
    return Inputs(**job.settings["inputs"])


def surrogate_file(job: Job) -> Path:
    return job.paths("fit")[0].with_suffix(".npz")


def load_surrogate(job: Job, path: Path | None = None) -> Surrogate:
    with np.load(path or surrogate_file(job)) as arrays:
        return Surrogate.from_arrays(arrays, inputs_of(job))
