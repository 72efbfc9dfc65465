"""What every summary of a fitted study says of its runs and its surrogate."""

import platform
import shutil
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec import Struct, convert, structs

from ghqrm.models.table.form import Form
from ghqrm.report.next_points import write_next_points
from ghqrm.report.point_tables import Trained, write_training_table
from ghqrm.report.records.fidelity import Levels
from ghqrm.report.records.inputs import Point
from ghqrm.report.records.learning import Fitted, Learning, LeaveOneOut, Process
from ghqrm.report.records.part import SolvedPart
from ghqrm.report.records.runs import FailedRun, FailedRuns
from ghqrm.report.summary import Heading, Summary
from ghqrm.stages.fit import Fit
from ghqrm.stages.gathering.heading import heading, with_numbers
from ghqrm.stages.gathering.mesh import (
    curvature_warnings,
    field_of,
)
from ghqrm.stages.gathering.one_run import Showing, one_run, reading_warnings
from ghqrm.stages.job import Job
from ghqrm.stages.mesh_error import MeshError
from ghqrm.stages.training import described_in, load_surrogate
from ghqrm.store.files import digest, replacing
from ghqrm.store.fingerprints import MESHER, SOLVER, installed_version
from ghqrm.store.layout import Results
from ghqrm.version import __version__
from reliability.events.system import System
from reliability.learning.verdict import leave_one_out
from reliability.surrogates.responses.response import Piece

if TYPE_CHECKING:
    from ghqrm.study.record import Study

LIBRARIES = ("snakemake", "numpy", "scipy", "scikit-learn", MESHER, SOLVER)


class Settings(Struct, frozen=True):
    heading: Heading
    warnings: list[str]
    failed_runs: str
    table_form: Form | None
    to_run: list[Point]  # the rest of an initial design that is run by hand
    showing: Showing
    responses: list[str]  # that the limit state uses

    @classmethod
    def of(cls, study: "Study") -> "Settings":
        table, showing = (study.table.style, list(study.table.to_run)), Showing.of(study)
        used = study.by_responses.responses or []
        return cls(heading(study), study.warnings, study.keys.failed_runs, *table, showing, used)


def fields_of_runs(
    job: Job,
    settings: Settings,
    fit: Fit,
    surrogate: Path,
    learning: Learning | None,
    mesh: MeshError | None,
) -> tuple[dict[str, Any], list[str]]:
    """With the warnings. It also writes the runs, the next points and the surrogate."""
    finished, fitted = (
        [row for row in fit.rows if row.margin is not None],
        load_surrogate(surrogate),
    )
    warnings = settings.warnings + list(curvature_warnings(finished, job.results))
    warnings += reading_warnings(settings.showing, fit.rows, job.results)
    shown = one_run(settings.showing, fit.rows, described_in(surrogate).limit_state, job.results)
    versions = {"ghqrm": __version__, "Python": platform.python_version()}
    fields = structs.asdict(settings.heading) | {
        "variables": with_numbers(settings.heading.variables, fitted.inputs),
        "model_runs": len(finished),
        "learning": learning,
        "fidelity": fit.levels,
        "failed_runs": FailedRuns(settings.failed_runs, _failed_runs(fit.rows)),
        "surrogate": _fitted(fitted),
        "field": field_of(mesh, _at_the_finest_level(finished, fit.levels)),
        "finest_field": mesh.field if mesh else None,
        "versions": versions | {name: installed_version(name) for name in LIBRARIES},
        "task": digest(job.task),
        "one_run": shown,
        "part": _part(fit.rows, shown.run, job.results),
    }
    write_training_table(job.outputs["runs"], fit.rows, settings.heading.has_limit_state)
    to_run = learning.next_points if learning else settings.to_run
    write_next_points(job.folder, to_run, settings.table_form)
    with replacing(job.outputs["surrogate"]) as scratch:
        shutil.copyfile(surrogate, scratch)
    return fields, warnings


def _at_the_finest_level(rows: list[Trained], found: Levels | None) -> list[Trained]:
    own = (row for row in rows if found and row.point[found.constant] == found.levels[-1].value)
    return list(own) or rows


def with_stresses(summary: Summary, settings: Settings, results: Results) -> Summary:
    if not (solve := summary.finest_field or summary.field):
        return summary
    from ghqrm.stages.gathering.stresses import stress_readings  # slow to import

    return structs.replace(summary, stresses=[*stress_readings(solve, settings.responses, results)])


def _part(rows: Sequence[Trained], shown: int, results: Results) -> SolvedPart | None:
    if not any(row.mesh for row in rows):
        return None
    from ghqrm.stages.gathering.equilibrium import solved_part  # slow to import

    return solved_part(rows, shown, results)


def _fitted(system: System) -> Fitted:
    def process(name: str, piece: Piece) -> Process:
        gp = piece.gp
        scales = dict(zip(system.whole.view.names, gp.length_scales.tolist(), strict=True))
        form = gp.kernel, piece.space, scales, piece.warp.kind, gp.noise_std
        return Process(name, len(piece.rows), *form, system.responses[name].step)

    check = convert(asdict(leave_one_out(system)), LeaveOneOut)
    every = [process(n, piece) for n, each in system.responses.items() for piece in each.pieces]
    first = process(next(iter(system.responses)), system.leading)
    return Fitted(
        first.kernel, first.space, first.length_scales, first.warp, first.noise_std, check, every
    )


def _failed_runs(rows: Sequence[Trained]) -> list[FailedRun]:
    endings = ((row.point, row.outcome) for row in rows)
    return [FailedRun(at, o.failure, o.log, o.collapsed) for at, o in endings if o.failure]
