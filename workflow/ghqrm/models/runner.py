"""Makes the runs that the ledger does not know, and records how each ended."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import cast

from msgspec import convert, structs

from ghqrm.language.errors import Collapse, MachineFailed, RunFailed, UserError
from ghqrm.language.wording import shown_point
from ghqrm.models import machine
from ghqrm.models.context import COURSE_FILE, FIELD_FILE, MESH_FILE, RunContext
from ghqrm.models.fea.part import FeaRun
from ghqrm.models.kinds import CommandRun, PythonRun
from ghqrm.models.ledger import Ledger, RunOptions, given_files
from ghqrm.models.outcome import Outcome, judged
from ghqrm.models.python.execute import Worker
from ghqrm.models.runs import Run
from ghqrm.store.files import digest, lock
from ghqrm.store.layout import Results
from ghqrm.store.records import Store, Stored, clear_attempt, new_attempt


class Runner:
    def __init__(self, results: Results, options: RunOptions) -> None:
        self._results, self._options = results, options
        self._ledger = Ledger(results, Store.of_runs(results), options)
        self._shares = False
        self._worker: Worker | None = None

    def close(self) -> None:
        if self._worker:
            self._worker.close()
            clear_attempt(self._worker.context.folder)

    def one(self, run: Run, obstacle: str | None = None) -> Outcome:
        # Another study, or a job that outlived a killed workflow, may be at this very run.
        with lock(self._results.lock(run.key), wait=True):
            if outcome := self._ledger.outcome(run.key):
                print(f"run {run.key} is in the store")
                return outcome
            if cause := run.impossible or obstacle:
                failed = Outcome(failure=cause)
                return self._ledger.keep_failure(self._record(run), failed, failed)
            if run.kind == "command" and (outcome := self._from_kept_output(run)):
                return outcome
            for _ in range(self._options.retries):
                with suppress(MachineFailed):
                    if not (outcome := self._attempt(run)).is_failed_run:
                        return outcome
            return self._attempt(run)

    def many(self, runs: Sequence[Run]) -> dict[str, Outcome]:
        """A cheap model's points, which share one process and one folder until one fails."""
        self._shares = True
        return {key: self.one(run) for key, run in {run.key: run for run in runs}.items()}

    def _attempt(self, run: Run) -> Outcome:
        if run.kind == "formula":
            self._ledger.store.put(structs.replace(self._record(run), values={}))
            return Outcome({})
        if self._shares and not self._worker:
            self._worker = Worker(self._new_context(run))
        worker, self._worker, started = self._worker, None, time.monotonic()
        context = worker.context if worker else self._new_context(run)
        print(f"run {run.key} at {shown_point(run.point)}", flush=True)
        try:
            ending = _ending(partial(execute, run, context, worker))
            machine.check_room(context.folder)
            outcome = self._judged(run, ending, context)
            if worker and not outcome.failure:
                self._worker = worker
                context.log.write_bytes(b"")  # so that a sign in it is the next point's own
                self._ledger.store.put(structs.replace(self._record(run), values=outcome.values))
                return outcome
        except (MachineFailed, MemoryError) as error:
            raise MachineFailed(
                f"the run at {shown_point(run.point)} did not finish: {machine.explained(error)}."
                f"\n  Its log: {context.log}"
                "\n  This counts as no result at all. The same command tries it again."
            ) from None
        finally:
            if worker and not self._worker:
                worker.close()
        return self._keep(run, ending, outcome, context, time.monotonic() - started)

    def _from_kept_output(self, run: Run) -> Outcome | None:
        """The run, if the same solve was made with other rules for reading its responses."""
        from ghqrm.models.command.kept_output import newest_output, read_again

        twins = self._results.same_solve(digest({**(run.description or {}), "responses": None}))
        twins.mkdir(parents=True, exist_ok=True)
        (twins / run.key).touch()
        keys = [twin.name for twin in twins.iterdir() if twin.name != run.key]
        attempts = [folder for key in keys for folder in self._results.attempts(key).glob("*")]
        earlier = newest_output([*map(self._ledger.store.folder, keys), *attempts])
        if not earlier or self._options.not_before:
            return None
        context = self._new_context(run)
        if values := read_again(convert(run.description, CommandRun), earlier, context):
            print(f"read from {earlier}")
            with suppress(UserError):
                outcome = self._judged(run, Outcome(values), replace(context, folder=earlier))
                if not outcome.is_failed_run:
                    return self._keep(run, Outcome(values), outcome, context, 0.0)
        clear_attempt(context.folder)
        return None

    def _judged(self, run: Run, ending: Outcome, context: RunContext) -> Outcome:
        inputs = given_files(run.description or {})
        return judged(ending, context.folder, inputs, self._options.checks)

    def _new_context(self, run: Run) -> RunContext:
        mesh = Store.of_meshes(self._results).folder(run.mesh.key) / MESH_FILE if run.mesh else None
        folder = new_attempt(self._results, run.key)
        return RunContext(folder, self._results.frozen, mesh, self._options.timeout)

    def _record(self, run: Run) -> Stored:
        return structs.replace(run.record, checks=digest(self._options.checks))

    def _keep(
        self, run: Run, ending: Outcome, outcome: Outcome, context: RunContext, seconds: float
    ) -> Outcome:
        record = structs.replace(self._record(run), seconds=round(seconds, 3))
        if outcome.failure:
            print(f"failed: {outcome.failure}", flush=True)
            with context.log.open("a", encoding="utf-8") as log:
                print(f"\nghqrm: {outcome.failure}", file=log)
            outcome = structs.replace(outcome, log=str(context.log.relative_to(self._results.root)))
            return self._ledger.keep_failure(record, ending, outcome)
        store, folder = self._ledger.store, context.folder
        needed = [FIELD_FILE] * bool(run.mesh) + [MESH_FILE, COURSE_FILE] * run.refines
        store.put(structs.replace(record, values=outcome.values), folder, needed)
        (store.failed.root / f"{run.key}.json").unlink(missing_ok=True)
        clear_attempt(folder)
        return outcome


def execute(run: Run, context: RunContext, worker: Worker | None = None) -> dict[str, float]:
    """Each kind is imported only when it is needed: a job for one run should start at once."""
    if run.kind == "python":
        with nullcontext(worker) if worker else Worker(context) as caller:
            return caller.call(convert(run.description, PythonRun))
    if run.kind == "command":
        from ghqrm.models.command import execute as command

        return command.execute(convert(run.description, CommandRun), context)
    if run.refines:
        from ghqrm.models.fea import refine

        return refine.execute(cast(FeaRun, run.description), context)
    from ghqrm.models.fea import solve

    return solve.execute(cast(FeaRun, run.description), context)


def _ending(call: Callable[[], dict[str, float]]) -> Outcome:
    try:
        return Outcome(call())
    except (RunFailed, Collapse) as error:
        return Outcome(failure=str(error), collapsed=isinstance(error, Collapse))
