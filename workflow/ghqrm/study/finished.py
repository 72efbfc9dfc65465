"""The finished runs of a study's table, checked against the study."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ghqrm.files import Json
from ghqrm.study import limits
from ghqrm.study.fields import Mistake, check_keys, located
from ghqrm.study.names import shorten
from ghqrm.study.numbers import marks_collapse, marks_no_value
from ghqrm.study.outliers import odd_responses, outlier_notes
from ghqrm.study.table import read_table
from ghqrm.study.table_rows import Record
from ghqrm.study.table_values import Values
from ghqrm.study.units import converter

SAME_RESPONSE = 1e-9  # relative
POLICY_HINT = "set `failed_runs` to `skip` to go on without it, or to `failure` to count it as one"


def read_finished(study: Json, responses: Sequence[str]) -> Json | None:
    """The table's rows, and a note on all that was converted, merged or left out."""
    section = "model" if study["model"]["kind"] == "table" else "design"
    source = study[section]["table"]
    if source is None:
        return None
    with located(section, "table"):
        names = [*study["variables"], *responses]
        with located("columns"):
            check_keys(source["columns"], [*names, *study["model"]["responses"]])
        with located("units"):
            check_keys(source["units"], [*names, *study["model"]["responses"]])
            units = _units(study["variables"], source["units"])
        try:
            return _read(source, names, units, study)
        except ValueError as error:
            joint = "," if str(error).startswith("line ") else ":"
            raise ValueError(f"{source['file']['name']}{joint} {error}") from None


def _units(variables: Json, declared: Mapping[str, str]) -> dict[str, str]:
    own = {name: spec["unit"] for name, spec in variables.items() if spec["unit"]}
    for name in sorted(own.keys() & declared.keys()):
        if converter(declared[name], own[name]):
            cause = f"the study has {name} in {own[name]}. A column's own unit goes in its header."
            raise Mistake(cause, name)
    return own | dict(declared)


def _read(source: Json, names: Sequence[str], units: Mapping[str, str], study: Json) -> Json:
    wanted = {name: source["columns"].get(name, name) for name in names}
    table = read_table(Path(source["file"]["path"]), wanted, source["sheet"], source["encoding"])
    values = Values(table, units, source["decimal"])
    rows = []
    for record in table.records:
        try:
            rows.append(_row(record, values, study))
        except ValueError as error:
            raise ValueError(f"line {record.line}: {error}") from None
    is_noisy = study["surrogate"]["noise"] not in ("auto", False)
    rows = _without_repeats(rows, is_noisy, table.notes)
    table.notes.extend(_failures(rows, study["failed_runs"]))
    _check_count(rows, study)
    table.notes.extend(odd_responses(rows))
    table.notes.extend(outlier_notes(rows, study["variables"]))
    # How to write lines that the user can append to this table.
    delimiter = table.delimiter if table.delimiter in (";", "\t", "|") else ","
    has_commas = delimiter != "," and values.decimal == "comma"
    style = {"delimiter": delimiter, "decimal": "," if has_commas else "."}
    return {"rows": rows, "notes": list(dict.fromkeys(table.notes)), "style": style}


def _row(record: Record, values: Values, study: Json) -> Json:
    point, responses = {}, {}
    collapsed = any(marks_collapse(str(cell)) for cell in record.cells.values())
    for name, cell in record.cells.items():
        value = values.number(name, cell, record.columns[name])
        is_variable = name in study["variables"]
        # A cell left empty may be a run that is still to do, and so is never a failure.
        no_value = marks_no_value(str(cell)) or (cell == "" and study["failed_runs"] == "skip")
        if value is None and (is_variable or not (no_value or collapsed)):
            found = f"'{shorten(str(cell))}', which is not a number" if cell else "empty"
            hint = "" if is_variable else ". Give its value, or write `failed`."
            raise ValueError(f"{name} is {found}{hint}")
        if is_variable:
            point[name] = value
        else:
            responses[name] = value
    failed = None in responses.values()
    row = {"point": point, "responses": None if failed else responses, "line": record.line}
    return row | {"stored_run": record.stored_run, "collapsed": collapsed}


def _without_repeats(rows: Sequence[Json], is_noisy: bool, notes: list[str]) -> list[Json]:
    at_point: dict[tuple[float, ...], list[Json]] = {}
    # Finished runs go first, so that a run that failed and was done again counts as finished.
    for row in sorted(rows, key=lambda row: (row["responses"] is None, not row["collapsed"])):
        earlier = at_point.setdefault(tuple(row["point"].values()), [])
        twin = next((other for other in earlier if _adds_nothing(row, other)), None)
        if twin:
            notes.append(f"Line {row['line']} repeats line {twin['line']}, and is left out.")
        elif earlier and not is_noisy:
            raise ValueError(
                f"line {row['line']}: it has the point of line {earlier[0]['line']}, with another "
                "response. Delete one, or set `surrogate: {noise: true}` if the model is noisy."
            )
        else:
            earlier.append(row)
    return sorted((row for kept in at_point.values() for row in kept), key=lambda row: row["line"])


def _adds_nothing(row: Json, other: Json) -> bool:
    return row["responses"] is None or all(
        math.isclose(value, other["responses"][name], rel_tol=SAME_RESPONSE)
        for name, value in row["responses"].items()
    )


def _failures(rows: Sequence[Json], policy: str) -> Iterator[str]:
    for line in (row["line"] for row in rows if row["collapsed"]):
        yield f"Line {line} is a collapse, and counts as a failure."
    for line in (row["line"] for row in rows if row["responses"] is None and not row["collapsed"]):
        if policy == "stop":
            raise ValueError(f"line {line}: this run failed. Mend it, or {POLICY_HINT}.")
        outcome = "is left out" if policy == "skip" else "counts as a failure"
        yield f"Line {line} has no result, and {outcome}."


def _check_count(rows: Sequence[Json], study: Json) -> None:
    count = sum(row["responses"] is not None for row in rows)
    design = study["design"]
    if study["model"]["kind"] == "table":
        more = 0
    else:
        more = len(design["points"]) if design["points"] else design["size"]
    if more is not None and count + more < limits.FEWEST_RUNS:
        raise ValueError(f"a surrogate needs {limits.FEWEST_RUNS} finished runs; it has {count}")
