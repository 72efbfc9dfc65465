"""Results to show at once, where the report keeps the user waiting."""

import time
from collections.abc import Iterator
from pathlib import Path

from ghqrm.language.wording import percent, probability
from ghqrm.stages.job import CURRENT, Task
from ghqrm.store.files import Json, modified, read_if_whole, read_json_if_whole
from ghqrm.store.layout import Results

PATIENCE = 10.0  # seconds for which a result is held back, to come with its report
TARGET = {True: " Target met.", False: " Target not met.", None: ""}


def early_results(results: Results, study: str) -> Iterator[str]:
    """The summary's task names their files. It is newer than the summary while that is due."""
    file = results.task(study, "summary", CURRENT)
    is_due = (modified(results.root / study / "summary.json") or 0) < (modified(file) or 0)
    if not (is_due and (task := read_if_whole(file, Task))):
        return
    for path in task.arguments.get("early", []):
        content = _if_kept_waiting(results.root / path)
        if "answer" in content:
            yield _answer(content["answer"])
        elif (sampled := content.get("sampled")) and sampled["pf"] and sampled["cov"]:
            yield (
                f"sampling the formula itself gives pf = {probability(sampled['pf'])} "
                f"(±{percent(2 * sampled['cov'], signed=False)}). The surrogate is still being "
                "assessed; `surrogate: none` would leave it out."
            )


def _if_kept_waiting(file: Path) -> Json:
    is_late = time.time() - (modified(file) or time.time_ns()) / 1e9 > PATIENCE
    return (read_json_if_whole(file) if is_late else None) or {}


def _answer(answer: Json) -> str:
    pf, lower, upper = (probability(answer[key]) for key in ("pf", "lower", "upper"))
    found = f"pf = {pf}" if answer["pf"] else "no failure found"
    verdict = "trusted" if answer["trusted"] else "NOT TRUSTED"
    return (
        f"{found}, 95% interval {lower} to {upper}, {verdict}.{TARGET[answer['meets_target']]} "
        "The other methods and the report are still being computed."
    )
