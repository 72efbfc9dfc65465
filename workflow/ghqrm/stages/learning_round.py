"""One round of `reliability.learn`, whose next points become ordinary model jobs."""

import time
from contextlib import closing
from typing import TYPE_CHECKING

from msgspec import Struct, structs

from ghqrm.models.outcome import Row
from ghqrm.models.runner import Runner
from ghqrm.models.runs import Recipe
from ghqrm.report.point_tables import write_training_table
from ghqrm.stages.job import Job, Receipt
from ghqrm.stages.rounds import Estimate, Progress, Round, next_key, with_outcomes
from ghqrm.stages.training import Training, explaining_failure
from ghqrm.store.files import write_json
from ghqrm.study.correction import Correction

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Settings(Struct, frozen=True):
    training: Training
    batch: int
    recipe: Recipe


def plan(study: "Study") -> list[Settings]:
    learning = study.keys.learning
    return [Settings(Training.of(study), learning.batch, study.recipe)] if learning else []


def run(
    job: Job,
    settings: Settings,
    rows: list[Row],
    progress: Progress,
    correction: Correction | None,
    receipts: list[Receipt],
) -> Round:
    settings = structs.replace(settings, training=settings.training.corrected(correction))
    rows, seen = with_outcomes(rows, receipts)
    first = _round(job, settings, rows, seen)
    if settings.recipe.model.cheap and not progress.holds_back:
        _run_ahead(job, settings, rows, progress, first)
    return first


def _round(job: Job, settings: Settings, rows: list[Row], seen: str) -> Round:
    from reliability.trust.learning import learning_round

    training = settings.training
    trained = [training.trained(row, job.results.root) for row in rows]
    write_training_table(job.folder / "training.csv", trained)
    with explaining_failure(trained):
        result = learning_round(training.fitter(), *training.arrays(trained), settings.batch)
    found = result.assessment
    points = (dict(zip(training.inputs.variables, x, strict=True)) for x in result.points.tolist())
    estimate = Estimate(len(rows), found.pf, found.lower, found.upper, found.settled)
    return Round([settings.recipe.run(point) for point in points], seen, time.time(), estimate)


def _run_ahead(
    job: Job, settings: Settings, rows: list[Row], progress: Progress, latest: Round
) -> None:
    """A cheap model's run takes less than a job's start, so make the later rounds here too."""
    results, task, key = job.results, job.task, job.task.key
    goal = progress.goal
    assert goal, "the study learns"
    history = [*filter(None, [progress.latest]), latest.estimate]
    with closing(Runner(results, progress.options)) as runner:
        while not goal.reached(history):
            runs = goal.affordable(latest)
            newest = [run.row for run in runs]
            key = next_key(key, latest.seen, newest)
            keys = progress.keys + [run.key for run in runs]
            progress = structs.replace(progress, keys=keys, latest=latest.estimate)
            write_json(results.progress(task.study), progress)
            newest, seen = with_outcomes(newest, [Receipt(runner.many(runs))])
            rows = rows + newest
            latest = _round(job, settings, rows, seen)
            write_json(results.root / structs.replace(task, key=key).output, latest)
            history.append(latest.estimate)
