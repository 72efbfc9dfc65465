"""Stage: FORM and SORM over the inputs and U_Y together."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from reliability.propagation.direct import direct


def run(job: Job) -> Json:
    surrogate = load_surrogate(job)
    return asdict(direct(surrogate, surrogate.inputs, job.settings["cap"]))
