"""How far a study has come, read from the results folder alone."""

import time
from dataclasses import dataclass

from msgspec import Struct

from ghqrm.language.wording import probability
from ghqrm.models.ledger import Ledger
from ghqrm.models.outcome import Outcome
from ghqrm.report.summary import Answer
from ghqrm.stages.job import CURRENT, Task
from ghqrm.stages.rounds import Progress
from ghqrm.store.files import is_locked, modified, read_if_whole
from ghqrm.store.layout import Results
from ghqrm.store.records import Store
from reliability.learning.stopping import Iteration

PATIENCE = 10.0  # seconds for which the answer is held back, to come with its report


@dataclass(frozen=True)
class Status:
    ended: dict[str, Outcome]
    under_way: int
    waiting: int
    most_to_come: int  # with all that the budget of learning allows
    latest: Iteration | None
    answer: Answer | None = None  # while the summary still waits for the other methods

    @property
    def failed(self) -> list[Outcome]:
        return [outcome for outcome in self.ended.values() if outcome.is_failed_run]

    @property
    def is_learning(self) -> bool:
        return self.most_to_come > self.under_way + self.waiting

    def counts(self) -> str:
        failed = len(self.failed)
        return (
            f"{len(self.ended) - failed} finished, {failed} failed, "
            f"{self.under_way} under way, {self.waiting} waiting"
        )


def estimate_text(estimate: Iteration) -> str:
    pf, lower, upper = map(probability, (estimate.pf, estimate.lower, estimate.upper))
    found = f"pf = {pf} ({lower} to {upper})" if estimate.pf else "no failure found"
    return f"{found} after {estimate.runs} runs"


def answer_text(answer: Answer) -> str:
    pf, lower, upper = map(probability, (answer.pf, answer.lower, answer.upper))
    verdict = "trusted" if answer.trusted else "NOT TRUSTED"
    target = {True: " Target met.", False: " Target not met.", None: ""}[answer.meets_target]
    found = f"pf = {pf}" if answer.pf else "no failure found"
    return (
        f"{found}, 95% interval {lower} to {upper}, {verdict}.{target} The other methods and the "
        "report are still being computed."
    )


class _Final(Struct, frozen=True):
    answer: Answer


class Watcher:
    def __init__(self, results: Results, study: str) -> None:
        self._results, self._study = results, study
        self._finished: dict[str, Outcome] = {}

    def look(self) -> Status | None:
        results = self._results
        if not (progress := read_if_whole(results.progress(self._study), Progress)):
            return None
        ledger = Ledger(results, Store.of_runs(results), progress.options, takes_notes=False)
        keys, ended, under_way = dict.fromkeys(progress.keys), {}, 0
        for key in keys:
            if key not in self._finished and self._is_under_way(key):
                under_way += 1
            elif outcome := self._finished.get(key) or ledger.outcome(key, accepted=True):
                ended[key] = outcome
        self._finished = {key: each for key, each in ended.items() if not each.is_failed_run}
        left = len(keys) - len(ended)
        unspent = (
            progress.goal.budget - progress.table_rows - len(progress.keys) if progress.goal else 0
        )
        counts = under_way, left - under_way, left + max(unspent, 0)
        return Status(ended, *counts, progress.latest, self._early_answer())

    def _early_answer(self) -> Answer | None:
        """That of the summary which is due, once it has kept the user waiting."""
        folder = self._results.root / self._study
        task = self._results.task(self._study, "summary", CURRENT)
        planned = read_if_whole(task, Task)
        if not planned or (modified(folder / "summary.json") or 0) >= (modified(task) or 0):
            return None
        file = self._results.root / planned.arguments.get("answer", "")
        is_late = file.is_file() and time.time() - file.stat().st_mtime > PATIENCE
        final = read_if_whole(file, _Final) if is_late else None
        return final.answer if final else None

    def _is_under_way(self, key: str) -> bool:
        """A job holds its run's lock. Without locks, its folder has to tell."""
        locked = is_locked(self._results.lock(key))
        return self._results.attempts(key).exists() if locked is None else locked
