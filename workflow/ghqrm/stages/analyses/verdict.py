"""The 95% interval and the verdict, with the design points of the surrogate's mean."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.training import Training, load_surrogate
from reliability.approximation.first_order import FormResult, form
from reliability.trust.verdict import Assessment, assess, summarise

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Verdict(Struct, frozen=True):
    assessment: Assessment
    form: FormResult


class Settings(Struct, frozen=True):
    seed: int
    learning: Training | None  # so that the verdict is that of the last round


def plan(study: "Study") -> list[Settings]:
    return [Settings(study.keys.design.seed, Training.of(study) if study.keys.learning else None)]


def run(job: Job, settings: Settings, surrogate: Path) -> Verdict:
    fitted = load_surrogate(surrogate)
    if settings.learning:
        from reliability.trust.learning import weigh  # slow to import

        assessment = summarise(*weigh(fitted, settings.learning.fitter()))
    else:
        assessment = assess(fitted, fitted.inputs, seed=settings.seed)
    mean = load_surrogate(surrogate, lean=True).balanced_mean()
    return Verdict(assessment, form(mean, fitted.inputs))
