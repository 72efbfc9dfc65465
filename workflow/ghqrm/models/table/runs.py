"""A table's records as runs: finished, failed or collapsed, and each point once."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from ghqrm.language.names import shorten
from ghqrm.language.numbers import STILL_TO_RUN, marks_collapse, marks_no_value
from ghqrm.models.table.notes import joined, on_lines
from ghqrm.models.table.rows import RunCells
from ghqrm.models.table.values import Values

SAME_RESPONSE = 1e-9  # relative
MOST_REPEATS_NAMED = 3
POLICY_HINT = "set `failed_runs` to `skip` to go on without it, or to `failure` to count it as one"


@dataclass(frozen=True)
class TableRun:
    point: dict[str, float]
    responses: dict[str, float] | None
    line: int
    stored_run: str | None
    collapsed: bool


def is_still_to_run(record: RunCells, variables: Collection[str]) -> bool:
    cells = record.header.own(record.cells)
    return all(cell in ("", STILL_TO_RUN) for name, cell in cells.items() if name not in variables)


def read_run(record: RunCells, values: Values, variables: Collection[str], policy: str) -> TableRun:
    cells = record.header.own(record.cells)
    collapsed = any(marks_collapse(str(cell)) for cell in cells.values())
    numbers = {}
    for name, cell in cells.items():
        value = values.number(name, cell, record.header.columns[name])
        # A cell left empty may be a run that is still to do, and so is never a failure.
        no_value = marks_no_value(str(cell)) or (cell in ("", STILL_TO_RUN) and policy == "skip")
        if value is not None:
            numbers[name] = value
        elif name in variables or not (no_value or collapsed):
            found = f"'{shorten(str(cell))}', which is not a number" if cell else "empty"
            hint = "" if name in variables else ". Give its value, or write `failed`."
            raise ValueError(f"{name} is {found}{hint}")
    point = {name: numbers[name] for name in variables}
    responses = {name: value for name, value in numbers.items() if name not in variables}
    key = record.header.stored_run(record.cells)
    return TableRun(
        point, responses if numbers.keys() == cells.keys() else None, record.line, key, collapsed
    )


def without_repeats(runs: Sequence[TableRun], is_noisy: bool) -> tuple[list[TableRun], list[str]]:
    """The runs to keep, and a note on the others."""
    at_point: dict[tuple[float, ...], list[TableRun]] = {}
    twins = {}
    # Finished runs go first, so that a run that failed and was done again counts as finished.
    for run in sorted(runs, key=lambda run: (run.responses is None, not run.collapsed)):
        earlier = at_point.setdefault(tuple(run.point.values()), [])
        if twin := next((other for other in earlier if _adds_nothing(run, other)), None):
            twins[run.line] = twin.line
        elif earlier and not is_noisy:
            raise ValueError(
                f"line {run.line}: it has the point of line {earlier[0].line}, with another "
                "response. Delete one, or set `surrogate: {noise: true}` if the model is noisy."
            )
        else:
            earlier.append(run)
    kept = sorted((run for each in at_point.values() for run in each), key=lambda run: run.line)
    return kept, _repeats(twins)


def _repeats(twins: Mapping[int, int]) -> list[str]:
    if len(twins) > MOST_REPEATS_NAMED:
        return on_lines(twins, "", "repeat the points of other lines, and are left out")
    return joined(f"Line {at} repeats line {twin}, and is left out." for at, twin in twins.items())


def _adds_nothing(run: TableRun, other: TableRun) -> bool:
    return not (run.responses and other.responses) or all(
        math.isclose(value, other.responses[name], rel_tol=SAME_RESPONSE)
        for name, value in run.responses.items()
    )


def failure_notes(runs: Sequence[TableRun], policy: str) -> list[str]:
    failed = [run.line for run in runs if run.responses is None and not run.collapsed]
    if failed and policy == "stop":
        raise ValueError(f"line {failed[0]}: this run failed. Correct it, or {POLICY_HINT}.")
    one, several = ("counts as a failure", "count as failures")
    collapsed = (run.line for run in runs if run.collapsed)
    notes = on_lines(collapsed, f"is a collapse, and {one}", f"are collapses, and {several}")
    if policy == "skip":
        one, several = "is left out", "are left out"
    notes += on_lines(failed, f"has no result, and {one}", f"have no result, and {several}")
    return joined(notes)
