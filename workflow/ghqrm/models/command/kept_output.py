"""A command's output, read again by other rules, so that mending a pattern repeats no solve."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from ghqrm.language.errors import RunFailed
from ghqrm.models import run_folder
from ghqrm.models.command.responses import read_response
from ghqrm.models.context import RunContext
from ghqrm.models.kinds import CommandRun
from ghqrm.store.files import read_json_if_whole, write_json

LISTING = ".ghqrm-output.json"


def list_output(run: CommandRun, context: RunContext) -> None:
    """Note what a solver wrote, once it has ended well."""
    inputs = {Path(name).name for name in (*run.files, *run.templates)}
    written = [p for p in context.folder.rglob("*") if p.is_file() and p.name not in inputs]
    sizes = {str(path.relative_to(context.folder)): path.stat().st_size for path in written}
    write_json(context.folder / LISTING, {"sizes": sizes})


def newest_output(folders: Iterable[Path]) -> Path | None:
    listed = [folder for folder in folders if (folder / LISTING).exists()]
    return max(listed, key=lambda folder: (folder / LISTING).stat().st_mtime, default=None)


def read_again(run: CommandRun, earlier: Path, context: RunContext) -> dict[str, float] | None:
    """The responses from the folder of the same solve, or None if it does not hold them whole."""
    sizes = (read_json_if_whole(earlier / LISTING) or {"sizes": {}})["sizes"]
    sources, log = run.responses, context.log.name
    for name in {source.file or log for source in sources.values()} | {log}:
        kept = earlier / name
        if name not in sizes or not kept.is_file() or kept.stat().st_size < sizes[name]:
            return None
        if name != log and kept.stat().st_size != sizes[name]:
            return None
        with shutil.copyfile(kept, run_folder.new_file(name, context)).open("r+b") as copy:
            copy.truncate(sizes[name])  # drops our own remarks from the end of the log
    for name in sizes:  # a later `fail_if` may ask for any of them
        if (earlier / name).is_file() and not (context.folder / name).exists():
            _link_or_copy(earlier / name, run_folder.new_file(name, context))
    try:
        return {name: read_response(name, source, context) for name, source in sources.items()}
    except RunFailed:
        return None


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
