"""The workflow's own costs: starting jobs, finding nothing to do, and growing."""

import json
import sys
from pathlib import Path

import numpy as np

from benchmarks.speed.processes import Cost, measure, side_by_side
from ghqrm.jobs.server import LAUNCH

ROOT = Path(__file__).parents[2]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "2"]
WORKFLOW = [*SNAKEMAKE, "--snakefile", str(ROOT / "Snakefile")]
BARE_IMPORT = [sys.executable, "-c", "import numpy, scipy.special, scipy.linalg"]
ONE_RULE = 'rule one:\n    output: "one.txt"\n    shell: "touch {output}"\n'
VARIABLES = {f"x{i}": {"distribution": "normal", "mean": 0, "std": 1} for i in range(10)}


def node_job(folder: Path) -> tuple[float, float]:
    """The mean of the bracket's node jobs, and the bare import."""
    measure([*WORKFLOW, "analyse", "--config", "studies=bracket"], folder)
    bare, *nodes = side_by_side([BARE_IMPORT, *_jobs(folder, "bracket", "node")], folder, 5)
    return float(np.mean(nodes)), bare


def nothing_to_do(folder: Path) -> tuple[float, float]:
    """The default run of six finished studies, and a finished workflow of one rule."""
    (folder / "one.smk").write_text(ONE_RULE)
    commands = [WORKFLOW, [*SNAKEMAKE, "--snakefile", "one.smk"]]
    for command in commands:
        measure(command, folder)
        assert "Nothing to be done" in measure(command, folder).output
    ours, theirs = side_by_side(commands, folder, 7)
    return ours, theirs


def tenfold_samples(folder: Path) -> tuple[Cost, Cost]:
    """All the bracket's MCS jobs for 10⁸ samples and for 10⁷, in turns so that drift hits both."""
    more, default = (_mcs_jobs(folder, samples) for samples in (10**8, 10**7))
    turns = [
        ([measure(job, folder) for job in more[index :: len(default)]], measure(one, folder))
        for index, one in enumerate(default)
    ]
    return _total([cost for many, _ in turns for cost in many]), _total([one for _, one in turns])


def _total(costs: list[Cost]) -> Cost:
    seconds, cpu_seconds, peaks, _ = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(peaks), "")


def _mcs_jobs(folder: Path, samples: int) -> list[list[str | Path]]:
    study = (ROOT / "config/studies/bracket.yaml").read_text()
    name = f"samples-{samples}"
    (folder / f"{name}.yaml").write_text(
        study.replace("samples: 10000000", f"samples: {samples}, mesh_check: no")
    )
    measure([*WORKFLOW, "analyse", "--config", f"studies={name}.yaml"], folder)
    return _jobs(folder, name, "mcs")


def table_study(folder: Path, rows: int) -> tuple[Cost, Cost]:
    """The fit, and then the rest of the workflow, for a table of ten variables."""
    x = np.random.default_rng(0).uniform(-4, 4, (rows, len(VARIABLES)))
    y = 3 - x.sum(axis=1) / np.sqrt(10) + 0.05 * x[:, 0] * x[:, 1] + 0.2 * np.sin(x[:, 2])
    header = ",".join([*VARIABLES, "y"])
    np.savetxt(folder / f"rows-{rows}.csv", np.c_[x, y], delimiter=",", header=header, comments="")
    study = {"model": {"table": f"rows-{rows}.csv"}, "analysis": {"samples": 100_000}}
    config = _write_study(folder, f"rows-{rows}", study)
    return measure([*WORKFLOW, "surrogate", *config], folder), measure([*WORKFLOW, *config], folder)


def dry_run(folder: Path, solves: int) -> Cost:
    (folder / "model.py").write_text("def solve(**x):\n    return {'y': 9 - sum(x.values())}\n")
    study = {"model": {"python": "model.py:solve"}, "design": {"size": solves}}
    return measure([*WORKFLOW, "--dry-run", *_write_study(folder, f"dry-{solves}", study)], folder)


def _write_study(folder: Path, name: str, keys: dict) -> list[str]:
    study = {"variables": VARIABLES, "limit_state": "y"} | keys
    (folder / f"{name}.yaml").write_text(json.dumps(study))
    return ["--config", f"studies={name}.yaml"]


def _jobs(folder: Path, study: str, stage: str) -> list[list[str | Path]]:
    """The commands that Snakemake would start, here without the job server."""
    work = folder / "results" / study / "work"
    (surrogate,) = work.glob("fit/*.npz")
    files = [f"in:surrogate={surrogate}", "out:result=result.json", "job.log"]
    return [[*LAUNCH, "results", task, *files] for task in sorted(work.glob(f"tasks/{stage}-*"))]
