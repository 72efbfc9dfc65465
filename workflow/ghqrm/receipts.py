"""Receipts stand in for the store as Snakemake's outputs.

Snakemake deletes an output before its job starts and after it fails. It may do that to a receipt,
but never to a stored run.
"""

from collections.abc import Sequence
from pathlib import Path

from ghqrm.files import Json, read_json_if_whole, update_json
from ghqrm.store import Store


def finished(record: Json) -> Json:
    return {"values": record["values"]}


def failed(cause: str, log: str | None, options: Json) -> Json:
    return {"failure": cause, "log": log, "allowed": _allowance(options)}


def refresh(receipt: Path, store: Store, keys: Sequence[str], options: Json) -> bool:
    """Make the receipt agree with the store. Returns whether its job has nothing left to do."""
    earlier = read_json_if_whole(receipt) or {}
    entries = {}
    for key in sorted(keys):
        if record := store.get(key):
            entries[key] = finished(record)
        elif earlier.get(key, {}).get("allowed") == _allowance(options):
            entries[key] = earlier[key]  # it failed, and would be tried in just the same way
        else:
            receipt.unlink(missing_ok=True)
            return False
    if entries != earlier:
        update_json(receipt, entries)
    return True


def _allowance(options: Json) -> Json:
    return {name: options[name] for name in ("timeout", "retries")}
