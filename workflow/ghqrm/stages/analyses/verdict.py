"""The 95% interval and the diagnostics, from the runs alone, with the surrogate's design points."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.training import Training, described_in, load_surrogate
from reliability.estimators.approximation.first_order import FormResult, form
from reliability.learning.decision import Judgement
from reliability.learning.targets import Target

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Judged(Struct, frozen=True):
    judgement: Judgement
    form: FormResult


class Settings(Struct, frozen=True):
    seed: int
    learning: Training | None  # so that the diagnostics are those of the last round
    targets: list[Target]


def plan(study: "Study") -> list[Settings]:
    learning = Training.of(study) if study.keys.learning else None
    return [Settings(study.keys.design.seed, learning, study.targets)]


def run(job: Job, settings: Settings, surrogate: Path) -> Judged:
    from reliability.learning.review import judged  # slow to import

    fitted, correction = load_surrogate(surrogate), described_in(surrogate).limit_state.correction
    fit = settings.learning.corrected(correction).fitter() if settings.learning else None
    mean = load_surrogate(surrogate, lean=True).balanced_mean()
    return Judged(judged(fitted, settings.targets, fit, settings.seed), form(mean, fitted.inputs))
