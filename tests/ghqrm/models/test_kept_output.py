"""Stored output is read again, by a new rule or a new reader, and the solver does not run."""

import shutil
from contextlib import closing

import pytest

from ghqrm.cli.check import check
from ghqrm.language.errors import Unreadable
from ghqrm.language.wording import failure_message
from ghqrm.models.runner import Runner
from ghqrm.planning.plan import freeze_files
from ghqrm.planning.prepare import checked_study, starting_runs
from ghqrm.store.layout import Results
from tests.support.problems import REFERENCE
from tests.support.user_files import VARIABLES, write


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CALLS", str(write(tmp_path, "calls.txt", "")))
    return shutil.copytree(REFERENCE / "format-2-listings", tmp_path, dirs_exist_ok=True)


def calls(folder):
    return (folder / "calls.txt").read_text().count("\n")


def outcomes(file, most=None):
    """Each starting run's point and outcome, as the study's jobs would give them."""
    results = Results(file.parent / "results")
    study, files = checked_study(file, results)
    freeze_files(files, results.frozen)
    runs = sum(starting_runs(study, results), [])[:most]
    with closing(Runner(results, study.options)) as runner:
        return [(run.point, runner.one(run)) for run in runs]


@pytest.mark.parametrize("study", ["rods", "brackets"])
def test_what_the_last_release_misread_is_put_right(folder, study):
    records = {path: path.read_bytes() for path in folder.glob("results/runs/**/*.json")}
    assert "4 are stored, 0 would run" in check([folder / f"{study}.yaml"], folder / "results")
    found = outcomes(folder / f"{study}.yaml")
    assert [outcome.values["s"] / point["F"] for point, outcome in found] == pytest.approx([2] * 4)
    assert calls(folder) == 0
    assert {path: path.read_bytes() for path in records} == records


def test_what_it_guessed_stops_the_study_until_the_rule_is_mended(folder):
    file = folder / "sets.yaml"
    for attempt in (lambda: outcomes(file), lambda: check([file], folder / "results")):
        with pytest.raises(Unreadable, match="(?s)earlier version.*SET-1.*SET-2"):
            attempt()
    file.write_text(file.read_text().replace("heading: displacements", "heading: set Set-1"))
    found = outcomes(file)
    assert [outcome.values["s"] / point["F"] for point, outcome in found] == pytest.approx([2] * 9)
    assert calls(folder) == 0


def test_a_value_in_doubt_is_not_kept_without_its_output(folder):
    next(folder.glob("results/runs/*/job.f06")).unlink()
    assert all(o.values["s"] > 1.9 * point["F"] for point, o in outcomes(folder / "rods.yaml"))
    assert calls(folder) == 1


def new_study(folder, printed, response, keys=""):
    write(folder, "new.sh", f"echo >> $CALLS; printf '{printed}'")
    model = f"model:\n  command: sh new.sh {{{{E*F}}}}\n  responses: {{s: {response}}}\n  {keys}"
    return write(folder, "new.yaml", f"{VARIABLES}limit_state: 9 - s\n{model}\n")


def test_a_rule_that_is_refused_costs_one_solve_however_often_it_is_tried(folder):
    table = r"results\nn a\n1 0.5\n2 0.7\n"
    for heading in ("sums", "totals"):
        file = new_study(folder, table, f"{{heading: {heading}, column: a}}")
        assert f"no heading with '{heading}'" in outcomes(file, 1)[0][1].failure
    for column in ("b", "b", "a"):
        with pytest.raises(Unreadable, match="no column is called|Say which") as caught:
            outcomes(new_study(folder, table, f"{{heading: results, column: {column}}}"), 1)
        assert "collapse" not in str(caught.value)
    file = new_study(folder, table, "{heading: results, column: a, match: max}")
    assert outcomes(file, 1)[0][1].values == {"s": 0.7}
    assert calls(folder) == 1


def test_a_table_that_a_collapse_cut_short_is_a_collapse(folder):
    table, rule = r"results\nn a b\n1 0.5 1.5\n2 0.\nunstable", "{heading: results, column: b}"
    assert outcomes(new_study(folder, table, rule, "collapse_if: unstable"), 1)[0][1].collapsed


def test_output_that_could_not_be_read_gets_advice_on_reading(folder):
    ((point, outcome),) = outcomes(new_study(folder, "done", "{}"), 1)
    message = failure_message(point, outcome.failure, outcome.log, folder)
    assert "is not JSON" in message and "read again" in message
    assert "collapse" not in message
    assert "collapse_if" in failure_message(point, "it ended with exit code 1", None, folder)
