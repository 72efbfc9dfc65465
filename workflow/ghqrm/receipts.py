"""Receipts stand in for the store as Snakemake's outputs.

Snakemake deletes an output before its job starts and after it fails. It may do that to a receipt,
but never to a stored run.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from msgspec import to_builtins

from ghqrm.files import Json, digest, read_json_if_whole, update_json
from ghqrm.ledger import Ledger
from ghqrm.models.outcome import Outcome

OLD_KILL = re.compile(r"signal (?:1|2|9|15|24|25) |exit code (?:137|143)\b|(?i:memory)")


def name(keys: Sequence[str]) -> str:
    return digest([keys, True])  # as in version 0.1, whose only record of a failure was here


def refresh(receipt: Path, ledger: Ledger, runs: Sequence[Json]) -> bool:
    """Make the receipt agree with the ledger. Returns whether its job has nothing left to do."""
    earlier, entries = read_json_if_whole(receipt) or {}, {}
    for run in sorted(runs, key=lambda run: run["key"]):
        entry = earlier.get(run["key"], {})
        if "allowed" in entry and not OLD_KILL.search(entry["failure"]):
            _adopt(entry, run, ledger)
        if outcome := ledger.outcome(run["key"], accepted="failure" in entry):
            entries[run["key"]] = to_builtins(outcome)
    if len(entries) < len({run["key"] for run in runs}):
        receipt.unlink(missing_ok=True)
        return False
    if entries != earlier:
        update_json(receipt, entries)
    return True


def _adopt(entry: Json, run: Json, ledger: Ledger) -> None:
    if not ledger.options.failed_not_before:
        outcome = Outcome(failure=entry["failure"], log=entry["log"])
        content = {field: run[field] for field in ("kind", "description")}
        ledger.keep_failure(run["key"], content, outcome, outcome, checked=not outcome.log)
