"""The 95% interval and the verdict, with the design points of the surrogate's mean."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.report.summary import TargetRow
from ghqrm.stages.job import Job
from ghqrm.stages.training import Training, load_surrogate
from reliability.estimators.approximation.first_order import FormResult, form
from reliability.learning.diagnostics import find_diagnostics
from reliability.learning.prediction import ANSWER, predict_pf
from reliability.learning.target_check import TargetCheck
from reliability.learning.targets import Target
from reliability.learning.verdict import Assessment, summarise

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Verdict(Struct, frozen=True):
    assessment: Assessment
    form: FormResult
    targets: list[TargetRow]  # before the mesh and the workflow's own checks have their say


class Settings(Struct, frozen=True):
    seed: int
    learning: Training | None  # so that the verdict is that of the last round
    targets: list[Target]


def plan(study: "Study") -> list[Settings]:
    learning = Training.of(study) if study.keys.learning else None
    return [Settings(study.keys.design.seed, learning, study.targets)]


def run(job: Job, settings: Settings, surrogate: Path) -> Verdict:
    from reliability.learning.review import Question, check_targets, reviewed  # slow to import

    fitted, question = load_surrogate(surrogate), Question(tuple(settings.targets))
    if settings.learning:
        review = reviewed(fitted, settings.learning.fitter(), question)
        assessment, target_checks = review.assessment, review.target_checks
    else:
        prediction = predict_pf(fitted, settings.seed)
        assessment = summarise(prediction, find_diagnostics(prediction))
        target_checks = check_targets(prediction, question, settings.seed, ANSWER)
    mean = load_surrogate(surrogate, lean=True).balanced_mean()
    return Verdict(assessment, form(mean, fitted.inputs), list(map(_row, target_checks)))


def _row(found: TargetCheck) -> TargetRow:
    target, reasons = found.target, [each.reason for each in found.diagnostics]
    interval = found.pf, found.lower, found.upper
    return TargetRow(
        target.mode, target.pf, round(target.beta, 9), *interval, found.is_bound, reasons
    )
