"""What the first release stored must open in every later one. Never regenerate these files."""

import json
import shutil

import pytest

import ghqrm
from ghqrm.cli.check import check
from ghqrm.report.answer_text import short_answer
from ghqrm.report.pages import write_page
from ghqrm.report.summary import Summary
from ghqrm.store.files import plain, read
from ghqrm.store.fingerprints import result_code
from ghqrm.study.load import load_study
from tests.support.problems import REFERENCE
from tests.support.workflow import EXAMPLES, Project

STORED = REFERENCE / "format-1"
SUMMARY = STORED / "results" / "function" / "summary.json"


@pytest.mark.parametrize("study", ["function", "command"])
def test_a_study_still_finds_its_runs(study):
    assert "are stored, 0 would run" in check(
        [str(STORED / f"{study}.yaml")], str(STORED / "results")
    )


def test_the_results_still_open_and_the_surrogate_passes_through_its_runs():
    results = ghqrm.open_results(SUMMARY.parent)
    assert results.summary == json.loads(SUMMARY.read_text())
    x = results.surrogate.x
    assert results.surrogate(x)[0] == pytest.approx(x @ [1, -1], abs=1e-3)


def test_the_summary_still_opens_whole(tmp_path):
    summary = read(SUMMARY, Summary)
    stored = json.loads(SUMMARY.read_text())
    stored["surrogate"]["processes"], stored["modes"] = [], []  # fields that came later
    stored |= dict.fromkeys(["finest_field", "optimum", "swept", "curve", "one_run", "sampling"])
    stored |= {"targets": [], "measured": [], "design_values": {}, "constants": {}}
    stored |= {"target_factors": [], "method_warnings": [], "constant_formulas": {}, "stresses": []}
    stored |= dict.fromkeys(["reference_period", "part", "singular", "fidelity"])
    stored |= dict.fromkeys(["service", "life_end", "life_end_range", "prior_pf", "prior_range"])
    stored |= {"life": [], "evidence": [], "updated": {}, "outputs": {}, "subject_to": []}
    stored["report"] = dict.fromkeys(["project", "job", "revision", "date"]) | {"appendix": True}
    stored["answer"] |= dict.fromkeys(["meets_target", "unexplored"])
    for variable in stored["variables"].values():
        variable |= dict.fromkeys(["low", "high", "description"]) | {"is_discrete": False}
    assert json.loads(json.dumps({"format": 1} | plain(summary))) == stored
    write_page("index.html.jinja", tmp_path / "index.html", studies={"function": summary})
    assert f"{summary.answer.pf:.3e}" in (tmp_path / "index.html").read_text()


def test_the_brackets_runs_keep_their_released_names(monkeypatch):
    """After an edit to `fea` that changes no result, renew SAME_RESULTS in fingerprints.py."""
    versions = {"gmsh": "4.15.2", "scikit-fem": "12.0.2"}
    monkeypatch.setattr("ghqrm.study.record.installed_version", versions.get)
    first = load_study(EXAMPLES / "bracket.yaml").first_runs[0]
    assert (first.key, first.mesh.key) == ("f99b48bab37f8a909dd615f7", "98566e4a7e73a377d5abe56d")
    assert result_code("ghqrm.models.fea.refine") == "4707c85f2784bf5b2c3c7c67"


@pytest.mark.parametrize("folder", ["in-receipts", "in-the-store"])
def test_recorded_failures_still_stand_but_a_kill_does_not(tmp_path, folder):
    """Of four runs, two finished, one raised an exception and one was killed."""
    shutil.copytree(REFERENCE / "format-1-failures" / folder, tmp_path / "results")
    for name in ("study.yaml", "model.py"):
        shutil.copy(REFERENCE / "format-1-failures" / name, tmp_path)
    project = Project(tmp_path)
    assert project.run("surrogate").calls == 1
    assert project.run("simulate", config=["retry_failed=true"]).calls == 1
    assert len(project.stored_runs()) == 4


def test_a_surrogate_of_responses_still_opens_and_predicts_as_it_did():
    folder = REFERENCE / "format-2" / "results" / "study"
    results, summary = ghqrm.open_results(folder), read(folder / "summary.json", Summary)
    assert [mode.name for mode in summary.modes] == ["yield", "sag"]
    assert len(results.surrogate.responses["stress"].pieces) == 2
    points = [[13.0, 5.0, 27.0], [8.0, 9.0, 26.0], [14.0, 9.0, 40.0]]
    assert results.surrogate(points)[0] == pytest.approx([1, -1, 22 - 14 * 9 / 6], abs=1e-3)


