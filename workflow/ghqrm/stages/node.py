"""Stage: FORM, Breitung and Tvedt at one Gauss-Hermite node."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from reliability.propagation.quadrature import analyse_node


def run(job: Job) -> Json:
    surrogate = load_surrogate(job)
    return asdict(analyse_node(surrogate, surrogate.inputs, job.settings["u"]))
