"""Stage: the 95% interval and the verdict, with the design points of the surrogate's mean."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from reliability.approximation.first_order import form
from reliability.trust.verdict import assess


def run(job: Job) -> Json:
    surrogate = load_surrogate(job)
    return {
        "assessment": asdict(assess(surrogate, surrogate.inputs, job.settings["seed"])),
        "form": asdict(form(lambda x: surrogate(x)[0], surrogate.inputs)),
    }
