"""What should work on Windows does so without the POSIX-only parts of the standard library."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.workflow import EXAMPLES, ROOT

STORED = ROOT / "tests/reference/format-2-sized/study"


def without_posix(code, *arguments, folder=None):
    command = [sys.executable, "-c", f"import tests.support.without_posix, sys\n{code}", *arguments]
    paths = {"PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'workflow'}"}
    return subprocess.run(
        command, env=os.environ | paths, cwd=folder, capture_output=True, text=True
    )


def test_the_library_imports_and_estimates_pf():
    code = """
from reliability import *
inputs = Inputs({"R": {"distribution": "normal", "mean": 3, "std": 1}})
g = lambda x: x[:, 0]
print(form(g, inputs).pf, estimate(g, inputs).pf, learn(g, inputs).pf)
"""
    ended = without_posix(code)
    found = list(map(float, ended.stdout.split()))
    assert found == pytest.approx([1.35e-3] * 3, rel=0.1), ended.stderr


def test_results_open():
    code = """
import ghqrm
results = ghqrm.open_results(sys.argv[1])
mean, std = results.surrogate(results.runs[list(results.surrogate.inputs.names)])
print(results.summary["answer"]["pf"], len(mean) == len(results.runs))
"""
    pf = json.loads((STORED / "summary.json").read_text())["answer"]["pf"]
    ended = without_posix(code, STORED)
    assert ended.stdout.split() == [str(pf), "True"], ended.stderr


def test_run_says_where_it_works(tmp_path):
    code = "from ghqrm.cli import main; sys.exit(main(sys.argv[1:]))"
    ended = without_posix(code, "run", EXAMPLES / "shaft.yaml", folder=tmp_path)
    assert ended.returncode == 1
    assert ended.stderr.startswith("Error: ghqrm run does not work on Windows")
