"""A learning study starts from the runs that it has made."""

import shutil

import pytest

from ghqrm.cli.check import check
from tests.support.problems import REFERENCE
from tests.support.workflow import MODEL, Project, assert_same_results, margin_study

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("reuse")]
WIDER = margin_study()["variables"] | {"S": {"distribution": "lognormal", "mean": 6, "cov": 0.17}}


def learning_study(learning=None, **changes):
    return margin_study(design=None, learning=learning or {}) | changes


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("reuse")).write("study.yaml", learning_study())
    project.run()
    return project


@pytest.fixture
def learned(first, tmp_path):
    return first.copy(tmp_path / "copy")


@pytest.mark.parametrize(
    "change",
    [{"variables": WIDER}, {"limit_state": "margin - 0.3"}, {"surrogate": {"kernel": "matern32"}}],
    ids=["distribution", "threshold", "kernel"],
)
def test_a_change_that_spares_the_model_keeps_every_run(learned, change):
    made = learned.summary()["model_runs"]
    assert learned.summary()["learning"]["inherited"] == 0
    learned.write("study.yaml", learning_study(**change))
    assert f"Reused: {made} earlier runs" in check(
        [str(learned.folder / "study.yaml")], str(learned.results)
    )
    outcome, summary = learned.run(), learned.summary()
    assert summary["learning"]["inherited"] == made
    assert summary["model_runs"] == made + outcome.calls == len(set(learned.calls()))
    assert summary["answer"]["trusted"] and outcome.calls < made / 2
    assert f"{made} of them reused" in " ".join(outcome.output.split())


def test_the_store_alone_gives_the_same_answer_again(learned):
    learned.write("study.yaml", learning_study(variables=WIDER)).run()
    before = learned.summary()
    assert not learned.run().jobs
    shutil.rmtree(learned.results / "study")
    assert learned.run().calls == 0
    assert learned.summary() == before


def test_without_reuse_the_answer_is_that_of_a_clean_run(learned, tmp_path):
    learned.write("study.yaml", learning_study({"reuse": False}, variables=WIDER)).run()
    clean = learned.copy(tmp_path / "clean", results=False)
    clean.run()
    assert_same_results(learned, clean)
    assert learned.summary()["learning"]["inherited"] == 0


def test_another_model_inherits_nothing(learned):
    learned.write("model.py", MODEL.replace("R - S", "R - 1.1 * S"))
    assert "Reused" not in check([str(learned.folder / "study.yaml")], str(learned.results))


def test_a_mended_failure_leaves_no_later_run_unused(project):
    lapse = "    assert len(open(os.environ['CALLS']).readlines()) != 6\n    return"
    study = learning_study({"budget": 8}, failed_runs="skip")
    project.write("model.py", MODEL.replace("    return", lapse)).write("study.yaml", study).run()
    assert project.summary()["model_runs"] == 7
    project.run(config=["retry_failed=true"])
    summary = project.summary()
    assert not summary["failed_runs"]["runs"] and summary["learning"]["inherited"] == 8
    assert summary["model_runs"] == len(project.calls()) - 1


def test_a_new_response_of_a_command_is_read_from_the_inherited_output(project):
    script = 'echo >> "$CALLS"; echo "R = {{R}}"; echo "S = {{S}}"\n'
    responses = {"r": {"pattern": r"R = (\S+)"}}
    model = {"command": "sh solver.sh", "templates": ["solver.sh"], "responses": responses}
    study = learning_study({"budget": 7}, model=model, limit_state="r - 7")
    project.write("solver.sh", script).write("study.yaml", study).run("surrogate")
    responses["s"] = {"pattern": r"S = (\S+)"}
    project.write("study.yaml", study | {"limit_state": {"low": "r - 7", "high": "9 - s"}}).run()
    assert project.summary()["learning"]["inherited"] == 7
    assert project.summary()["model_runs"] == len(project.calls())


def test_a_study_that_the_first_release_learned_keeps_its_runs(tmp_path):
    project = Project(shutil.copytree(REFERENCE / "format-1-learned", tmp_path / "released"))
    made = len(project.stored_runs())
    outcome = project.run()
    assert project.summary()["learning"]["inherited"] == made
    assert project.summary()["model_runs"] == made + outcome.calls
