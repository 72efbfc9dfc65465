"""Times whole processes, on one thread each."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "NUMBER_OF_CPUS": "1"}
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024
NOT_FOUND = 127
# A child starts with its parent's peak memory, so each command needs a small parent of its own.
METER = f"""
import resource, shutil, subprocess, sys, time
if not shutil.which(sys.argv[1]):
    sys.exit({NOT_FOUND})
started = time.perf_counter()
code = subprocess.call(sys.argv[1:], stderr=subprocess.STDOUT)
seconds, used = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
print(seconds, used.ru_utime + used.ru_stime, used.ru_maxrss, file=sys.stderr)
sys.exit(bool(code))
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int  # of the largest process
    output: str


def measure(command: Sequence[str | Path], folder: Path) -> Cost:
    metered = [sys.executable, "-S", "-c", METER, *command]
    done = subprocess.run(
        metered, cwd=folder, env=os.environ | ONE_THREAD, capture_output=True, text=True
    )
    if done.returncode == NOT_FOUND:
        raise FileNotFoundError(f"{command[0]} is not installed")
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-2000:]}")
    seconds, cpu_seconds, peak = map(float, done.stderr.split())
    return Cost(seconds, cpu_seconds, int(peak) * BYTES_PER_UNIT, done.stdout)


def side_by_side(commands: Sequence[Sequence[str | Path]], folder: Path, turns: int) -> list[float]:
    """The median seconds of each command. They take turns, so that drift hits them alike."""
    rounds = [[measure(command, folder).seconds for command in commands] for _ in range(turns)]
    return [sorted(seconds)[turns // 2] for seconds in zip(*rounds, strict=True)]
