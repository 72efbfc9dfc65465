"""What is known of a run without making it: its stored result, or its recorded failure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from msgspec import Struct, convert, structs

from ghqrm.language.errors import Unreadable, UserError
from ghqrm.models.context import LOG_NAME, OUTPUT_SIZES
from ghqrm.models.kinds import CommandRun
from ghqrm.models.outcome import Checks, Outcome, ending_of, judged
from ghqrm.models.reading import READER_VERSION, Reading
from ghqrm.store.files import Json, digest, plain, read_if_whole, write_json
from ghqrm.store.layout import Results
from ghqrm.store.records import Store, Stored


class RunOptions(Struct, frozen=True):
    """How to run, and how to judge the output. They are no part of a run's name."""

    timeout: float | None = None
    retries: int = 0
    stops: bool = False  # the study, at a run without a result
    checks: Checks = Checks()
    not_before: float = 0.0  # older runs are made again
    failed_not_before: float = 0.0  # older failures are tried again


class Failure(Struct, frozen=True):
    ending: Outcome  # how the program ended
    outcome: Outcome  # what the checks made of that
    timeout: float | None
    retries: int
    stopped: bool  # the study


@dataclass(frozen=True)
class Ledger:
    results: Results
    store: Store
    options: RunOptions
    takes_notes: bool = True  # of its judgements, which read whole files
    reads_again: bool = True  # the output that an earlier version may have misread

    def outcome(self, key: str, accepted: bool = False) -> Outcome | None:
        """None if the run is to be made. One that stopped a study is, unless since `accepted`."""
        options, outcome = self.options, None
        if record := self.store.get(key, options.not_before):
            outcome = self._judged(record, Outcome(record.values), Outcome(record.values))
            if outcome and not outcome.failure:
                return outcome
        is_due = False
        if failed := self.store.failed.get(key, options.not_before):
            record, failure = failed, convert(failed.failure, Failure)
            outcome = self._judged(record, failure.ending, failure.outcome)
            was_seen = failure.stopped and record.checks == digest(options.checks)
            new_limits = (failure.timeout, failure.retries) != (options.timeout, options.retries)
            is_due = new_limits or (options.stops and was_seen and not accepted)
        if not (record and outcome and outcome.is_failed_run):
            return outcome
        return None if is_due or record.time < options.failed_not_before else outcome

    def readings(self, key: str) -> dict[str, Reading]:
        """Where each response of a finished command was read. Empty for other runs.

        Raises Unreadable if an earlier version read what this one refuses.
        """
        if not (record := self.store.get(key)) or record.kind != "command":
            return {}
        if record.reader == READER_VERSION:
            return convert(record.readings, dict[str, Reading])
        ending = self._read_again(record, self.store.folder(key))
        return ending.readings if ending else {}

    def keep_failure(self, record: Stored, ending: Outcome, outcome: Outcome) -> Outcome:
        options = self.options
        failure = Failure(ending, outcome, options.timeout, options.retries, options.stops)
        self.store.failed.put(structs.replace(record, failure=plain(failure)))
        return outcome

    def _judged(self, record: Stored, ending: Outcome, recorded: Outcome) -> Outcome | None:
        """Under today's reader and this study's checks, which the run may not have had."""
        checks, root = self.options.checks, self.results.root
        folder = (root / recorded.log).parent if recorded.log else self.store.folder(record.key)
        is_judged = record.checks == digest(checks)
        if self.reads_again and _may_be_misread(record, folder):
            try:
                anew = self._read_again(record, folder)
            except UserError:  # the run's job reports it
                return None
            if not (anew or record.failure):
                return None
            if anew and anew.values != ending.values:
                ending, is_judged = structs.replace(anew, readings={}), False
        if record.kind not in ("command", "python") or is_judged:
            return recorded
        if not folder.is_dir():  # a cheap model keeps no output, and is quick to ask again
            has_signs = checks.fail_if or checks.collapse_if
            return None if has_signs and record.kind == "python" else recorded
        judge = partial(judged, ending, folder, given_files(record.description or {}), checks)
        try:
            outcome = self._noted(judge, "judged", [record.key, record.time, checks, ending])
        except UserError:
            return None
        log = str((folder / LOG_NAME).relative_to(root)) if outcome.failure else None
        return structs.replace(outcome, log=log)

    def _read_again(self, record: Stored, folder: Path) -> Outcome | None:
        """None if the output is gone. The record stays as its own version wrote it."""
        from ghqrm.models.command import kept_output

        rules = convert(record.description, CommandRun).responses
        read, inputs = (
            partial(kept_output.read, folder, rules),
            given_files(record.description or {}),
        )
        name = [record.key, record.time, READER_VERSION]
        if not (self._note("read", name).exists() or kept_output.is_whole(folder, rules)):
            return None
        try:
            return self._noted(
                partial(ending_of, read, folder, inputs, self.options.checks), "read", name
            )
        except Unreadable as error:
            raise Unreadable(
                f"an earlier version of ghqrm may have misread this run. {error}"
            ) from None

    def _noted(self, work: Callable[[], Outcome], kind: str, name: object) -> Outcome:
        if known := read_if_whole(self._note(kind, name), Outcome):
            return known
        outcome = work()
        if self.takes_notes:
            write_json(self._note(kind, name), outcome)
        return outcome

    def _note(self, kind: str, name: object) -> Path:
        return self.results.work / kind / digest(name)


def _may_be_misread(record: Stored, folder: Path) -> bool:
    """A value from under a heading, or a failure of a solver that ended with exit code 0."""
    if record.kind != "command" or record.reader == READER_VERSION:
        return False
    if record.failure:
        return (folder / OUTPUT_SIZES).exists()
    return any(rule.heading for rule in convert(record.description, CommandRun).responses.values())


def given_files(description: Json) -> dict[str, str | None]:
    """A template is filled in, so its hash cannot show that the solver added to it."""
    return description.get("files", {}) | dict.fromkeys(description.get("templates", {}))
