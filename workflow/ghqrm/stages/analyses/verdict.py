"""The 95% interval and the verdict, with the design points of the surrogate's mean."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.training import load_surrogate
from reliability.approximation.first_order import FormResult, form
from reliability.trust.verdict import Assessment, assess

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Verdict(Struct, frozen=True):
    assessment: Assessment
    form: FormResult


def plan(study: "Study") -> list[int]:
    return [study.keys.design.seed]


def run(job: Job, settings: int, surrogate: Path) -> Verdict:
    fitted = load_surrogate(surrogate)
    assessment = assess(fitted, fitted.inputs, seed=settings)
    return Verdict(
        assessment, form(load_surrogate(surrogate, lean=True).balanced_mean(), fitted.inputs)
    )
