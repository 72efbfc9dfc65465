"""Finished runs and meshes, named by a hash of all that decides them and shared by studies."""

import itertools
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ghqrm import __version__
from ghqrm.files import Json, digest, read_json_if_whole, write_json
from ghqrm.layout import Results


@dataclass(frozen=True)
class Store:
    """`<key>.json` is the record, and `<key>/` holds the files that its job left."""

    root: Path

    @classmethod
    def of_runs(cls, results: Results) -> "Store":
        return cls(results.root / "runs")

    @classmethod
    def of_meshes(cls, results: Results) -> "Store":
        return cls(results.root / "meshes")

    def folder(self, key: str) -> Path:
        return self.root / key

    def get(self, key: str, not_before: float = 0.0) -> Json | None:
        """The record, unless it is missing, damaged, or older than a request to redo it."""
        record = read_json_if_whole(self.root / f"{key}.json")
        if record is None or record.pop("checksum", None) != digest(record):
            return None
        whole = all(_size(self.folder(key) / name) == n for name, n in record["files"].items())
        return record if whole and record["key"] == key and record["time"] >= not_before else None

    def put(self, key: str, content: Json, folder: Path | None, needed: Iterable[str] = ()) -> Json:
        """Record a result and move its folder in. The record is void without the needed files."""
        files = {name: _size(folder / name) for name in needed} if folder else {}
        record = content | {"key": key, "files": files, "time": time.time(), "ghqrm": __version__}
        # The record goes first: if we are killed here, a log is lost but not a solver's answer.
        write_json(self.root / f"{key}.json", record | {"checksum": digest(record)}, durable=True)
        if folder:
            shutil.rmtree(self.folder(key), ignore_errors=True)
            shutil.move(folder, self.folder(key))
        return record


def new_attempt(results: Results, key: str) -> Path:
    """An empty folder to work in. Those of failed attempts stay, with their logs."""
    for number in itertools.count(1):
        folder = results.attempts(key) / str(number)
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            break
    return folder


def clear_attempt(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):  # earlier attempts are still there
        folder.parent.rmdir()


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.exists() else None
