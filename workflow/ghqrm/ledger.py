"""What is known of a run without making it: its stored result, or its recorded failure."""

from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct, convert, structs, to_builtins

from ghqrm.errors import UserError
from ghqrm.files import Json, digest, read_json_if_whole, write_json
from ghqrm.layout import Results
from ghqrm.models.context import LOG_NAME
from ghqrm.models.outcome import Checks, Outcome, judged
from ghqrm.store import Store


class RunOptions(Struct, frozen=True):
    """How to run, and how to judge the output. They are no part of a run's name."""

    timeout: float | None = None
    retries: int = 0
    stops: bool = False  # the study, at a run without a result
    checks: Checks = Checks()
    not_before: float = 0.0  # older runs are made again
    failed_not_before: float = 0.0  # older failures are tried again


@dataclass(frozen=True)
class Ledger:
    results: Results
    store: Store
    options: RunOptions
    takes_notes: bool = True  # of its judgements, which read whole files

    @property
    def failures(self) -> Store:
        return Store(self.store.root / "failed")

    def outcome(self, key: str, accepted: bool = False) -> Outcome | None:
        """None if the run is to be made. One that stopped a study is, unless since `accepted`."""
        options, outcome = self.options, None
        if record := self.store.get(key, options.not_before):
            outcome = self._judged(record, Outcome(record["values"]), self.store.folder(key))
        if not (outcome and outcome.values is not None) and (failed := self._failure(key)):
            record, ending = failed, convert(failed["ending"], Outcome)
            outcome = self._judged(record, ending, (self.results.root / record["log"]).parent)
        if not (record and outcome) or outcome.values is not None or outcome.collapsed:
            return outcome
        was_seen = record.get("stopped") and record["checks"] == self._checks and not accepted
        is_due = record["time"] < options.failed_not_before or (options.stops and was_seen)
        return None if is_due else outcome

    def keep(self, key: str, content: Json, folder: Path | None, needed: list[str]) -> Outcome:
        record = self.store.put(key, content | {"checks": self._checks}, folder, needed)
        (self.failures.root / f"{key}.json").unlink(missing_ok=True)
        return Outcome(record["values"])

    def keep_failure(
        self, key: str, content: Json, ending: Outcome, outcome: Outcome, checked: bool = True
    ) -> Outcome:
        """`ending` is how the program ended, and `outcome` what the checks made of that."""
        record = content | {"ending": to_builtins(ending), "outcome": to_builtins(outcome)}
        record |= {"log": outcome.log or "", "allowed": self._allowance}
        record |= {"stopped": self.options.stops, "checks": self._checks if checked else None}
        self.failures.put(key, record, None)
        return outcome

    @property
    def _checks(self) -> str:
        return digest(to_builtins(self.options.checks))

    @property
    def _allowance(self) -> Json:
        return {"timeout": self.options.timeout, "retries": self.options.retries}

    def _failure(self, key: str) -> Json | None:
        """With more time or more tries, a run that failed deserves another attempt."""
        record = self.failures.get(key, self.options.not_before)
        stands = record and (record["allowed"] == self._allowance or _collapsed(record))
        return record if stands else None

    def _judged(self, record: Json, ending: Outcome, folder: Path) -> Outcome | None:
        """Under this study's checks, which may not be those that the run was made under."""
        recorded = convert(record["outcome"], Outcome) if "outcome" in record else ending
        if record.get("kind") not in ("command", "python") or record.get("checks") == self._checks:
            return recorded
        if not folder.is_dir():  # a cheap model keeps no output, and is quick to ask again
            has_signs = self.options.checks.fail_if or self.options.checks.collapse_if
            return None if has_signs and record["kind"] == "python" else recorded
        note = self.results.work / "judged" / digest([record["key"], record["time"], self._checks])
        if (known := read_json_if_whole(note)) is not None:
            return convert(known, Outcome)
        try:
            outcome = judged(
                ending, folder, given_files(record["description"]), self.options.checks
            )
        except UserError:
            return None
        if outcome.values is None:
            log = str((folder / LOG_NAME).relative_to(self.results.root))
            outcome = structs.replace(outcome, log=log)
        if self.takes_notes:
            write_json(note, to_builtins(outcome))
        return outcome


def given_files(description: Json) -> list[str]:
    return [*description.get("files", ()), *description.get("templates", ())]


def _collapsed(record: Json) -> bool:
    return bool(record["outcome"].get("collapsed"))
