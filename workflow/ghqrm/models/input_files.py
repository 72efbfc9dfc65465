"""The files that a model's runs need beside them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from ghqrm.language import limits
from ghqrm.language.fields import InputFile, find_file, located
from ghqrm.models.context import LOG_NAME
from ghqrm.models.fea.part import File


def listed_files(key: str, written: Sequence[str], folder: Path) -> list[InputFile]:
    """The files of a list in the study. A folder stands for all that is in it."""
    files: list[InputFile] = []
    for index, text in enumerate(written):
        with located(key, index):
            path = find_file(text, folder)
            if folder.is_relative_to(path):
                raise ValueError("this folder holds the study itself. List the files.")
            found = list(islice(_within(path), limits.INPUT_FILES + 1))
            if len(files) + len(found) > limits.INPUT_FILES:
                raise ValueError(f"past the limit of {limits.INPUT_FILES:,} files")
            files += [InputFile.at(file, root_for(path, folder)) for file in found]
    return files


def root_for(path: Path, folder: Path) -> Path:
    """What a run's folder stands for: the study's folder, or for a path outside it, its own."""
    return folder if path.is_relative_to(folder) else path.parent


def distinct(files: Iterable[InputFile]) -> list[File]:
    """Each file once, in order of name."""
    by_name: dict[str, InputFile] = {}
    for file in files:
        if file.name == LOG_NAME:
            raise ValueError(f"{file.path} would replace the run's own log. Rename it.")
        if (other := by_name.setdefault(file.name, file)).sha256 != file.sha256:
            raise ValueError(f"{other.path} and {file.path} would both be {file.name} in a run")
    return [as_record(by_name[name]) for name in sorted(by_name)]


def as_record(file: InputFile) -> File:
    return File(name=file.name, path=file.path, sha256=file.sha256)


def _within(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
    for parent, folders, names in os.walk(path, followlinks=True):
        folders[:] = [name for name in folders if name[0] != "." and name != "__pycache__"]
        yield from (Path(parent, name) for name in names if name[0] != ".")
