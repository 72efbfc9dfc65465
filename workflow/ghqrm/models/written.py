"""Searches what a run left in its folder, however large the files are."""

import mmap
import re
from collections.abc import Collection
from pathlib import Path

from ghqrm.models.context import LOG_NAME

OUR_REMARKS = re.compile(rb"\nghqrm(?: ran)?: ")
START_BYTES = 4096
LONGEST_QUOTE = 200


def text_files(folder: Path, inputs: Collection[str]) -> list[Path]:
    """The log, then the other text that the run wrote."""
    found = [
        path
        for path in sorted(folder.rglob("*"), key=lambda path: (path.name != LOG_NAME, path))
        if path.is_file() and not (path.is_symlink() or path.name.startswith(".ghqrm"))
    ]
    given = {folder / name for name in inputs} | {folder / Path(name).name for name in inputs}
    return [p for p in found if p not in given and (p.name == LOG_NAME or b"\0" not in start(p))]


def start(path: Path, size: int = START_BYTES) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def end(path: Path, size: int = START_BYTES) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - size))
        return OUR_REMARKS.split(file.read())[0]


def lines_with(pattern: str, path: Path, most: int = 1) -> list[str]:
    """The first lines in which the pattern is found."""
    if not path.is_file() or not path.stat().st_size:
        return []
    lines: list[str] = []
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        remarks = path.name == LOG_NAME and OUR_REMARKS.search(data)
        position, stop = 0, remarks.start() if remarks else len(data)
        search = re.compile(pattern.encode(), re.MULTILINE).search
        while len(lines) < most and position < stop and (found := search(data, position, stop)):
            first = max(data.rfind(b"\n", 0, found.start()) + 1, found.start() - LONGEST_QUOTE // 2)
            position = data.find(b"\n", found.end(), stop) + 1 or stop
            line = data[first : min(position, first + LONGEST_QUOTE)]
            lines.append(" ".join(line.decode(errors="replace").split()))
    return lines
