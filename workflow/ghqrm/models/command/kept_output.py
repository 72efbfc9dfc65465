"""A command's output, read again, so that a new rule or a new reader repeats no solve."""

import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from msgspec import Struct

from ghqrm.models.command.responses import read_responses
from ghqrm.models.context import LOG_NAME, OUTPUT_SIZES
from ghqrm.models.kinds import CommandRun, Rule
from ghqrm.models.outcome import Outcome
from ghqrm.store.files import read_if_whole, write_json


class _Output(Struct, frozen=True):
    sizes: dict[str, int]
    seconds: float = 0.0


def note_output(run: CommandRun, folder: Path, seconds: float) -> None:
    """Note what a solver wrote, once it has ended well."""
    inputs = {Path(name).name for name in (*run.files, *run.templates)}
    written = [p for p in folder.rglob("*") if p.is_file() and p.name not in inputs]
    sizes = {str(path.relative_to(folder)): path.stat().st_size for path in written}
    write_json(folder / OUTPUT_SIZES, _Output(sizes, seconds))


def newest(folders: Iterable[Path]) -> Path | None:
    noted = [folder for folder in folders if (folder / OUTPUT_SIZES).exists()]
    return max(noted, key=lambda folder: (folder / OUTPUT_SIZES).stat().st_mtime, default=None)


def is_whole(folder: Path, rules: Mapping[str, Rule]) -> bool:
    """Whether the files that these rules read are as the solver left them."""
    noted = read_if_whole(folder / OUTPUT_SIZES, _Output)
    for name in {rule.file or LOG_NAME for rule in rules.values()} | {LOG_NAME}:
        if not (folder / name).is_file() or (noted and name not in noted.sizes):
            return False
        # Earlier versions noted no sizes for some runs. Our own remarks lengthen the log.
        growth = (folder / name).stat().st_size - noted.sizes[name] if noted else 0
        if growth < 0 or (growth and name != LOG_NAME):
            return False
    return True


def read(folder: Path, rules: Mapping[str, Rule]) -> Outcome:
    return Outcome.of_readings(read_responses(rules, folder))


def seconds(folder: Path) -> float:
    noted = read_if_whole(folder / OUTPUT_SIZES, _Output)
    return noted.seconds if noted else 0.0


def copy(source: Path, target: Path) -> None:
    """All that the solver wrote, since a later rule or `fail_if` may ask for any of it."""
    noted = read_if_whole(source / OUTPUT_SIZES, _Output) or _Output({})
    for name in [*noted.sizes, OUTPUT_SIZES]:
        if (source / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            # The log is never linked, as we add to it.
            (shutil.copyfile if name == LOG_NAME else _link_or_copy)(source / name, target / name)


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
