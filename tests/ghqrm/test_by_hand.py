"""A solver that is run by hand starts from a table that is empty or missing."""

import pytest

from ghqrm.cli import main
from ghqrm.language.errors import StudyError
from ghqrm.planning.campaign import Campaign
from ghqrm.planning.tasks import TaskBook
from ghqrm.store.layout import Results
from ghqrm.study.load import load_study
from tests.support import tie
from tests.support.workflow import Project, margin_study

HEADER = "R,S,margin\n"


def by_hand(**changes):
    return margin_study(model={"table": "runs.csv"}, design=None, learning={}) | changes


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path).write("study.yaml", by_hand())


def started(project):
    """What a run prints, and the lines of next-points.csv."""
    book = TaskBook(Results(project.results), retries_failed=False)
    campaign = Campaign([project.folder / "study.yaml"], book)
    campaign.write_initial_designs()
    return campaign.answers(), (project.results / "study/next-points.csv").read_text().splitlines()


def filled(lines, digits=12):
    points = (map(float, line.split(",")[:2]) for line in lines)
    return "".join(f"{r:.{digits}g},{s:.{digits}g},{r - s}\n" for r, s in points)


def table_of(project, content):
    return load_study(project.write("runs.csv", content).folder / "study.yaml").table


@pytest.mark.parametrize("content", [None, "", "\ufeff \n\n", HEADER, HEADER + "9,7,2\n"], ids=repr)
def test_it_gets_the_initial_design_of_a_live_model(project, content):
    live = load_study(
        project.write("live.yaml", by_hand(model=margin_study()["model"])).folder / "live.yaml"
    )
    if content is not None:
        project.write("runs.csv", content)
    printed, lines = started(project)
    assert lines == [HEADER.strip(), *("{R},{S},".format(**run.point) for run in live.first_runs)]
    assert "next-points.csv holds the 5 points" in printed and "fill in margin" in printed
    assert ("does not exist" in printed) == (content is None)


def test_every_command_names_a_misspelt_path(project, capsys):
    project.write("run.csv", HEADER)
    for has_run in (False, True):
        assert main(["check", "study.yaml"]) == 0
        assert main(["status", "study.yaml", "--exit-code"]) == 4
        printed = capsys.readouterr().out
        assert printed.count("runs.csv does not exist. Did you mean 'run.csv'?") == 2
        assert ("next-points.csv holds" in printed) == has_run
        started(project)


@pytest.mark.parametrize(
    ("table", "content", "start"),
    [
        ({}, "S;margin;note;R\n", "S;margin;note;R\n5.9"),
        ({"decimal": "comma", "columns": {"margin": "g max"}}, "", "R;S;g max\n9,95"),
    ],
)
def test_the_points_are_in_the_tables_form(project, table, content, start):
    study = by_hand(model={"table": {"file": "runs.csv"} | table})
    _, lines = started(project.write("study.yaml", study).write("runs.csv", content))
    assert "\n".join(lines).startswith(start)


def test_a_range_of_designs_gets_a_column_for_each_design_value(project):
    optimise = {"over": {"t": [5, 30]}, "minimise": "t"}
    study = tie.study(model={"table": "runs.csv"}, optimise=optimise)
    header, *lines = started(project.write("study.yaml", study))[1]
    assert header == "F,R,t,stress"
    assert len({line.split(",")[2] for line in lines}) == len(lines) == 6


@pytest.mark.parametrize("has_blank_rows", [False, True])
def test_a_partly_run_design_goes_on_where_it_was_left(project, has_blank_rows):
    _, (header, *lines) = started(project)
    rest = "\n".join(lines[3:]) * has_blank_rows
    printed, again = started(project.write("runs.csv", HEADER + filled(lines[:3], 3) + rest))
    assert again == [header, *lines[3:]]
    assert "has 3 finished runs" in printed and "the last 2 of the 5 points" in printed
    assert not table_of(project, HEADER + filled(lines, 3)).is_waiting


def test_without_learning_a_part_of_the_design_gives_a_fit(project):
    _, (_, *lines) = started(project.write("study.yaml", by_hand(learning=None)))
    table = table_of(project, HEADER + filled(lines[:6]))
    assert (len(lines), table.is_waiting, len(table.to_run)) == (10, False, 4)


def test_a_table_with_points_of_its_own_is_fitted_as_it_is(project):
    table = table_of(project, HEADER + "9,7,2\n11,5,6\n")
    assert not (table.is_waiting or table.to_run)


def test_a_design_whose_runs_all_failed_is_not_asked_for_again(project):
    _, (_, *lines) = started(project.write("study.yaml", by_hand(failed_runs="skip")))
    with pytest.raises(StudyError, match="needs 2 finished runs; it has 0"):
        table_of(project, HEADER + "".join(f"{line}failed\n" for line in lines))


def test_results_typed_into_the_points_are_kept(project):
    _, lines = started(project)
    typed = HEADER + filled(lines[1:])
    (project.results / "study/next-points.csv").write_text(typed)
    printed, again = started(project)
    (kept,) = project.results.glob("study/filled-points-*.csv")
    assert kept.read_text() == typed and kept.name in printed
    assert again == lines


def test_a_table_that_seeds_a_live_model_must_have_a_header(project):
    project.write("study.yaml", margin_study(design={"table": "runs.csv"}))
    with pytest.raises(StudyError, match="it is empty"):
        table_of(project, "")
