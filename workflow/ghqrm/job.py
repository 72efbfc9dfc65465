"""Runs one frozen task. A job never reads the study file, so an edit cannot reach it."""

import importlib
import os
import sys
from pathlib import Path

from ghqrm.errors import UserError
from ghqrm.files import read_json, write_json, write_text
from ghqrm.layout import Results
from ghqrm.models import machine
from ghqrm.stages.task import STAGE_MODULES, Job


def main(results_root: Path, task_file: Path, log: Path) -> int:
    console = _send_output_to(log)
    task = read_json(task_file)
    job = Job(Results(results_root.absolute()), task, console)
    note = job.results.errors(job.study) / f"{task_file.stem}.txt"
    print(f"{task['stage']}: {task_file}", flush=True)
    try:
        result = importlib.import_module(STAGE_MODULES[task["stage"]]).run(job)
    except Exception as error:
        expected = isinstance(error, UserError) or machine.is_shortage(error)
        cause = (
            machine.explained(error)
            if expected
            else f"{task['stage']} failed with {error!r}. See {log}"
        )
        job.say(str(cause))
        write_text(note, f"{job.study}: {cause}")  # repeated at the end, where users look
        if expected:
            return 1
        raise
    if result is not None:
        write_json(job.output, result)
    note.unlink(missing_ok=True)
    print("done")
    return 0


def _send_output_to(log: Path) -> int:
    """Redirect both streams, also those of C libraries, and return the console's descriptor."""
    console = os.dup(sys.stderr.fileno())
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("wb") as file:
        os.dup2(file.fileno(), sys.stdout.fileno())
        os.dup2(file.fileno(), sys.stderr.fileno())
    return console
