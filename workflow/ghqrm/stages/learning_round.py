"""One round of `reliability.learn`, whose next points become ordinary model jobs."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import astuple
from functools import partial
from typing import TYPE_CHECKING

from msgspec import Struct, convert, structs

from ghqrm.models.outcome import Row
from ghqrm.models.runner import Runner
from ghqrm.models.runs import Recipe
from ghqrm.report.point_tables import write_training_table
from ghqrm.report.summary import Optimum
from ghqrm.stages.job import Job, Receipt
from ghqrm.stages.rounds import Estimate, Progress, Round, next_key, with_outcomes
from ghqrm.stages.training import Training, explaining_failure
from ghqrm.store.files import plain, read_if_whole, write_json
from ghqrm.study.correction import Correction
from reliability.learning.targets import Target

if TYPE_CHECKING:
    from ghqrm.study.record import Study
    from reliability.learning import rounds as learning


class Settings(Struct, frozen=True):
    training: Training
    batch: int
    recipe: Recipe
    targets: list[Target]  # those that bear on the choice of runs
    until_decided: bool
    tolerance: float | None  # only a range of designs is told it


def plan(study: "Study") -> list[Settings]:
    if not (keys := study.keys.learning):
        return []
    asked = study.learning_targets, keys.until_decided, keys.tolerance if study.designs else None
    return [Settings(Training.of(study), keys.batch, study.recipe, *asked)]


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
    from reliability.design.rounds import DesignRound

    training = settings.training
    trained = [training.trained(row, job.results.root) for row in rows]
    write_training_table(job.folder / "training.csv", trained)
    with explaining_failure(trained):
        result = _judge(settings)(*training.arrays(trained))
    points = (dict(zip(training.columns, x, strict=True)) for x in result.points.tolist())
    runs, estimate = map(settings.recipe.run, points), Estimate(len(rows), *astuple(result.step))
    found = Round(list(runs), seen, time.time(), estimate)
    if not isinstance(result, DesignRound):
        return found
    optimum = convert(plain(result.optimum), Optimum) if result.optimum else None
    return structs.replace(found, design=result.design, optimum=optimum)


def _judge(settings: Settings) -> "Callable[..., learning.Round]":
    from reliability.design.rounds import DesignRounds
    from reliability.learning.review import Question
    from reliability.learning.rounds import learning_round

    training, fit = settings.training, settings.training.fitter()
    correction, designs = training.limit_state.correction, training.designs
    errors = correction.errors if correction else {}
    question = Question(tuple(settings.targets), settings.until_decided, errors)
    if not (designs and settings.tolerance):
        return partial(learning_round, fit, batch=settings.batch, question=question)
    asked = designs.cost if designs.minimise else None, designs.given, designs.swept
    space = designs.space(training.inputs)
    return DesignRounds(space, fit, question, settings.tolerance, settings.batch, *asked)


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
            path = results.root / structs.replace(task, key=key).output
            kept = read_if_whole(path, Round)  # from a job that was interrupted
            if kept and kept.seen == seen and kept.made >= progress.options.not_before:
                latest = kept
            else:
                write_json(path, latest := _round(job, settings, rows, seen))
            history.append(latest.estimate)
