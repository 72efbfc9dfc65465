"""Run the model at one point, or a cheap model at many, unless the runs are known already."""

from contextlib import closing

from ghqrm.language.errors import UserError
from ghqrm.language.wording import failure_message
from ghqrm.models.ledger import RunOptions
from ghqrm.models.runner import Runner
from ghqrm.models.runs import Run
from ghqrm.stages.job import Job, Receipt


def run(job: Job, runs: list[Run], options: RunOptions, mesh: Receipt | None) -> Receipt:
    with closing(Runner(job.results, options)) as runner:
        if job.task.rule == "solve_batch":
            outcomes = runner.many(runs)
        else:
            obstacle = next(iter(mesh.outcomes.values())).failure if mesh else None
            outcomes = {run.key: runner.one(run, obstacle) for run in runs}
    for run in runs if options.stops else ():
        if (outcome := outcomes[run.key]).is_failed_run:
            cause = str(outcome.failure)
            raise UserError(failure_message(run.point, cause, outcome.log, job.results.root))
    return Receipt(outcomes)
