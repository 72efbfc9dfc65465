"""The run that `ghqrm try` makes at the medians, as one of the study's training points.

The default initial design starts at the medians, so it finds that run in the store. Any other
design gains it only if it was tried, since the study must never solve for it.
"""

from msgspec import Struct

from ghqrm.models.ledger import Ledger, RunOptions
from ghqrm.models.runs import Run
from ghqrm.store.files import read_if_whole, update_json
from ghqrm.store.layout import Results
from ghqrm.store.records import Store, Stored


class Trial(Struct, frozen=True):
    key: str


def record_trial(results: Results, study: str, run: Run) -> None:
    update_json(results.trial(study), Trial(run.key))


def tried(results: Results, study: str, run: Run | None, options: RunOptions) -> str | None:
    """The key of the study's trial, if that gave a result and was the same solve as `run`."""
    if not (run and (trial := read_if_whole(results.trial(study), Trial))):
        return None
    store = Store.of_runs(results)
    record = store.get(trial.key) or store.failed.get(trial.key)
    ledger = Ledger(results, store, options, takes_notes=False, reads_again=False)
    outcome = ledger.outcome(trial.key)
    has_result = outcome and not outcome.is_failed_run
    return trial.key if record and has_result and is_same_solve(run, record) else None


def is_same_solve(run: Run, record: Stored) -> bool:
    """A command's kept output can be read again for other responses."""
    if run.key == record.key:
        return True
    ours, theirs = (
        (each or {}) | {"responses": None} for each in (run.description, record.description)
    )
    return run.kind == "command" and not record.failure and ours == theirs
