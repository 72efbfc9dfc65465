"""The run that the report shows in full, and the notes of the readings."""

import pytest
from msgspec import structs

from ghqrm.models.ledger import Ledger
from ghqrm.models.outcome import Outcome
from ghqrm.models.reading import Reading
from ghqrm.report.one_run_text import introduction
from ghqrm.report.point_tables import Trained
from ghqrm.report.render import write_report, write_tables
from ghqrm.report.summary import Summary
from ghqrm.stages.gathering.one_run import Showing, noted, one_run, reading_warnings
from ghqrm.store.files import read
from ghqrm.store.layout import Results
from ghqrm.store.records import Store, Stored
from ghqrm.study.problem import LimitState
from tests.support.problems import REFERENCE

NOTE = "job.f06 has 3 subcases, and only the last was read."
READING = Reading(7.0, "job.f06", 12, 40, "  5  <7.0>", "subcase 3, column axial", [NOTE])
LIMIT_STATE = LimitState("R - s", {}, ["R - s"], {"yield": 0}, 0, ["s"], ["R"])
SHOWING = Showing({"R": 10.0}, {"yield": "R - s"}, table_rows=0)


def row(R, has_result=True):
    outcome = Outcome({"s": 7.0}) if has_result else Outcome(failure="it crashed")
    return Trained({"R": R}, f"key{R:g}", None, outcome, R - 7 if has_result else None)


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.setattr(Ledger, "readings", lambda _, key: {"s": READING} if key == "key10" else {})
    Store.of_runs(Results(tmp_path)).put(Stored("key10", {}, values={"s": 7.0}, seconds=200))
    return Results(tmp_path)


@pytest.fixture
def old_summary():
    return read(REFERENCE / "format-2/results/study/summary.json", Summary)


def test_the_page_shows_the_run_at_the_medians(results, old_summary):
    run = one_run(SHOWING, [row(8.0), row(10.0)], LIMIT_STATE, results)
    summary, page = structs.replace(old_summary, one_run=run), results.root / "report.html"
    summary.settings["model"]["cheap"] = False
    write_report(page, summary, write_tables(results.root / "tables", summary), [])
    chapter = page.read_text("utf-8").partition('id="chapter-one-run"')[2].partition("<h2")[0]
    for text in ("run 2. It lies at the medians", "3 to 4 minutes", "job.f06, line 40", NOTE):
        assert text in chapter
    assert "5  &lt;7.0&gt;" in chapter
    assert (results.root / "tables/run-margins.csv").read_text().endswith("yield,R - s,3.0\n")


def test_without_a_result_at_the_medians_it_says_which_run_it_shows(results, old_summary):
    run = one_run(SHOWING, [row(10.0, has_result=False), row(8.0)], LIMIT_STATE, results)
    text = introduction(structs.replace(old_summary, one_run=run))
    assert "run 2. It lies away from the medians: R = 8." in text
    assert run.minutes is None


def test_a_tables_row_is_shown_only_if_the_study_made_no_run(results):
    rows, seeded = [row(10.0), row(8.0)], structs.replace(SHOWING, table_rows=1)
    assert one_run(seeded, rows, LIMIT_STATE, results).run == 1
    alone = one_run(seeded, rows[:1], LIMIT_STATE, results)
    assert (alone.at_medians, alone.stored_run, alone.responses[0].file) == (True, None, None)


def test_the_notes_of_any_run_are_warnings(results):
    assert reading_warnings(SHOWING, [row(8.0), row(10.0)], results) == [NOTE]


def test_each_note_is_given_once():
    later = structs.replace(READING, notes=[NOTE.replace("3", "14"), "It has no end."])
    assert noted([{"s": READING, "w": READING}, {"s": later, "w": READING}]) == [
        NOTE,
        "It has no end.",
    ]
