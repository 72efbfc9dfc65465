"""What the workflow adds to learning: the oscillator, up to the surrogate, on one core."""

import json
import shutil
import sys
from datetime import datetime
from pathlib import Path
from statistics import median

from benchmarks.speed.processes import measure, side_by_side
from benchmarks.speed.workflow import BARE_IMPORT, ROOT
from tests.support.problems import PROBLEMS

PROBLEM = PROBLEMS["oscillator"]
FUNCTION = {"python": "oscillator.py:solve"}
MODEL = f"""
from numpy import sin, sqrt

def solve({", ".join(PROBLEM["variables"])}):
    return {{"margin": {PROBLEM["limit_state"]}}}
"""
LIBRARY = f"""
import time
from oscillator import solve
from reliability import Inputs, learn
import scipy.stats
started = time.perf_counter()
learned = learn(lambda x: solve(*x.T)["margin"], Inputs({PROBLEM["variables"]}), seed=1)
print(learned.calls, time.perf_counter() - started)
"""
ONE_CORE = ["taskset", "--cpu-list", "0"] if shutil.which("taskset") else []
TURNS = 3
WINDOW = 10  # rounds, around the 15th run and up to the 150th


def each_run(folder: Path) -> tuple[float, float]:
    """A whole study's seconds for each of its runs, and the bare import."""
    seconds, runs = _learn(folder, FUNCTION)
    return seconds / runs, side_by_side([[*ONE_CORE, *BARE_IMPORT]], folder, 9)[0]


def against_the_library(folder: Path, model: dict | None) -> tuple[float, float, float]:
    """The study, a script that calls `learn` for the same runs, and that call alone."""
    turns = []
    for _ in range(TURNS):
        seconds, runs = _learn(folder, model)
        script = measure([*ONE_CORE, sys.executable, "-c", LIBRARY], folder)
        calls, call_seconds = script.output.split()
        assert int(calls) == runs
        turns.append((seconds, script.seconds, float(call_seconds)))
    ours, theirs, call = map(median, zip(*turns, strict=True))
    return ours, theirs, call


def late_against_early(folder: Path) -> tuple[float, float]:
    """From the end of one round to the start of the next, which is all but the fit.

    It is in units of the model's own run, since the machine's speed drifts over these minutes.
    """
    _learn(folder, FUNCTION, budget=150, tolerance=1e-6)
    work, starts, ends = folder / "learned" / "oscillator", {}, {}
    for file in work.glob("work/learning_round/*.json"):
        result = json.loads(file.read_text())
        log = (work / "logs" / f"learning_round-{file.stem}.log").read_text()
        runs, started = result["estimate"]["runs"], datetime.fromisoformat(log.split()[0])
        starts[runs], ends[runs] = started.timestamp(), result["made"]
    records = [json.loads(file.read_text()) for file in folder.glob("learned/runs/*.json")]
    own = [record["seconds"] for record in sorted(records, key=lambda record: record["time"])]
    late, early = (
        median((starts[n + 1] - ends[n]) / own[n] for n in range(first, first + WINDOW))
        for first in (150 - WINDOW, 15 - WINDOW // 2)
    )
    return late, early


def _learn(folder: Path, model: dict | None, **learning: float) -> tuple[float, int]:
    study = {"variables": PROBLEM["variables"], "model": model, "learning": learning}
    study["limit_state"] = "margin" if model else PROBLEM["limit_state"]
    (folder / "oscillator.py").write_text(MODEL)
    (folder / "oscillator.yaml").write_text(json.dumps(study))
    shutil.rmtree(folder / "learned", ignore_errors=True)
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", "1"]
    command += ["surrogate", "--config", "studies=oscillator.yaml", "results=learned"]
    seconds = measure([*ONE_CORE, *command], folder).seconds
    return seconds, len(list(folder.glob("learned/runs/*.json")))
