"""ghqrm try: one run at the medians, with all that a user needs to check it."""

import io
import os
import signal
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path

from msgspec import structs

from ghqrm.cli.bundle import EXAMPLES
from ghqrm.cli.run import NOT_ON_WINDOWS
from ghqrm.cli.typed import typed
from ghqrm.jobs.server import ONE_THREAD
from ghqrm.language.errors import UserError
from ghqrm.language.wording import NOT_COMPUTED, NOT_READ, REREAD_ADVICE
from ghqrm.models.context import REFINEMENT_FILE
from ghqrm.models.fea.refinement_record import RefinementRecord
from ghqrm.models.ledger import Ledger
from ghqrm.models.outcome import Outcome
from ghqrm.models.runner import Runner
from ghqrm.models.runs import Run
from ghqrm.planning.part_check import check_part
from ghqrm.planning.plan import freeze_files
from ghqrm.planning.prepare import checked_study, starting_runs
from ghqrm.planning.selection import chosen_results, chosen_studies
from ghqrm.planning.trial import record_trial
from ghqrm.report.one_run_text import DIGITS, margin_warnings, place, point_text
from ghqrm.report.records.runs import Margin, Response
from ghqrm.stages.build_mesh import meshed
from ghqrm.stages.gathering.one_run import margins_of, noted, responses_of
from ghqrm.store.files import read_if_whole
from ghqrm.store.layout import Results
from ghqrm.store.records import Store
from ghqrm.study.record import Study
from reliability.events.names import ONLY

COLLAPSED = "The structure already collapses at the medians, which means failure"


def trial(name: str, results: str, retries_failed: bool = False) -> Iterator[str]:
    """The lines to print. The first comes before the run, which may take hours."""
    if not hasattr(signal, "SIGKILL"):
        raise UserError(NOT_ON_WINDOWS.replace("ghqrm run", "ghqrm try"))
    folder = chosen_results({"results": results})
    (file,) = chosen_studies({"studies": [name]}, EXAMPLES)
    study, files = checked_study(file, folder)
    if study.model.is_run_by_hand:
        raise UserError(
            f"The model of {study.name} is a table, so there is no solver for ghqrm to run. "
            f"`ghqrm check {typed(file, folder)}` shows how the table is read."
        )
    check_part(file, study, files, is_quick=True)
    freeze_files(files, folder.frozen)
    run, started = study.recipe.run(study.medians), time.time()
    yield f"{study.name}: one run at the medians: {point_text(run.point)}"
    options = structs.replace(study.options, failed_not_before=started * retries_failed)
    ledger = Ledger(folder, Store.of_runs(folder), options)
    # Even a failure stands until the user asks, since the solver may have taken hours over it.
    known = ledger.outcome(run.key, accepted=True)
    outcome = known or _made(run, ledger)
    if outcome.is_failed_run:
        raise UserError(_failure(outcome, folder, is_earlier=bool(known)))
    record_trial(folder, study.name, run)
    yield from (f"  {line}" for line in _findings(study, run, outcome, ledger, bool(known)))
    yield f"  {_next_step(study, run, file, folder)}"


def _made(run: Run, ledger: Ledger) -> Outcome:
    results, options = ledger.results, ledger.options
    with (
        redirect_stdout(io.StringIO()),  # the remarks meant for a job's log
        _threads(run.resources.threads),
        closing(Runner(results, options)) as runner,
    ):
        obstacle = meshed(results, run.mesh, options).failure if run.mesh else None
        return runner.one(run, obstacle)


@contextmanager
def _threads(count: int) -> Iterator[None]:
    """As in a job, so that the solver takes as long here as it will in the study."""
    before = {name: os.environ[name] for name in ONE_THREAD if name in os.environ}
    os.environ.update(dict.fromkeys(ONE_THREAD, str(count)))
    try:
        yield
    finally:
        for name in ONE_THREAD:
            del os.environ[name]
        os.environ.update(before)


