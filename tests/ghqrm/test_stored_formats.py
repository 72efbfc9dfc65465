"""What the first release stored must open in every later one. Never regenerate these files."""

import numpy as np
import pytest

from ghqrm.commands.check import check
from ghqrm.files import read_json
from ghqrm.report.pages import write_page
from reliability import Inputs
from reliability.kriging.surrogate import Surrogate
from tests.support.problems import REFERENCE

STORED = REFERENCE / "format-1"
SUMMARY = STORED / "results" / "function" / "summary.json"


@pytest.mark.parametrize("study", ["function", "command"])
def test_a_study_still_finds_its_runs(study):
    assert "are stored, 0 would run" in check(
        [str(STORED / f"{study}.yaml")], str(STORED / "results")
    )


def test_the_surrogate_still_passes_through_its_runs():
    inputs = Inputs(read_json(SUMMARY)["settings"]["variables"])
    with np.load(SUMMARY.with_name("surrogate.npz")) as arrays:
        surrogate = Surrogate.from_arrays(arrays, inputs)
    assert surrogate(surrogate.x)[0] == pytest.approx(surrogate.x @ [1, -1], abs=1e-3)


def test_the_index_still_lists_the_summary(tmp_path):
    summary = read_json(SUMMARY)
    write_page("index.html.jinja", tmp_path / "index.html", studies={"function": summary})
    assert f"{summary['answer']['pf']:.3e}" in (tmp_path / "index.html").read_text()
