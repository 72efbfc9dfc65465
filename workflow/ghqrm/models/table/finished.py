"""The finished runs of a study's table, checked against the study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ghqrm.language import limits
from ghqrm.language.fields import Mistake, located
from ghqrm.language.text import read_bytes, unicode_encoding
from ghqrm.language.units import converter
from ghqrm.models.table.column_units import ColumnUnits
from ghqrm.models.table.form import Form, form_of, new_form
from ghqrm.models.table.initial import InitialDesign
from ghqrm.models.table.keys import TableFile
from ghqrm.models.table.notes import joined
from ghqrm.models.table.outliers import Span, odd_responses, outlier_notes
from ghqrm.models.table.reader import EmptyTable, read_table
from ghqrm.models.table.rows import RunCells
from ghqrm.models.table.runs import (
    TableRun,
    failure_notes,
    is_still_to_run,
    read_run,
    without_repeats,
)
from ghqrm.models.table.temperatures import Margin, check_temperatures
from ghqrm.models.table.values import Values


@dataclass(frozen=True)
class Rules:
    """What the study asks of the runs."""

    spans: Mapping[str, Span]
    units: Mapping[str, str]  # of the variables
    margin: Margin
    failed_runs: str
    is_noisy: bool
    further_runs: int | None  # of a live model; None if ghqrm chooses how many
    initial: InitialDesign | None = None  # if the solver is run by hand


@dataclass(frozen=True)
class Finished:
    rows: Sequence[TableRun] = ()
    notes: Sequence[str] = ()
    style: Form | None = None
    to_run: Sequence[dict[str, float]] = ()  # the rest of the initial design
    is_waiting: bool = False  # for those, before there can be a fit


def read_finished(keys: TableFile, names: Sequence[str], rules: Rules) -> Finished:
    """The columns `names`, and a note on all that was converted, merged or left out."""
    with located("units"):
        units = _units(rules.units, keys.units)
    try:
        return _read(keys, {name: keys.columns.get(name, name) for name in names}, units, rules)
    except ValueError as error:
        joint = "," if str(error).startswith("line ") else ":"
        raise ValueError(f"{keys.file.name}{joint} {error}") from None


def _units(own: Mapping[str, str], declared: Mapping[str, str]) -> dict[str, str]:
    for name in sorted(own.keys() & declared.keys()):
        if converter(declared[name], own[name]):
            cause = f"the study has {name} in {own[name]}. A column's own unit goes in its header."
            raise Mistake(cause, name)
    return {**own, **declared}


def _read(
    source: TableFile, headings: Mapping[str, str], wanted: Mapping[str, str], rules: Rules
) -> Finished:
    data, initial = content_of(source), rules.initial
    try:
        table = read_table(data, headings, source.sheet, source.encoding)
    except EmptyTable:
        if not initial:
            raise
        style = new_form(headings, source.decimal, source.encoding)
        return Finished(style=style, to_run=initial.draw(), is_waiting=True)
    units = ColumnUnits(wanted)
    values = Values(table, units, source.decimal)
    records = [record for record in table.records if not is_still_to_run(record, rules.spans)]
    runs = _runs(records, values, rules)
    to_run, is_waiting = initial.rest(runs) if initial else ([], False)
    if not is_waiting and len(records) < len(table.records):  # a fit must account for every line
        records, runs = list(table.records), _runs(table.records, values, rules)
    check_temperatures(list(zip(records, runs, strict=True)), units, rules.spans, rules.margin)
    runs, repeats = without_repeats(runs, rules.is_noisy)
    table.notes.plain.extend(joined(units.converted) + repeats)
    table.notes.doubtful.extend(failure_notes(runs, rules.failed_runs) + units.doubts())
    _check_count(runs, None if is_waiting else rules.further_runs)
    table.notes.doubtful.extend(joined([*odd_responses(runs), *outlier_notes(runs, rules.spans)]))
    encoding = None if table.grid.sheet else unicode_encoding(data) or source.encoding
    encoding = encoding or table.grid.code_page or "utf-8"
    form = form_of(table, table.header, values, encoding) if table.header else None
    return Finished(runs, table.notes.in_order(), form, to_run, is_waiting)


def content_of(source: TableFile) -> bytes:
    return read_bytes(Path(source.file.path), limits.TABLE_BYTES) if source.exists else b""


def _runs(records: Sequence[RunCells], values: Values, rules: Rules) -> list[TableRun]:
    runs = []
    for record in records:
        try:
            runs.append(read_run(record, values, rules.spans, rules.failed_runs))
        except ValueError as error:
            raise ValueError(f"line {record.line}: {error}") from None
    return runs


def _check_count(runs: Sequence[TableRun], further: int | None) -> None:
    count = sum(run.responses is not None for run in runs)
    if further is not None and count + further < limits.FEWEST_RUNS:
        raise ValueError(f"a surrogate needs {limits.FEWEST_RUNS} finished runs; it has {count}")
