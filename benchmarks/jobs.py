"""Many slow measurements, on several cores, in a way that can be stopped and resumed."""

import argparse
import json
from collections.abc import Callable, Sequence
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

Job = tuple[Any, ...]


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, default=1, help="how many problems at a time")
    parser.add_argument(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="store each result there, and skip those that it has. Empty it after a change of code",
    )


def measured(
    measure: Callable[..., Any], jobs: Sequence[Job], options: argparse.Namespace
) -> list[Any]:
    """`measure` takes a job's items as its arguments, and returns what JSON can store."""
    with Pool(options.jobs) as pool:
        return pool.map(partial(_result, measure, options.keep), jobs, chunksize=1)


def _result(measure: Callable[..., Any], folder: Path | None, job: Job) -> Any:
    file = folder and folder / f"{'-'.join(map(str, [measure.__name__, *job]))}.json"
    if file and file.exists():
        return json.loads(file.read_text())
    with threadpool_limits(1):
        text = json.dumps(measure(*job), default=lambda number: number.tolist())
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    return json.loads(text)
