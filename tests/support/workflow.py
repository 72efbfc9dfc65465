"""Runs the real workflow in a scratch folder, and counts its jobs and solver calls."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from math import erfc, log, log1p, sqrt
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "config" / "studies"
QUICK = {"nodes": 3, "samples": 20_000, "reference_cov": 0.02}
LOGS = ".snakemake/log/*"
PUBLISHING = {"summary", "render_report", "index"}

# R - S with both lognormal has a closed form, which `exact_pf` gives.
MODEL = """
import os

def solve(R, S):
    with open(os.environ["CALLS"], "a") as calls:
        print(R, S, file=calls)
    return {"margin": R - S}
"""


def margin_study(**changes):
    return {
        "variables": {
            "R": {"distribution": "lognormal", "mean": 10, "cov": 0.1},
            "S": {"distribution": "lognormal", "mean": 6, "cov": 0.15},
        },
        "model": {"python": "model.py:solve"},
        "limit_state": "margin",
        "design": {"size": 10},
        "analysis": dict(QUICK),
    } | changes


def exact_pf():
    variances = log1p(0.1**2), log1p(0.15**2)
    beta = (log(10 / 6) - (variances[0] - variances[1]) / 2) / sqrt(sum(variances))
    return erfc(beta / sqrt(2)) / 2


def example(name, **changes):
    """An example study's content, with less sampling."""
    content = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text())
    return content | {"analysis": QUICK | {"mesh_check": False}} | changes


@dataclass
class Outcome:
    code: int
    output: str
    calls: int
    log: str  # Snakemake's own, in full

    @property
    def jobs(self):
        finished = Counter(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", self.log))
        finished.pop("all", None)
        return finished


def _heed_ctrl_c():
    """A shell starts a background job with SIGINT ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Project:
    def __init__(self, folder, root=ROOT):
        self.folder, self.root = Path(folder), root
        self.folder.mkdir(parents=True, exist_ok=True)
        self.results = self.folder / "results"
        if not (self.folder / "model.py").exists():
            self.write("model.py", MODEL)

    def copy(self, folder, results=True):
        skipped = shutil.ignore_patterns(".snakemake", *([] if results else ["results"]))
        return Project(shutil.copytree(self.folder, folder, ignore=skipped), self.root)

    def write(self, name, content):
        if not isinstance(content, str):
            content = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
        (self.folder / name).write_text(content, encoding="utf-8")
        return self

    def calls(self):
        log = self.folder / "calls.txt"
        return log.read_text().splitlines() if log.exists() else []

    def start(
        self, *arguments, studies="study.yaml", cores=2, config=(), before=(), python=sys.executable
    ):
        command = [*before, python, "-m", "snakemake", "--config", f"studies={[studies]}", *config]
        command += ["--cores", str(cores), "--snakefile", self.root / "Snakefile", *arguments]
        return subprocess.Popen(
            command,
            cwd=self.folder,
            env=os.environ | {"CALLS": str(self.folder / "calls.txt")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            preexec_fn=_heed_ctrl_c,
        )

    def run(self, *arguments, succeeds=True, **options):
        earlier, logs = len(self.calls()), set(self.folder.glob(LOGS))
        process = self.start(*arguments, **options)
        output, _ = process.communicate(timeout=600)
        assert (process.returncode == 0) == succeeds, output[-6000:]
        log = "".join(file.read_text() for file in set(self.folder.glob(LOGS)) - logs)
        return Outcome(process.returncode, output, len(self.calls()) - earlier, log)

    def summary(self, study="study"):
        return json.loads((self.results / study / "summary.json").read_text())

    def published(self, study="study"):
        """Every file that a user reads, by name."""
        folder = self.results / study
        files = [*folder.glob("*.*"), *folder.glob("tables/*"), *folder.glob("figures/*")]
        return {str(f.relative_to(folder)): f.read_bytes() for f in files if f.suffix != ".npz"}

    def stored_runs(self):
        return sorted((self.results / "runs").glob("*.json"))


def assert_same_results(one, other, study="study"):
    assert one.summary(study) == other.summary(study)
    first, second = one.published(study), other.published(study)
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


def by_method(summary):
    return {row["method"]: row for row in summary["estimates"]}
