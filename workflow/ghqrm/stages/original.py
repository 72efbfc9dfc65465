"""Stage: FORM, SORM and the true pf of the model itself."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.fitted import inputs_of
from ghqrm.stages.task import Job
from ghqrm.stages.true_model import true_limit_state
from reliability.approximation.second_order import sorm
from reliability.simulation.sampling import estimate

SHARPER = 3  # than Eq. 11, since the surrogate's error is measured against this


def run(job: Job) -> Json:
    g, inputs = true_limit_state(job.settings, job.read("fit").get("rows", [])), inputs_of(job)
    return {
        "sorm": asdict(sorm(g, inputs)),
        "sampled": asdict(estimate(g, inputs, job.settings["cov"] / SHARPER, job.settings["seed"])),
    }
