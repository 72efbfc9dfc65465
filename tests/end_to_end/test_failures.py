"""Wrong studies and failed model runs."""

import re

import pytest

from tests.support.workflow import MODEL, example, margin_study

CRASHING = MODEL.replace("    return", "    assert S < 8, 'diverged'\n    return")


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (margin_study(desing={"size": 5}), r"study\.yaml, line \d+.*desing.*design"),
        (
            margin_study(limit_state="__import__('os').getcwd()"),
            r"study\.yaml, line \d+.*limit_state",
        ),
    ],
)
def test_a_wrong_study_stops_before_any_job(project, study, message):
    outcome = project.write("study.yaml", study).run(succeeds=False)
    assert re.search(message, outcome.output)
    assert "Traceback" not in outcome.output
    assert (outcome.jobs, outcome.calls) == ({}, 0)


def test_a_severed_shelf_stops_before_any_job(project):
    study = example("bracket")
    study["model"]["fea"]["bracket"]["cutout_radius"] = 0.11
    outcome = project.write("study.yaml", study).run(succeeds=False)
    assert re.search(r"study\.yaml: model\.fea: .*cutout", outcome.output)
    assert not outcome.jobs


@pytest.mark.slow
def test_a_failed_run_stops_the_study_until_the_user_chooses(project):
    project.write("model.py", CRASHING).write("study.yaml", margin_study())
    outcome = project.run("--keep-going", succeeds=False)
    point, log = re.search(
        r"failed at R = \S+, S = (\S+):.*\n +Its log: (.*)", outcome.output
    ).groups()
    assert float(point) >= 8
    assert "diverged" in (project.folder / log).read_text()
    crashed = sum(float(call.split()[1]) >= 8 for call in project.calls())
    assert len(project.stored_runs()) == 10 - crashed
    assert not (project.results / "study" / "summary.json").exists()

    assert project.write("study.yaml", margin_study(failed_runs="skip")).run().calls == 0
    skipped = project.summary()
    assert (skipped["model_runs"], len(skipped["failed_runs"]["runs"])) == (10 - crashed, crashed)
    assert "were left out" in (project.results / "study" / "report.html").read_text()

    assert project.write("study.yaml", margin_study(failed_runs="failure")).run().calls == 0
    assert project.summary()["answer"]["pf"] > skipped["answer"]["pf"]
    assert "counted as failures" in (project.results / "study" / "report.html").read_text()
    assert len(project.stored_runs()) == 10 - crashed


def test_a_run_is_retried(project):
    flaky = "    assert len(open(os.environ['CALLS']).readlines()) > 2\n    return"
    study = margin_study(model={"python": "model.py:solve", "retries": 2}, design={"size": 3})
    project.write("model.py", MODEL.replace("    return", flaky)).write("study.yaml", study)
    assert project.run("simulate", cores=1).calls == 5
    assert len(project.stored_runs()) == 3


def test_an_undefined_limit_state_is_never_safe(project):
    outcome = project.write("study.yaml", margin_study(model=None, limit_state="sqrt(R - 9) - 1"))
    assert "the limit state is nan at R = " in outcome.run("surrogate", succeeds=False).output


@pytest.mark.slow
def test_a_model_that_never_fails_gets_a_bound(project):
    variables = {
        "R": {"distribution": "uniform", "lower": 5, "upper": 6},
        "S": {"distribution": "uniform", "lower": 1, "upper": 4},
    }
    study = margin_study(variables=variables, model=None, limit_state="R - S")
    outcome = project.write("study.yaml", study).run()
    summary = project.summary()
    assert summary["answer"]["upper"] > 0
    assert all(row["pf"] or row["status"] != "ok" for row in summary["estimates"])
    assert "No failure was found: pf <" in outcome.output