def _failure(outcome: Outcome, results: Results, is_earlier: bool) -> str:
    lines = [f"the run at the medians failed{' earlier' * is_earlier}: {outcome.failure}"]
    lines += [f"Its log: {results.root / outcome.log}"] if outcome.log else []
    is_unread = str(outcome.failure).startswith(NOT_READ)
    advice = REREAD_ADVICE if is_unread else "Correct the study or its files, and try again."
    return "\n  ".join([*lines, f"{advice} --retry-failed repeats the run as it is."])


def _findings(
    study: Study, run: Run, outcome: Outcome, ledger: Ledger, is_earlier: bool
) -> Iterator[str]:
    warnings = list(study.warnings)
    if outcome.values is None:
        warnings += [f"{COLLAPSED}: {outcome.failure}."]
    else:
        readings = ledger.readings(run.key)
        yield from _response_lines(responses_of(outcome.values, readings))
        margins = margins_of(study.limit_state, study.mode_expressions, run.point, outcome.values)
        yield from ["Margins, which fail below 0:", *map(_margin_line, margins)] * bool(margins)
        yield from _mesh_lines(run, ledger)
        warnings += noted([readings]) + margin_warnings(margins)
    if study.model.has_solver:
        yield _time_line(run, ledger.store, is_earlier)
    if outcome.log:
        yield f"Its log: {ledger.results.root / outcome.log}"
    elif (folder := ledger.store.folder(run.key)).is_dir():
        yield f"Its files: {folder}"
    yield from (f"Warning: {text}" for text in warnings)


def _response_lines(responses: list[Response]) -> Iterator[str]:
    yield from ["Responses:"] * bool(responses)
    for each in responses:
        count = "the only value" if each.count == 1 else f"from {each.count or 0:,} values"
        where = f" ({count}), in {place(each)}" if each.file else ""
        yield f"  {each.name} = {each.value:{DIGITS}}{where}"
        yield from [f"    {each.source}"] if each.source else []
        yield from [f"    | {each.text.strip()}"] if each.text else []


def _margin_line(margin: Margin) -> str:
    name = "" if margin.mode in (ONLY, margin.expression) else f"{margin.mode}: "
    value = f" is {NOT_COMPUTED}" if margin.value is None else f" = {margin.value:{DIGITS}}"
    return f"  {name}{margin.expression}{value}"


def _mesh_lines(run: Run, ledger: Ledger) -> Iterator[str]:
    if refinement := read_if_whole(
        ledger.store.folder(run.key) / REFINEMENT_FILE, RefinementRecord
    ):
        yield f"Mesh: refined to {refinement.levels[-1].unknowns:,} degrees of freedom."
        for name, found in refinement.findings.items():
            if found.is_singular:
                yield f"Warning: {name} has a stress singularity at {found.place}."
    elif mesh := run.mesh and Store.of_meshes(ledger.results).get(run.mesh.key):
        size = (mesh.values or {})["unknowns"]
        yield f"Mesh: {size:,} degrees of freedom. The values above include its error."


def _time_line(run: Run, store: Store, is_earlier: bool) -> str:
    record = store.get(run.key) or store.failed.get(run.key)
    seconds = record.seconds if record else None
    if not seconds:
        return "Time: not recorded, since the stored output of an earlier run was used."
    size, unit = (1, "s") if seconds < 100 else (60, "min") if seconds < 6000 else (3600, "h")
    return f"Time: {seconds / size:.3g} {unit}." + " This is the stored run." * is_earlier


def _next_step(study: Study, run: Run, file: Path, results: Results) -> str:
    step = f"If this is right, go on with `ghqrm run {typed(file, results)}`"
    if study.is_sampled:
        return f"{step}."
    inherited, first = starting_runs(study, results)
    if run.key in {each.key for each in inherited + first}:
        return f"{step}, which reuses this run."
    if run.point in [row.point for row in study.table.rows]:
        cause = "its table already has this point"
    elif study.keys.published or not (study.keys.learning and study.keys.learning.reuse):
        cause = "`published` or `reuse: false` keeps it to its own initial design"
    elif results.lineage(study.name).exists():
        cause = "it has already made runs of its own. It takes this one when it next changes"
    else:
        cause = "its design values lie far outside their ranges"
    return f"{step}. The study does not train on this run, since {cause}."
