"""Stage: one seeded chunk of MCS-Z and MCS-GQ."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from reliability.simulation.monte_carlo import surrogate_counts


def run(job: Job) -> Json:
    surrogate = load_surrogate(job)
    chunk = (job.settings[name] for name in ("nodes", "samples", "seed", "chunk"))
    return asdict(surrogate_counts(surrogate, surrogate.inputs, *chunk))
