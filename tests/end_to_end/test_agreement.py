"""From the same model, the library and the workflow make the same runs and the same decision."""

import csv

import numpy as np
import pytest

from reliability import Inputs, learn, optimise
from tests.support.workflow import QUICK

VARIABLES = {name: {"distribution": "normal", "mean": 0, "std": 1} for name in "ab"}
MODEL = """
import ghqrm

def solve(a, b, t, falls):
    if (g := t - a + 0.2 * b * b) < falls:
        raise ghqrm.Collapse("it fell")
    return {"g": g}
"""


def margin(x, t=3.0, falls=-99.0):
    g = t - x[:, 0] + 0.2 * x[:, 1] * x[:, 1]
    return np.where(g < falls, -np.inf, g)


def in_the_workflow(project, falls=-99, learning=None, **keys):
    study = {
        "variables": VARIABLES,
        "constants": {"t": 3, "falls": falls},
        "model": {"python": "model.py:solve", "cheap": True},
        "limit_state": "g",
        "design": {"seed": 0},
        "learning": {"budget": 40} | (learning or {}),
        "analysis": QUICK,
    }
    project.write("model.py", MODEL).write("study.yaml", study | keys).run()
    with (project.results / "study" / "training.csv").open() as file:
        points = [[float(row["a"]), float(row["b"])] for row in csv.DictReader(file)]
    return project.summary(), points


def assert_agree(summary, points, learned):
    answer = summary["answer"]
    assert np.array(points) == pytest.approx(learned.surrogate.x, rel=1e-9)
    assert summary["learning"]["stopped"] == learned.status
    assert [answer[key] for key in ("pf", "lower", "upper")] == pytest.approx(
        [learned.pf, learned.lower, learned.upper], rel=1e-6
    )
    assert (answer["reasons"], answer["meets_target"]) == ([*learned.reasons], learned.meets_target)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("beta", "falls", "until_decided", "met"),
    [(3.5, -99, True, False), (3.05, -0.01, False, True)],
    ids=["decided", "collapses"],
)
def test_with_a_target(project, beta, falls, until_decided, met):
    target = {"beta": beta}
    found = in_the_workflow(project, falls, {"until_decided": until_decided}, target=target)
    g, inputs = lambda x: margin(x, falls=falls), Inputs(VARIABLES)
    learned = learn(g, inputs, 40, target=target, until_decided=until_decided)
    assert_agree(*found, learned)
    assert learned.meets_target is met


@pytest.mark.slow
def test_with_an_optimum(project):
    over, target = {"t": [2, 5]}, {"beta": 3}
    found = in_the_workflow(project, target=target, optimise={"over": over, "minimise": "t"})
    sized = optimise(margin, Inputs(VARIABLES), over, lambda t: t, target, budget=40)
    assert_agree(*found, sized)
    assert found[0]["optimum"]["values"] == pytest.approx(sized.optimum.values) and sized.trusted
