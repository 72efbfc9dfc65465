"""Searches what a run left in its folder, however large the files are."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from ghqrm.language.text import wide_encoding
from ghqrm.models.context import LOG_NAME
from ghqrm.store.files import file_digest

OUR_REMARKS = re.compile(r"\nghqrm(?: ran)?: ")
GLANCE = 4096  # bytes
CHUNK = 2**23  # characters
LONGEST_QUOTE = 200


def text_files(folder: Path, inputs: Mapping[str, str | None]) -> list[Path]:
    """The log, then the other text that the run wrote. An input with a hash counts once changed."""
    given = {folder / at: sha for name, sha in inputs.items() for at in (name, Path(name).name)}
    return [
        path
        for path in sorted(folder.rglob("*"), key=lambda path: (path.name != LOG_NAME, path))
        if path.is_file() and not (path.is_symlink() or path.name.startswith(".ghqrm"))
        if path.name == LOG_NAME or _is_text(start(path))
        if path not in given or given[path] and given[path] != _digest(path)
    ]


def _digest(path: Path) -> str | None:
    """A cheap model's points share a folder, and must not each read its data files again."""
    found = path.stat()
    return _digest_as_of(path, found.st_ino, found.st_size, found.st_ctime_ns)


@cache
def _digest_as_of(path: Path, *state: int) -> str | None:
    return file_digest(path)


def _is_text(data: bytes) -> bool:
    """Fortran programs leave a few zero bytes in their listings."""
    return data.count(0) <= len(data) / 4 or bool(wide_encoding(data))


def start(path: Path, size: int = GLANCE) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def end(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - GLANCE))
        return OUR_REMARKS.split(file.read().replace(b"\0", b"").decode(errors="replace"))[0]


def lines_with(pattern: str, path: Path) -> Iterator[str]:
    search = re.compile(pattern, re.MULTILINE).search
    with path.open(encoding=wide_encoding(start(path)) or "utf-8-sig", errors="replace") as file:
        while text := (file.read(CHUNK) + file.readline()).replace("\0", ""):
            text, position = OUR_REMARKS.split(text)[0] if path.name == LOG_NAME else text, 0
            while position < len(text) and (found := search(text, position)):
                first = max(
                    text.rfind("\n", 0, found.start()) + 1, found.start() - LONGEST_QUOTE // 2
                )
                position = text.find("\n", found.end()) + 1 or len(text)
                yield " ".join(text[first:position][:LONGEST_QUOTE].split())
