import os

from ghqrm.stages.job import CURRENT, Task
from ghqrm.store.files import write_json
from ghqrm.store.layout import Results
from ghqrm.watch.early import early_results

ANSWER = {"pf": 1e-3, "lower": 9e-4, "upper": 1.1e-3, "trusted": True, "meets_target": False}


def test_a_result_is_shown_only_while_the_report_keeps_the_user_waiting(tmp_path):
    results, files = Results(tmp_path), ["sampled.json", "answer.json"]
    task = Task("s", "summary", CURRENT, "", "", {"early": files})
    write_json(results.task("s", "summary", CURRENT), task)
    write_json(tmp_path / files[0], {"sampled": {"pf": 1.01e-3, "cov": 0.005}})
    write_json(tmp_path / files[1], {"answer": ANSWER})
    assert not list(early_results(results, "s"))
    for name in files:
        os.utime(tmp_path / name, (1, 1))
    sampled, answer = early_results(results, "s")
    assert "pf = 1.010e-03 (±1.0%)" in sampled and "trusted. Target not met." in answer
    write_json(tmp_path / "s" / "summary.json", {})
    assert not list(early_results(results, "s"))
