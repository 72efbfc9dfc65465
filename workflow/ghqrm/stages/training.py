"""The training rows of a surrogate: each run's point, responses and limit state."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ghqrm.errors import UserError
from ghqrm.files import Json
from ghqrm.stages.limit_state import limit_state
from ghqrm.stages.task import Job
from ghqrm.wording import UNDEFINED_ADVICE, failure_message, shown_point
from reliability.numerics import Array

NO_RESULT = "the table gives no result"
FAILED_AS = {"skip": math.nan, "failure": -math.inf}  # as `fit_surrogate` takes them


def training_rows(job: Job) -> list[Json]:
    """`limit_state` is None in a row that failed, and `failure` is the cause."""
    outcomes = {key: entry for receipt in job.read_all("runs") for key, entry in receipt.items()}
    rows = [
        row | {"key": None, "mesh": None, "failure": _table_failure(row)}
        for row in job.settings["table"]
    ]
    for run in job.settings["runs"]:
        outcome = outcomes[run["key"]]
        failure = {name: outcome.get(name) for name in ("failure", "log", "collapsed")}
        rows.append(run | {"responses": outcome.get("values")} | failure)
    return [_with_limit_state(job.settings, row, job.results.root) for row in rows]


def training_arrays(job: Job, rows: list[Json]) -> tuple[Array, Array]:
    names, policy = job.settings["inputs"]["variables"], job.settings["failed_runs"]
    x = [[row["point"][name] for name in names] for row in rows]
    y = [
        FAILED_AS["failure" if row["collapsed"] else policy]
        if row["failure"]
        else row["limit_state"]
        for row in rows
    ]
    return np.array(x), np.array(y)


def _table_failure(row: Json) -> str | None:
    if row["responses"] is not None:
        return None
    return "the table says that it collapsed" if row["collapsed"] else NO_RESULT


def fit_settings(job: Job) -> Json:
    settings = job.settings["surrogate"] | {"seed": job.settings["seed"]}
    if scales := settings["length_scales"]:
        settings["length_scales"] = [scales[name] for name in job.settings["inputs"]["variables"]]
    return settings


@contextmanager
def explaining_failure(rows: list[Json]) -> Iterator[None]:
    """The library refuses data that it cannot fit. Say so, with what became of the runs."""
    try:
        yield
    except ValueError as error:
        causes = [row["failure"] for row in rows if row["failure"]]
        failed = f". {len(causes)} of {len(rows)} runs failed, first: {causes[0]}" if causes else ""
        raise UserError(f"no surrogate can be fitted: {error}{failed}") from None


def _with_limit_state(settings: Json, row: Json, root: Path) -> Json:
    row = {"log": None, **row, "limit_state": None}
    if row["failure"] and settings["failed_runs"] == "stop" and not row["collapsed"]:
        raise UserError(failure_message(row["point"], row["failure"], row["log"], root))
    if row["failure"]:
        return row
    value = float(limit_state(settings, row["point"], row["responses"]))
    if math.isfinite(value):
        return row | {"limit_state": value}
    cause = f"the limit state is {value}"
    if settings["failed_runs"] == "stop":
        raise UserError(f"{cause} at {shown_point(row['point'])}.\n  {UNDEFINED_ADVICE}")
    return row | {"failure": cause}
