"""Stage: one round of `reliability.learn`, whose next points become ordinary model jobs."""

from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.planning.runs import plan_run
from ghqrm.stages.fitted import inputs_of
from ghqrm.stages.task import Job
from ghqrm.stages.training import explaining_failure, fit_settings, training_arrays, training_rows
from ghqrm.wording import probability
from reliability.trust.learning import learning_round


def run(job: Job) -> Json:
    rows, inputs, recipe = training_rows(job), inputs_of(job), job.settings["recipe"]
    x, y = training_arrays(job, rows)
    with explaining_failure(rows):
        result = learning_round(x, y, inputs, job.settings["batch"], **fit_settings(job))
    found = result.assessment
    pf, lower, upper = map(probability, (found.pf, found.lower, found.upper))
    job.say(f"after {len(rows)} runs, pf = {pf} ({lower} to {upper})")
    points = [dict(zip(inputs.names, row, strict=True)) for row in result.points.tolist()]
    by_hand = recipe["model"]["kind"] == "table"
    return {
        "rows": len(rows),
        "assessment": asdict(found) | {"leave_one_out": None},
        "points": points,
        "runs": [] if by_hand else [plan_run(recipe, point) for point in points],
    }
