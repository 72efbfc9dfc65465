"""Stage: one seeded chunk of crude sampling on the model itself."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.fitted import inputs_of
from ghqrm.stages.task import Job
from ghqrm.stages.true_model import true_limit_state
from reliability.simulation.monte_carlo import model_counts


def run(job: Job) -> Json:
    g = true_limit_state(job.settings, job.read("fit").get("rows", []))
    chunk = (job.settings[name] for name in ("samples", "seed", "chunk"))
    return asdict(model_counts(g, inputs_of(job), *chunk))
