"""Studies whose model jumps or scatters, from the file to the report."""

import pytest
from scipy import stats

from tests.support.workflow import QUICK

pytestmark = pytest.mark.slow
LOAD = {"distribution": "normal", "mean": 10, "std": 1}
MODEL = """
def snaps(F, G):
    return {"sag": 0.1 * F if F + G < 24 else 9 + 0.1 * G}

def scatters(F, G):
    return {"sag": (F + G) / 6 * (0.99 + 0.02 * (1e5 * F % 1))}
"""


def run(project, function, limit):
    study = {
        "variables": {"F": LOAD, "G": LOAD, "limit": limit},
        "model": {"python": f"model.py:{function}", "cheap": True},
        "limit_state": "limit - sag",
        "learning": {"budget": 70},
        "analysis": QUICK,
    }
    output = project.write("model.py", MODEL).write("study.yaml", study).run().output
    return " ".join(output.split()), project.summary()


def test_a_snap_through_is_trusted_and_gets_advice(project):
    output, summary = run(project, "snaps", {"distribution": "normal", "mean": 4, "std": 0.2})
    answer = summary["answer"]
    assert answer["trusted"] and answer["lower"] < stats.norm.sf(8**0.5) < answer["upper"]
    assert "The value of sag jumps into failure" in output


def test_noise_ends_learning_with_a_wider_interval_that_says_why(project):
    output, summary = run(project, "scatters", {"distribution": "normal", "mean": 4, "std": 0.001})
    answer = summary["answer"]
    assert answer["trusted"] and answer["lower"] < stats.norm.sf(8**0.5) < answer["upper"]
    assert summary["learning"]["stopped"] == "noise" and "scatter from run to run" in output
