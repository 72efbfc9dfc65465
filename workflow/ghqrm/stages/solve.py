"""Stage: run the model, unless the store already holds the run."""

import importlib
import time
from collections.abc import Sequence
from types import ModuleType

from ghqrm import receipts
from ghqrm.errors import RunFailed, UserError
from ghqrm.files import Json, digest, lock
from ghqrm.models.context import FIELD_FILE, MESH_FILE, RunContext
from ghqrm.models.kept_output import newest_output, read_again
from ghqrm.stages.task import Job
from ghqrm.store import Store, clear_attempt, new_attempt
from ghqrm.wording import FAILED_RUN_ADVICE, shown_point

EXECUTORS = {
    "formula": "ghqrm.models.formula",
    "python": "ghqrm.models.python",
    "command": "ghqrm.models.command",
    "fea": "ghqrm.models.fea.solve",
}


def run(job: Job) -> Json:
    runs = list({run["key"]: run for run in job.settings["runs"]}.values())
    if len(runs) > 1:
        _solve_together(job, runs)
    receipt = {run["key"]: _solve(job, run) for run in runs}
    failures = [run for run in runs if "failure" in receipt[run["key"]]]
    if failures and not job.options["tolerate_failure"]:
        raise UserError(_failure_message(job, failures[0], receipt[failures[0]["key"]]))
    return dict(sorted(receipt.items()))


def _solve(job: Job, run: Json) -> Json:
    store, key = Store.of_runs(job.results), run["key"]
    # Another study, or a job that outlived a killed workflow, may be at this very run.
    with lock(job.results.lock(key), wait=True):
        if record := store.get(key, job.options["not_before"]):
            print(f"run {key} is in the store")
            return receipts.finished(record)
        if cause := run["impossible"] or _mesh_failure(job):
            return receipts.failed(cause, None, job.options)
        if run["kind"] == "command" and (record := _from_kept_output(job, store, run)):
            return receipts.finished(record)
        for _ in range(1 + job.options["retries"]):
            context, started = _new_context(job, run), time.monotonic()
            print(f"run {key} at {shown_point(run['point'])}", flush=True)
            try:
                values = _executor(run).execute(run["description"], context)
            except RunFailed as error:
                cause = str(error)
                _note_failure(context, cause)
            else:
                return receipts.finished(_keep(store, run, values, context, started))
    return receipts.failed(str(cause), str(context.log.relative_to(job.results.root)), job.options)


def _from_kept_output(job: Job, store: Store, run: Json) -> Json | None:
    """The run, if the same solve was made with other rules for reading its responses."""
    twins = job.results.same_solve(digest(run["description"] | {"responses": None}))
    twins.mkdir(parents=True, exist_ok=True)
    (twins / run["key"]).touch()
    keys = [twin.name for twin in twins.iterdir() if twin.name != run["key"]]
    attempts = [folder for key in keys for folder in job.results.attempts(key).glob("*")]
    earlier = newest_output([*map(store.folder, keys), *attempts])
    if not earlier or job.options["not_before"]:
        return None
    context, started = _new_context(job, run), time.monotonic()
    if values := read_again(run["description"], earlier, context):
        print(f"read from {earlier}")
        return _keep(store, run, values, context, started)
    clear_attempt(context.folder)
    return None


def _solve_together(job: Job, runs: Sequence[Json]) -> None:
    """Run a cheap model's points in one go. Those that fail are then tried one by one."""
    store = Store.of_runs(job.results)
    missing = [run for run in runs if not store.get(run["key"], job.options["not_before"])]
    execute_many = getattr(_executor(runs[0]), "execute_many", None)
    if not missing or not execute_many:
        return
    context = _new_context(job, missing[0])
    outcomes = execute_many([run["description"] for run in missing], context)
    for run, values in zip(missing, outcomes, strict=True):
        if not isinstance(values, RunFailed):
            store.put(run["key"], _content(run, values), None)
    clear_attempt(context.folder)


def _executor(run: Json) -> ModuleType:
    return importlib.import_module(EXECUTORS[run["kind"]])


def _mesh_failure(job: Job) -> str | None:
    return next((entry.get("failure") for entry in job.read("mesh").values()), None)


def _new_context(job: Job, run: Json) -> RunContext:
    mesh = run["mesh"] and Store.of_meshes(job.results).folder(run["mesh"]["key"]) / MESH_FILE
    folder = new_attempt(job.results, run["key"])
    return RunContext(folder, job.results.frozen, mesh, job.options["timeout"])


def _content(run: Json, values: Json) -> Json:
    return {name: run[name] for name in ("kind", "point", "description")} | {"values": values}


def _keep(store: Store, run: Json, values: Json, context: RunContext, started: float) -> Json:
    content = _content(run, values) | {"seconds": round(time.monotonic() - started, 3)}
    has_files = any(context.folder.iterdir())
    needed = [FIELD_FILE] if run["mesh"] else []
    record = store.put(run["key"], content, context.folder if has_files else None, needed)
    clear_attempt(context.folder)
    return record


def _note_failure(context: RunContext, cause: str) -> None:
    print(f"failed: {cause}", flush=True)
    with context.log.open("a", encoding="utf-8") as log:
        print(f"\nghqrm: {cause}", file=log)


def _failure_message(job: Job, run: Json, entry: Json) -> str:
    log = f"\n  Its log: {job.results.root / entry['log']}" if entry["log"] else ""
    point = shown_point(run["point"])
    return f"the model failed at {point}: {entry['failure']}{log}\n  {FAILED_RUN_ADVICE}"
