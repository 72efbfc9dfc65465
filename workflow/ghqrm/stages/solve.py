"""Stage: run the model, unless the ledger already knows the run."""

import importlib
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from types import ModuleType

from msgspec import convert, structs, to_builtins

from ghqrm.errors import Collapse, MachineFailed, RunFailed, UserError
from ghqrm.files import Json, digest, lock
from ghqrm.ledger import Ledger, RunOptions, given_files
from ghqrm.models import machine
from ghqrm.models.context import FIELD_FILE, MESH_FILE, RunContext
from ghqrm.models.kept_output import newest_output, read_again
from ghqrm.models.outcome import Outcome, judged
from ghqrm.stages.task import Job
from ghqrm.store import Store, clear_attempt, new_attempt
from ghqrm.wording import failure_message, shown_point

EXECUTORS = {
    "formula": "ghqrm.models.formula",
    "python": "ghqrm.models.python",
    "command": "ghqrm.models.command",
    "fea": "ghqrm.models.fea.solve",
}


def run(job: Job) -> Json:
    ledger = Ledger(job.results, Store.of_runs(job.results), convert(job.options, RunOptions))
    runs = {run["key"]: run for run in job.settings["runs"]}
    made = _solve_together(job, ledger, list(runs.values())) if len(runs) > 1 else {}
    outcomes = {key: made.get(key) or _solve(job, ledger, run) for key, run in runs.items()}
    for key, outcome in outcomes.items() if ledger.options.stops else ():
        if outcome.failure and not outcome.collapsed:
            point, root = runs[key]["point"], job.results.root
            raise UserError(failure_message(point, outcome.failure, outcome.log, root))
    return to_builtins(dict(sorted(outcomes.items())))


def _solve(job: Job, ledger: Ledger, run: Json) -> Outcome:
    # Another study, or a job that outlived a killed workflow, may be at this very run.
    with lock(job.results.lock(run["key"]), wait=True):
        if outcome := ledger.outcome(run["key"]):
            print(f"run {run['key']} is in the store")
            return outcome
        if cause := run["impossible"] or _mesh_failure(job):
            failed = Outcome(failure=cause)
            return ledger.keep_failure(run["key"], _content(run), failed, failed)
        if run["kind"] == "command" and (outcome := _from_kept_output(job, ledger, run)):
            return outcome
        for _ in range(ledger.options.retries):
            with suppress(MachineFailed):
                outcome = _attempt(job, ledger, run)
                if outcome.values is not None or outcome.collapsed:
                    return outcome
        return _attempt(job, ledger, run)


def _attempt(job: Job, ledger: Ledger, run: Json) -> Outcome:
    context, started = _new_context(job, run), time.monotonic()
    print(f"run {run['key']} at {shown_point(run['point'])}", flush=True)
    try:
        try:
            ending = _ending(_executor(run).execute(run["description"], context))
        except (RunFailed, Collapse) as error:
            ending = _ending(error)
        machine.check_room(context.folder)
        outcome = _judged(ledger, run, ending, context)
    except (MachineFailed, MemoryError) as error:
        raise _machine_failure(run, context, machine.explained(error)) from None
    return _record(ledger, run, ending, outcome, context, started)


def _machine_failure(run: Json, context: RunContext, cause: Exception) -> MachineFailed:
    return MachineFailed(
        f"the run at {shown_point(run['point'])} did not finish: {cause}.\n  Its log: "
        f"{context.log}\n  This counts as no result at all. The same command tries it again."
    )


def _ending(result: dict[str, float] | Exception) -> Outcome:
    if isinstance(result, Exception):
        return Outcome(failure=str(result), collapsed=isinstance(result, Collapse))
    return Outcome(result)


def _judged(ledger: Ledger, run: Json, ending: Outcome, context: RunContext) -> Outcome:
    return judged(ending, context.folder, given_files(run["description"]), ledger.options.checks)


def _from_kept_output(job: Job, ledger: Ledger, run: Json) -> Outcome | None:
    """The run, if the same solve was made with other rules for reading its responses."""
    twins = job.results.same_solve(digest(run["description"] | {"responses": None}))
    twins.mkdir(parents=True, exist_ok=True)
    (twins / run["key"]).touch()
    keys = [twin.name for twin in twins.iterdir() if twin.name != run["key"]]
    attempts = [folder for key in keys for folder in job.results.attempts(key).glob("*")]
    earlier = newest_output([*map(ledger.store.folder, keys), *attempts])
    if not earlier or ledger.options.not_before:
        return None
    context, started = _new_context(job, run), time.monotonic()
    if values := read_again(run["description"], earlier, context):
        print(f"read from {earlier}")
        with suppress(UserError):
            outcome = _judged(ledger, run, Outcome(values), replace(context, folder=earlier))
            if not outcome.failure or outcome.collapsed:
                return _record(ledger, run, Outcome(values), outcome, context, started)
    clear_attempt(context.folder)
    return None


def _solve_together(job: Job, ledger: Ledger, runs: Sequence[Json]) -> dict[str, Outcome]:
    """Run a cheap model's points in one go. Those left out are then run one by one."""
    missing = [run for run in runs if not ledger.outcome(run["key"])]
    execute_many = getattr(_executor(runs[0]), "execute_many", None)
    if not missing or not execute_many:
        return {}
    context, made = _new_context(job, missing[0]), {}
    results = execute_many([run["description"] for run in missing], context)
    with suppress(UserError):
        # The points share their output, so a sign in it cannot be pinned on one of them.
        if not _judged(ledger, missing[0], Outcome({}), context).failure:
            for run, result in zip(missing, results, strict=False):
                if not isinstance(result, Exception):
                    content = _content(run) | {"values": result}
                    made[run["key"]] = ledger.keep(run["key"], content, None, [])
    clear_attempt(context.folder)
    return made


def _executor(run: Json) -> ModuleType:
    return importlib.import_module(EXECUTORS[run["kind"]])


def _mesh_failure(job: Job) -> str | None:
    return next((entry.get("failure") for entry in job.read("mesh").values()), None)


def _new_context(job: Job, run: Json) -> RunContext:
    mesh = run["mesh"] and Store.of_meshes(job.results).folder(run["mesh"]["key"]) / MESH_FILE
    folder = new_attempt(job.results, run["key"])
    return RunContext(folder, job.results.frozen, mesh, job.options.get("timeout"))


def _content(run: Json) -> Json:
    return {name: run[name] for name in ("kind", "point", "description")}


def _record(
    ledger: Ledger, run: Json, ending: Outcome, outcome: Outcome, context: RunContext, since: float
) -> Outcome:
    content = _content(run) | {"seconds": round(time.monotonic() - since, 3)}
    if outcome.values is None:
        print(f"failed: {outcome.failure}", flush=True)
        with context.log.open("a", encoding="utf-8") as log:
            print(f"\nghqrm: {outcome.failure}", file=log)
        outcome = structs.replace(outcome, log=str(context.log.relative_to(ledger.results.root)))
        return ledger.keep_failure(run["key"], content, ending, outcome)
    folder = context.folder if any(context.folder.iterdir()) else None
    needed = [FIELD_FILE] if run["mesh"] else []
    ledger.keep(run["key"], content | {"values": outcome.values}, folder, needed)
    clear_attempt(context.folder)
    return outcome
