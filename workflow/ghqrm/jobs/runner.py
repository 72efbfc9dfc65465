"""Runs one frozen task on the files that its rule names."""

import importlib
import io
import os
import sys
import traceback
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from msgspec import convert

from ghqrm.language.errors import UserError
from ghqrm.models import machine
from ghqrm.stages.job import Job, Task
from ghqrm.store.files import read, write_json, write_text
from ghqrm.store.layout import Results


def main(arguments: Sequence[str]) -> int:
    """The results folder, the task, `in:name=path` or `out:name=path` for each file, the log."""
    root, task_file, log = map(Path, [*arguments[:2], arguments[-1]])
    files: dict[str, dict[str, list[Path]]] = {"in": defaultdict(list), "out": defaultdict(list)}
    for word in arguments[2:-1]:
        label, _, path = word.partition("=")
        side, _, name = label.partition(":")
        files[side][name].append(Path(path))
    _send_output_to(log)
    try:
        outputs = {name: paths[0] for name, paths in files["out"].items()}
        _run(Job(Results(root.absolute()), read(task_file, Task), outputs), files["in"])
    except Exception as error:
        cause = machine.explained(error)
        if not isinstance(cause, UserError):
            traceback.print_exc()
            cause = UserError(f"a job failed with {error!r}. See {log}")
        print(cause)
        write_text(cause_file(log), str(cause))
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


def cause_file(log: Path) -> Path:
    """Why a job failed, for Snakemake's process to print."""
    return log.with_suffix(".error")


def _run(job: Job, inputs: Mapping[str, list[Path]]) -> None:
    stage, given = importlib.import_module(job.task.module), job.task.arguments
    kinds = {name: kind for name, kind in get_type_hints(stage.run).items() if kind is not Job}
    del kinds["return"]
    values = {
        name: convert(given[name], kind) if name in given else _load(inputs[name], kind)
        for name, kind in kinds.items()
    }
    print(datetime.now().isoformat(), job.task.rule, job.task.key, flush=True)
    if (result := stage.run(job, **values)) is not None:
        write_json(job.outputs["result"], result)
    print("done")


def _load(paths: Sequence[Path], kind: Any) -> Any:
    if get_origin(kind) is list:
        return [_load([path], get_args(kind)[0]) for path in paths]
    if get_origin(kind) is UnionType:  # with None
        return _load(paths, get_args(kind)[0]) if paths else None
    return paths[0] if kind is Path else read(paths[0], kind)


def _send_output_to(log: Path) -> None:
    """Both streams, also those of C libraries."""
    log.parent.mkdir(parents=True, exist_ok=True)
    cause_file(log).unlink(missing_ok=True)
    with log.open("wb") as file:
        os.dup2(file.fileno(), sys.stdout.fileno())
        os.dup2(file.fileno(), sys.stderr.fileno())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a log is UTF-8, whatever the terminal is
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
