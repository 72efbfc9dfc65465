"""`surrogate: none`, through the whole workflow."""

import re
import sys

import pytest

import ghqrm
from ghqrm.cli.status import outcome, status
from tests.support.workflow import QUICK, Project, assert_same_results, exact_pf, margin_study

JOBS = {"sample": 1, "sampled_summary": 1, "sampled_report": 1, "index": 1}
VECTORISED = "def solve(R, S, k):\n    return {'margin': k*R - S}\n"


def sampled_study(**changes):
    content = margin_study(model=None, limit_state="R - S", design=None, analysis=None)
    return content | {"surrogate": "none"} | changes


@pytest.mark.slow
def test_a_sized_function_with_its_curve_gives_the_same_files_each_time(tmp_path):
    study = sampled_study(
        model={"python": "model.py:solve", "vectorised": True, "interpreter": sys.executable},
        limit_state="margin",
        target={"pf": exact_pf()},
        optimise={"over": {"k": [0.5, 2]}, "minimise": "k"},
        sweep={"over": {"k": [0.8, 1, 1.2]}},
    )
    project = Project(tmp_path / "one").write("model.py", VECTORISED).write("study.yaml", study)
    assert project.run().jobs == JOBS
    summary = ghqrm.open_results(project.results / "study").summary
    assert summary == project.summary() and summary["format"] == 2
    assert 1 < summary["optimum"]["values"]["k"] < 1.005
    assert summary["curve"][1]["pf"] == pytest.approx(exact_pf(), rel=0.02)
    page = (project.results / "study" / "report.html").read_text()
    assert "surrogate" not in re.sub(r"<details>.*", "", page, flags=re.S).lower()
    asked = [str(project.folder / "study.yaml")], str(project.results)
    assert "The answer:" in status(*asked) and outcome(*asked) == 0
    assert not project.run().jobs
    again = project.copy(tmp_path / "two", results=False)
    again.run()
    assert_same_results(project, again)
    project.write("model.py", VECTORISED.replace("- S", "- 3*S"))
    assert outcome(*asked) == 4
    assert project.run().jobs == JOBS and outcome(*asked) == 3


@pytest.mark.exhaustive
def test_a_study_switches_to_none_and_back(tmp_path):
    project = Project(tmp_path).write("study.yaml", sampled_study())
    project.run()
    first = project.published()
    project.write("study.yaml", sampled_study(surrogate=None, analysis=QUICK)).run()
    assert project.summary()["format"] == 1
    assert "sample" not in project.write("study.yaml", sampled_study()).run().jobs
    assert project.published() == first
    with pytest.raises(FileNotFoundError, match="stores no runs"):
        _ = ghqrm.open_results(project.results / "study").surrogate
