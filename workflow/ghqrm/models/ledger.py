"""What is known of a run without making it: its stored result, or its recorded failure."""

from dataclasses import dataclass

from msgspec import Struct, convert, structs

from ghqrm.language.errors import UserError
from ghqrm.models.context import LOG_NAME
from ghqrm.models.outcome import Checks, Outcome, judged
from ghqrm.models.reading import Reading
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
        """Where each response of a finished command was read. Empty for other runs."""
        record = self.store.get(key)
        return convert(record.readings or {}, dict[str, Reading]) if record else {}

    def keep_failure(self, record: Stored, ending: Outcome, outcome: Outcome) -> Outcome:
        options = self.options
        failure = Failure(ending, outcome, options.timeout, options.retries, options.stops)
        self.store.failed.put(structs.replace(record, failure=plain(failure)))
        return outcome

    def _judged(self, record: Stored, ending: Outcome, recorded: Outcome) -> Outcome | None:
        """Under this study's checks, which may not be those that the run was made under."""
        checks, root = self.options.checks, self.results.root
        if record.kind not in ("command", "python") or record.checks == digest(checks):
            return recorded
        folder = (root / recorded.log).parent if recorded.log else self.store.folder(record.key)
        if not folder.is_dir():  # a cheap model keeps no output, and is quick to ask again
            has_signs = checks.fail_if or checks.collapse_if
            return None if has_signs and record.kind == "python" else recorded
        note = self.results.work / "judged" / digest([record.key, record.time, checks])
        if known := read_if_whole(note, Outcome):
            return known
        try:
            outcome = judged(ending, folder, given_files(record.description or {}), checks)
        except UserError:
            return None
        if outcome.failure:
            outcome = structs.replace(outcome, log=str((folder / LOG_NAME).relative_to(root)))
        if self.takes_notes:
            write_json(note, outcome)
        return outcome


def given_files(description: Json) -> dict[str, str | None]:
    """A template is filled in, so its hash cannot show that the solver added to it."""
    return description.get("files", {}) | dict.fromkeys(description.get("templates", {}))
