"""The finished runs of a study's table, checked against the study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ghqrm.language import limits
from ghqrm.language.fields import Mistake, located
from ghqrm.language.text import read_bytes, unicode_encoding
from ghqrm.language.units import converter
from ghqrm.models.table.column_units import ColumnUnits
from ghqrm.models.table.form import Form, form_of
from ghqrm.models.table.keys import TableFile
from ghqrm.models.table.notes import joined
from ghqrm.models.table.outliers import Span, odd_responses, outlier_notes
from ghqrm.models.table.reader import read_table
from ghqrm.models.table.rows import Table
from ghqrm.models.table.runs import TableRun, failure_notes, read_run, without_repeats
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


@dataclass(frozen=True)
class Finished:
    rows: Sequence[TableRun] = ()
    notes: Sequence[str] = ()
    style: Form | None = None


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
    data = read_bytes(Path(source.file.path), limits.TABLE_BYTES)
    table = read_table(data, headings, source.sheet, source.encoding)
    units = ColumnUnits(wanted)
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
