"""Fit the surrogate to all the runs, and store it as arrays."""

from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.models.outcome import Row
from ghqrm.report.point_tables import Trained
from ghqrm.stages.job import Job, Receipt
from ghqrm.stages.rounds import with_outcomes
from ghqrm.stages.training import Training, explaining_failure, save_surrogate

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Fit(Struct, frozen=True):
    rows: list[Trained]
    seen: str


def plan(study: "Study") -> list[Training]:
    return [Training.of(study)]


def run(job: Job, settings: Training, rows: list[Row], receipts: list[Receipt]) -> Fit:
    from reliability.kriging.fitting import fit_surrogate

    rows, seen = with_outcomes(rows, receipts)
    trained, inputs = [settings.trained(row, job.results.root) for row in rows], settings.inputs
    with explaining_failure(trained):
        surrogate = fit_surrogate(*settings.arrays(trained), inputs.build(), **settings.keywords)
    save_surrogate(job.outputs["surrogate"], surrogate, inputs)
    return Fit(trained, seen)
