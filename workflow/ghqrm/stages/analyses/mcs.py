"""One seeded chunk of MCS-Z and MCS-GQ."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.sampling import Chunk, chunks
from ghqrm.stages.training import load_surrogate
from reliability.estimators.simulation.monte_carlo import Counts, surrogate_counts

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Settings(Struct, frozen=True):
    chunk: Chunk
    nodes: list[float]


def plan(study: "Study") -> list[Settings]:
    return [Settings(chunk, study.nodes) for chunk in chunks(study)]


def run(job: Job, settings: Settings, surrogate: Path) -> Counts:
    fitted = load_surrogate(surrogate, lean=True)
    return surrogate_counts(fitted, fitted.inputs, settings.nodes, *settings.chunk)
