"""Makes the runs that the ledger does not know, and records how each ended."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from typing import cast

from msgspec import convert, structs

from ghqrm.language.errors import MachineFailed, Unreadable, UserError
from ghqrm.language.wording import shown_point
from ghqrm.models import machine
from ghqrm.models.context import FIELD_FILE, MESH_FILE, OUTPUT_SIZES, REFINEMENT_FILE, RunContext
from ghqrm.models.fea.part import FeaRun
from ghqrm.models.kinds import CommandRun, PythonRun
from ghqrm.models.ledger import Ledger, RunOptions, given_files
from ghqrm.models.outcome import Outcome, ending_of, judged
from ghqrm.models.python.execute import Worker
from ghqrm.models.reading import READER_VERSION
from ghqrm.models.runs import Run
from ghqrm.store.files import digest, lock, plain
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
            ending, outcome = self._ended(run, partial(execute, run, context, worker), context)
            if worker and not outcome.failure:
                self._worker = worker
                context.log.write_bytes(b"")  # so that a sign in it is the next point's own
                self._ledger.store.put(structs.replace(self._record(run), values=outcome.values))
                return outcome
        except (MachineFailed, MemoryError) as error:
            (context.folder / OUTPUT_SIZES).unlink(missing_ok=True)  # its output may be cut short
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
        """The run, if its solve was made before. Raises Unreadable rather than solve again."""
        from ghqrm.models.command import kept_output

        twins = self._results.same_solve(digest({**(run.description or {}), "responses": None}))
        twins.mkdir(parents=True, exist_ok=True)
        (twins / run.key).touch()
        if self._options.not_before:
            return None
        keys = [twin.name for twin in twins.iterdir() if twin.name != run.key]
        folders = [*map(self._ledger.store.folder, keys)]
        if not self._options.failed_not_before:
            self._ledger.readings(run.key)  # which an earlier version may have misread
            keys.append(run.key)
        folders += [folder for key in keys for folder in self._results.attempts(key).glob("*")]
        rules = convert(run.description, CommandRun).responses
        earlier = kept_output.newest(folders)
        if not (earlier and kept_output.is_whole(earlier, rules)):
            return None
        context = RunContext(earlier, self._results.frozen)
        try:
            ending, outcome = self._ended(run, partial(kept_output.read, earlier, rules), context)
        except Unreadable:
            if self._options.failed_not_before:
                return None
            raise
        except UserError:
            return None
        # Only a request to try again repeats a solve whose output lacks the value.
        is_retry = self._options.failed_not_before or self._ledger.store.failed.get(run.key)
        if outcome.is_failed_run and (is_retry or not ending.failure):
            return None
        print(f"read from {earlier}")
        context = self._new_context(run)
        kept_output.copy(earlier, context.folder)
        return self._keep(run, ending, outcome, context, kept_output.seconds(earlier))

    def _ended(
        self, run: Run, call: Callable[[], Outcome], context: RunContext
    ) -> tuple[Outcome, Outcome]:
        """How the program ended, and what the study's checks make of that."""
        place = context.folder, given_files(run.description or {}), self._options.checks
        ending = ending_of(call, *place)
        machine.check_room(context.folder)
        return ending, judged(ending, *place)

    def _new_context(self, run: Run) -> RunContext:
        mesh = Store.of_meshes(self._results).folder(run.mesh.key) / MESH_FILE if run.mesh else None
        folder = new_attempt(self._results, run.key)
        frozen, timeout = self._results.frozen, self._options.timeout
        return RunContext(folder, frozen, mesh, timeout, run.interpreter)

    def _record(self, run: Run) -> Stored:
        reader = READER_VERSION if run.kind == "command" else 0
        return structs.replace(run.record, checks=digest(self._options.checks), reader=reader)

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
        needed = [FIELD_FILE] * bool(run.mesh) + [MESH_FILE, REFINEMENT_FILE] * run.refines
        readings = plain(outcome.readings) or None
        store.put(structs.replace(record, values=outcome.values, readings=readings), folder, needed)
        (store.failed.root / f"{run.key}.json").unlink(missing_ok=True)
        clear_attempt(folder)
        return Outcome(outcome.values)


def execute(run: Run, context: RunContext, worker: Worker | None = None) -> Outcome:
    """Each kind is imported only when it is needed: a job for one run should start at once."""
    if run.kind == "python":
        with nullcontext(worker) if worker else Worker(context) as caller:
            return Outcome(caller.call(convert(run.description, PythonRun)))
    if run.kind == "command":
        from ghqrm.models.command import execute as command

        return command.execute(convert(run.description, CommandRun), context)
    if run.refines:
        from ghqrm.models.fea import refine

        return Outcome(refine.execute(cast(FeaRun, run.description), context))
    from ghqrm.models.fea import solve

    return Outcome(solve.execute(cast(FeaRun, run.description), context))
