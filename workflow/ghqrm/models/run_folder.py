"""Fills a run's folder from the frozen copies of the study's files."""

import shutil
import stat
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from ghqrm.language.errors import UserError
from ghqrm.models.context import RunContext

PROGRAM_STARTS = (b"#!", b"\x7fELF")


def frozen_copy(name: str, sha256: str, context: RunContext) -> Path:
    path = context.frozen / sha256
    if not path.is_file():
        raise UserError(f"the frozen copy of {name} is missing from {context.frozen}. Run again.")
    return path


def new_file(name: str, context: RunContext) -> Path:
    path = context.folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    return path


def copy_in(files: Mapping[str, str], context: RunContext) -> None:
    """Copies and not links, since a solver may write to its inputs."""
    for name, sha256 in files.items():
        shutil.copyfile(frozen_copy(name, sha256, context), new_file(name, context))


def mark_programs(names: Iterable[str], context: RunContext) -> None:
    """By content, since the permission is often lost on the way from Windows or an archive."""
    for path in (context.folder / name for name in names):
        with path.open("rb") as file:
            if file.read(4).startswith(PROGRAM_STARTS):
                make_executable(path)


def make_executable(path: Path) -> None:
    path.chmod(path.stat().st_mode | stat.S_IXUSR)


def link_bare_names(names: Collection[str], reserved: Collection[str], context: RunContext) -> None:
    """Let decks/beam.inp also be found as beam.inp, if no other file has that name."""
    counts = Counter(Path(name).name for name in names)
    for name in names:
        link = context.folder / Path(name).name
        is_free = link.name not in reserved and link != context.log and not link.exists()
        if counts[link.name] == 1 and is_free:
            try:
                link.symlink_to(name)
            except OSError:  # a file system without links
                shutil.copy(context.folder / name, link)
