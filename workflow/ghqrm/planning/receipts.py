"""Keeps the receipts, which are the rules' outputs, in step with the store."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ghqrm.models.ledger import Ledger
from ghqrm.models.outcome import Outcome
from ghqrm.stages.job import Receipt
from ghqrm.store.files import digest, read_if_whole, read_json_if_whole, update_json
from ghqrm.store.records import Stored

OLD_KILL = re.compile(r"signal (?:1|2|9|15|24|25) |exit code (?:137|143)\b|(?i:memory)")


def name(keys: Sequence[str]) -> str:
    return digest([keys, True])  # as in the first release, whose only record of a failure was here


def refresh(path: Path, ledger: Ledger, wanted: Mapping[str, Stored]) -> bool:
    """Returns whether the receipt's job has nothing left to do."""
    earlier = read_if_whole(path, Receipt) or _adopted(path, ledger, wanted)
    outcomes = {}
    for key in wanted:
        accepted = earlier.outcomes.get(key, Outcome()).is_failed_run
        outcome = ledger.outcome(key, accepted)
        # A new failure that stops the study is left for the job to report.
        if not outcome or (outcome.is_failed_run and ledger.options.stops and not accepted):
            path.unlink(missing_ok=True)
            return False
        outcomes[key] = outcome
    update_json(path, Receipt(outcomes))
    return True


def _adopted(path: Path, ledger: Ledger, wanted: Mapping[str, Stored]) -> Receipt:
    """Record the failures in a receipt of the first release, unless they were the machine's."""
    outcomes = {}
    for key, entry in (read_json_if_whole(path) or {}).items():
        if key in wanted and "failure" in entry and not OLD_KILL.search(entry["failure"]):
            outcomes[key] = failed = Outcome(failure=entry["failure"], log=entry["log"])
            if not ledger.options.failed_not_before:
                ledger.keep_failure(wanted[key], failed, failed)
    return Receipt(outcomes)
