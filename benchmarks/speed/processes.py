"""Times whole processes, on one thread each."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "NUMBER_OF_CPUS": "1"}
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int  # of the largest process
    output: str


def measure(command: Sequence[str | Path], folder: Path) -> Cost:
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | ONE_THREAD, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if process.returncode:
        raise RuntimeError(
            f"{command[0]} ended with status {process.returncode}:\n{output[-2000:]}"
        )
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * BYTES_PER_UNIT, output)


def side_by_side(commands: Sequence[Sequence[str | Path]], folder: Path, turns: int) -> list[float]:
    """The median seconds of each command. They take turns, so that drift hits them alike."""
    rounds = [[measure(command, folder).seconds for command in commands] for _ in range(turns)]
    return [sorted(seconds)[turns // 2] for seconds in zip(*rounds, strict=True)]
