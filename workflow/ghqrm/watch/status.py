"""How far a study has come, read from the results folder alone."""

from dataclasses import dataclass

from ghqrm.language.wording import probability
from ghqrm.models.ledger import Ledger
from ghqrm.models.outcome import Outcome
from ghqrm.stages.rounds import Progress
from ghqrm.store.files import is_locked, read_if_whole
from ghqrm.store.layout import Results
from ghqrm.store.records import Store
from ghqrm.watch.early import early_results
from reliability.learning.stopping import Iteration


@dataclass(frozen=True)
class Status:
    ended: dict[str, Outcome]
    under_way: int
    waiting: int
    most_to_come: int  # with all that the budget of learning allows
    latest: Iteration | None
    early: tuple[str, ...] = ()  # results that are known before the report

    @property
    def failed(self) -> list[Outcome]:
        return [outcome for outcome in self.ended.values() if outcome.is_failed_run]

    @property
    def is_learning(self) -> bool:
        return self.most_to_come > self.under_way + self.waiting

    @property
    def has_runs(self) -> bool:
        """A table's rows are not counted, since ghqrm does not run them."""
        return bool(self.ended or self.under_way or self.waiting)

    def counts(self) -> str:
        failed = len(self.failed)
        return (
            f"{len(self.ended) - failed} finished, {failed} failed, "
            f"{self.under_way} under way, {self.waiting} waiting"
        )


def estimate_text(estimate: Iteration) -> str:
    if estimate.finished is not None and (estimate.pf, estimate.upper) == (0, 1):  # no limit state
        state = (
            "accurate" if estimate.finished and not estimate.awaits_outputs else "not yet accurate"
        )
        return f"the outputs are {state} enough after {estimate.runs} runs"
    pf, lower, upper = map(probability, (estimate.pf, estimate.lower, estimate.upper))
    found = f"pf = {pf} ({lower} to {upper})" if estimate.pf else "no failure found"
    return f"{found} after {estimate.runs} runs"


def _unspent(progress: Progress) -> int:
    """How many more runs the budget allows. With levels, at the mean cost of those so far."""
    if not progress.goal:
        return 0
    latest, runs = progress.latest, progress.table_rows + len(progress.keys)
    mean_cost = latest.cost / latest.runs if latest and latest.cost else 1
    return max(int(progress.goal.budget / mean_cost) - runs, 0)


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
        counts = under_way, left - under_way, left + _unspent(progress)
        return Status(ended, *counts, progress.latest, tuple(early_results(results, self._study)))

    def _is_under_way(self, key: str) -> bool:
        """A job holds its run's lock. Without locks, its folder has to tell."""
        locked = is_locked(self._results.lock(key))
        return self._results.attempts(key).exists() if locked is None else locked
