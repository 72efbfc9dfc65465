"""The finished runs of a study's table, checked against the study."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from json import dumps, loads
from pathlib import Path

from ghqrm.files import Json
from ghqrm.study import limits
from ghqrm.study.column_units import ColumnUnits
from ghqrm.study.expression import Expression
from ghqrm.study.fields import Mistake, check_keys, located
from ghqrm.study.notes import joined
from ghqrm.study.outliers import Span, odd_responses, outlier_notes, span_of
from ghqrm.study.table import read_table
from ghqrm.study.table_form import Form, form_of
from ghqrm.study.table_rows import Table
from ghqrm.study.table_runs import TableRun, failure_notes, read_run, without_repeats
from ghqrm.study.table_values import Values
from ghqrm.study.temperatures import Margin, check_temperatures
from ghqrm.study.text import read_bytes, unicode_encoding
from ghqrm.study.units import converter


@dataclass(frozen=True)
class Source:
    """The file, and how to read it."""

    path: Path
    headings: Mapping[str, str]  # for each variable and response
    units: Mapping[str, str]
    sheet: str | None
    decimal: str | None
    encoding: str | None


@dataclass(frozen=True)
class Rules:
    """What the study asks of the runs."""

    spans: Mapping[str, Span]
    margin: Margin
    failed_runs: str
    is_noisy: bool
    further_runs: int | None  # of a live model; None if ghqrm chooses how many


@dataclass(frozen=True)
class Finished:
    rows: Sequence[TableRun]
    notes: Sequence[str]
    style: Form | None


def read_finished(study: Json, responses: Sequence[str]) -> Json | None:
    """The table's rows, and a note on all that was converted, merged or left out."""
    section = "model" if study["model"]["kind"] == "table" else "design"
    given = study[section]["table"]
    if given is None:
        return None
    with located(section, "table"):
        names = [*study["variables"], *responses]
        with located("columns"):
            check_keys(given["columns"], [*names, *study["model"]["responses"]])
        with located("units"):
            check_keys(given["units"], [*names, *study["model"]["responses"]])
            own = {name: spec["unit"] for name, spec in study["variables"].items() if spec["unit"]}
            units = _units(own, given["units"])
        headings = {name: given["columns"].get(name, name) for name in names}
        options = (given[key] for key in ("sheet", "decimal", "encoding"))
        source = Source(Path(given["file"]["path"]), headings, units, *options)
        try:
            finished: Json = loads(dumps(asdict(_read(source, _rules(study, names)))))
        except ValueError as error:
            joint = "," if str(error).startswith("line ") else ":"
            raise ValueError(f"{given['file']['name']}{joint} {error}") from None
    return finished


def _rules(study: Json, names: Sequence[str]) -> Rules:
    design, constants = study["design"], study["constants"]
    limit_state = Expression(study["limit_state"], [*names, *constants])
    size = len(design["points"]) if design["points"] else design["size"]
    return Rules(
        spans={name: span_of(spec) for name, spec in study["variables"].items()},
        margin=lambda values: limit_state({**constants, **values}),
        failed_runs=study["failed_runs"],
        is_noisy=study["surrogate"]["noise"] not in ("auto", False),
        further_runs=0 if study["model"]["kind"] == "table" else size,
    )


def _units(own: Mapping[str, str], declared: Mapping[str, str]) -> dict[str, str]:
    for name in sorted(own.keys() & declared.keys()):
        if converter(declared[name], own[name]):
            cause = f"the study has {name} in {own[name]}. A column's own unit goes in its header."
            raise Mistake(cause, name)
    return {**own, **declared}


def _read(source: Source, rules: Rules) -> Finished:
    data = read_bytes(source.path, limits.TABLE_BYTES)
    table = read_table(data, source.headings, source.sheet, source.encoding)
    units = ColumnUnits(source.units)
    values = Values(table, units, source.decimal)
    runs = _runs(table, values, rules)
    check_temperatures(
        list(zip(table.records, runs, strict=True)), units, rules.spans, rules.margin
    )
    runs, repeats = without_repeats(runs, rules.is_noisy)
    table.notes.plain.extend(joined(units.converted) + repeats)
    table.notes.doubtful.extend(failure_notes(runs, rules.failed_runs) + units.doubts())
    _check_count(runs, rules.further_runs)
    table.notes.doubtful.extend(joined([*odd_responses(runs), *outlier_notes(runs, rules.spans)]))
    encoding = None if table.grid.sheet else unicode_encoding(data) or source.encoding
    encoding = encoding or table.grid.code_page or "utf-8"
    form = form_of(table, table.header, values, encoding) if table.header else None
    return Finished(runs, table.notes.in_order(), form)


def _runs(table: Table, values: Values, rules: Rules) -> list[TableRun]:
    runs = []
    for record in table.records:
        try:
            runs.append(read_run(record, values, rules.spans, rules.failed_runs))
        except ValueError as error:
            raise ValueError(f"line {record.line}: {error}") from None
    return runs


def _check_count(runs: Sequence[TableRun], further: int | None) -> None:
    count = sum(run.responses is not None for run in runs)
    if further is not None and count + further < limits.FEWEST_RUNS:
        raise ValueError(f"a surrogate needs {limits.FEWEST_RUNS} finished runs; it has {count}")
