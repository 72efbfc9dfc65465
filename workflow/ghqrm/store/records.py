"""Finished runs and meshes, named by a hash of all that decides them and shared by studies."""

import itertools
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct, convert, structs

from ghqrm.store.files import Json, digest, plain, read_json_if_whole, write_json
from ghqrm.store.layout import Results
from ghqrm.version import __version__


class Stored(Struct, frozen=True, omit_defaults=True):
    """A run or a mesh. `description` is all that decides it, and `key` is named after that."""

    key: str
    description: Json | None
    kind: str | None = None
    point: dict[str, float] | None = None
    values: Json | None = None
    readings: Json | None = None  # of a command: where each of the values was found
    reader: int = 0  # the version of the reader that found them
    seconds: float | None = None
    checks: str | None = None  # the hash of those that its output was judged by
    failure: Json | None = None  # in the store of failed runs
    files: dict[str, int | None] | None = None  # the sizes of those that it is void without
    time: float = 0.0
    ghqrm: str = ""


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

    @property
    def failed(self) -> "Store":
        return Store(self.root / "failed")

    def get(self, key: str, not_before: float = 0.0) -> Stored | None:
        """The record, unless it is missing, damaged, or older than a request to redo it."""
        content = read_json_if_whole(self.root / f"{key}.json")
        if content is None or content.pop("checksum", None) != digest(content):
            return None
        record = convert(content, Stored)
        sizes = (record.files or {}).items()
        whole = all(_size(self.folder(key) / name) == size for name, size in sizes)
        return record if whole and record.key == key and record.time >= not_before else None

    def put(self, record: Stored, folder: Path | None = None, needed: Iterable[str] = ()) -> None:
        """Record a result and move its folder in. The record is void without the needed files."""
        files = {name: _size(folder / name) for name in needed} if folder else {}
        content = plain(structs.replace(record, files=files, time=time.time(), ghqrm=__version__))
        # The record goes first: if we are killed here, a log is lost but not a solver's answer.
        path = self.root / f"{record.key}.json"
        write_json(path, content | {"checksum": digest(content)}, durable=True)
        if folder:
            shutil.rmtree(self.folder(record.key), ignore_errors=True)
            shutil.move(folder, self.folder(record.key))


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
