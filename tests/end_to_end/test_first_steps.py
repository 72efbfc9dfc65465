"""A new model's first run, and a first table, through the whole workflow."""

import subprocess
import sys

import pytest

from tests.support.workflow import exact_pf, margin_study

pytestmark = pytest.mark.slow


def ghqrm(project, *words, code=0):
    command = [sys.executable, "-m", "ghqrm.cli", *words]
    done = subprocess.run(command, cwd=project.folder, capture_output=True, encoding="ascii")
    assert done.returncode == code, done.stdout + done.stderr
    return " ".join(done.stdout.split())


@pytest.fixture(autouse=True)
def ascii_output(project, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    monkeypatch.setenv("CALLS", str(project.folder / "calls.txt"))


def test_the_study_trains_on_the_tried_run_and_reports_it(project):
    variables = dict(zip("Rσ", margin_study()["variables"].values(), strict=True))
    model = {"command": "sh solver.sh {{σ}}", "responses": {"s": {"pattern": r"s = (\S+)"}}}
    design = {"size": 5, "method": "lhs"}
    study = margin_study(variables=variables, model=model, limit_state="R - s", design=design)
    project.write("solver.sh", 'echo $1 >> "$CALLS"; echo; echo "s = $1"').write(
        "study.yaml", study
    )
    assert "sigma = 5.93" in ghqrm(project, "try", "study.yaml")
    assert "(beta = " in ghqrm(project, "run", "study.yaml")
    summary = project.summary()
    assert summary["model_runs"] == len(project.calls()) == len(set(project.calls())) == 6
    run = summary["one_run"]
    assert (run["at_medians"], run["minutes"], run["responses"][0]["line"]) == (True, 0, 2)


def test_a_missing_table_leads_to_a_trusted_answer(project):
    keys = {"design": None, "learning": {"batch": 4}, "target": {"beta": 2}}
    project.write("study.yaml", margin_study(model={"table": "runs.csv"}, **keys))
    assert "does not exist" in ghqrm(project, "run", "study.yaml", "--exit-code", code=4)
    asked, table = project.results / "study" / "next-points.csv", "R,S,margin\n"
    for _ in range(5):
        points = (map(float, line.split(",")[:2]) for line in asked.read_text().splitlines()[1:])
        table += "".join(f"{r},{s},{r - s}\n" for r, s in points)
        ghqrm(project.write("runs.csv", table), "run", "study.yaml")
        if (answer := project.summary()["answer"])["trusted"]:
            break
    assert answer["trusted"] and answer["meets_target"]
    assert answer["pf"] == pytest.approx(exact_pf(), rel=0.05)