def test_a_surrogate_that_is_corrected_for_its_mesh_still_gives_the_parts_stress():
    folder = REFERENCE / "format-2-corrected" / "study"
    (found,) = read(folder / "summary.json", Summary).error_budget.mesh.responses
    margin, _ = ghqrm.open_results(folder).surrogate([[found.point["F"], 400.0]])
    assert found.fine > 1.2 * found.coarse
    assert margin == pytest.approx(400 - found.fine, rel=1e-4)


def test_a_surrogate_over_many_designs_still_opens_at_its_optimum():
    results = ghqrm.open_results(REFERENCE / "format-2-sized" / "study")
    optimum = read(results.folder / "summary.json", Summary).optimum
    margin, _ = results.surrogate([[1.5e5, 300.0]])
    assert results.surrogate.inputs.names == ("F", "R")
    assert margin == pytest.approx(300 - 1.5e5 / (optimum.values["t"] * 50), rel=1e-3)


def test_a_summary_with_no_surrogate_still_opens():
    file = REFERENCE / "format-2-sampled" / "study" / "summary.json"
    stored, summary = json.loads(file.read_text()), read(file, Summary)
    assert ghqrm.open_results(file.parent).summary == stored
    assert (stored["format"], summary.surrogate, summary.sampling.method) == (2, None, "importance")
    assert "t = 10, w = 58.046" in short_answer(summary)


def test_a_summary_with_a_singular_stress_still_opens():
    results = ghqrm.open_results(REFERENCE / "format-3-singular" / "study")
    assert results.summary == json.loads((results.folder / "summary.json").read_text())
    assert (results.summary["format"], results.summary["answer"]["pf"]) == (3, None)
    assert results.summary["singular"]["other_modes"]["trusted"]
    assert list(results.surrogate.responses) == ["deflection"]


def test_a_service_life_still_opens():
    results = ghqrm.open_results(REFERENCE / "format-4-life" / "study")
    summary = read(results.folder / "summary.json", Summary)
    assert (results.summary["format"], len(summary.life), summary.life_end) == (4, 5, 5)
    assert "given the evidence" in " ".join(short_answer(summary).split())
    assert results.surrogate([[10.0, 7.0]])[0] == pytest.approx(10 - 7 * 1.15, abs=0.01)


def test_dependent_inputs_and_outputs_still_open():
    results = ghqrm.open_results(REFERENCE / "format-5-stated" / "study")
    inputs = results.surrogate.inputs
    assert results.summary["format"] == 5
    assert [[inputs.names[c] for c in group] for group in inputs.groups()] == [
        ["Hs", "Tz"],
        ["R", "V"],
    ]
    alone = ghqrm.open_results(REFERENCE / "format-5-outputs" / "study")
    summary = read(alone.folder / "summary.json", Summary)
    assert summary.outputs["deflection"].quantiles["0.95"] == pytest.approx(0.013046, rel=0.002)
    assert alone.runs["limit_state"].isna().all()
    assert list(alone.surrogate.responses) == ["deflection", "stress"]


def test_levels_of_fidelity_still_open_and_predict_the_converged_model():
    results = ghqrm.open_results(REFERENCE / "format-6-levels" / "study")
    summary = read(results.folder / "summary.json", Summary)
    assert (results.summary["format"], summary.fidelity.is_extrapolated) == (6, True)
    assert set(results.runs["size"]) == {4, 2, 1}
    assert "for the converged model" in " ".join(short_answer(summary).split())
    assert results.surrogate([[1.3, 1.5]])[0] == pytest.approx(2 - 1.3 * 1.5, abs=0.003)


def test_a_surrogate_with_a_jump_and_steps_still_opens_and_predicts_both():
    results = ghqrm.open_results(REFERENCE / "format-3-jump" / "study")
    surrogate = results.surrogate
    assert list(surrogate.responses) == ["sag", "steps", "jump of sag"]
    assert surrogate.responses["steps"].step == 1
    margins, _ = surrogate([[11.9, 11.9], [12.1, 12.1], [7.2, 10], [6.8, 10]])
    assert (margins < 0).tolist() == [False, True, False, True]
