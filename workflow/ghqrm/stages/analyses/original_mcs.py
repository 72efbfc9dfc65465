"""One seeded chunk of crude sampling on the model itself."""

from typing import TYPE_CHECKING

from ghqrm.stages.fit import Fit
from ghqrm.stages.job import Job
from ghqrm.stages.sampling import Chunk, chunks
from ghqrm.stages.true_model import TrueModel
from reliability.estimators.simulation.monte_carlo import Counts, model_counts

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Settings(TrueModel, frozen=True):
    chunk: Chunk


def plan(study: "Study") -> list[Settings]:
    return [Settings(*model, chunk) for model in TrueModel.of(study) for chunk in chunks(study)]


def run(job: Job, settings: Settings, fit: Fit | None) -> Counts:
    g = settings.function(fit)
    return model_counts(g, settings.built(fit), *settings.chunk)
