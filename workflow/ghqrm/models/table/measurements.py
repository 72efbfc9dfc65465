"""One column of measured values, read as a table of runs is."""

from pathlib import Path
from typing import Any

from pydantic import model_validator

from ghqrm.language import limits
from ghqrm.language.names import shorten
from ghqrm.language.text import read_bytes
from ghqrm.models.table.column_units import ColumnUnits
from ghqrm.models.table.headless import read_headless
from ghqrm.models.table.keys import TableFile
from ghqrm.models.table.notes import joined
from ghqrm.models.table.reader import read_table
from ghqrm.models.table.rows import RunCells, RunTable
from ghqrm.models.table.temperatures import check_measured_temperature
from ghqrm.models.table.values import Values


class DataFile(TableFile):
    column: str | None = None  # its heading, if that is not the variable's name

    @model_validator(mode="before")
    @classmethod
    def _no_units(cls, given: Any) -> Any:
        if isinstance(given, dict) and "units" in given:
            raise ValueError("give the variable its `unit`, and the column its own in the header")
        return given


def read_measurements(keys: DataFile, name: str, unit: str | None) -> tuple[list[float], list[str]]:
    """The values, and a note on all that was converted or left out."""
    try:
        data = read_bytes(Path(keys.file.path), limits.TABLE_BYTES)
        table = _table(data, keys, name)
        units = ColumnUnits({name: unit} if unit else {})
        values = Values(table, units, keys.decimal)
        numbers = [_number(record, values, name) for record in table.records]
        for column in dict.fromkeys(record.header.columns[name] for record in table.records):
            check_measured_temperature(name, units.source(name, column), unit)
    except ValueError as error:
        joint = "," if str(error).startswith("line ") else ":"
        cause = str(error).replace(f"columns: {{{name}: ", "data: {file: ..., column: ")
        raise ValueError(f"{keys.file.name}{joint} {_of_values(cause)}") from None
    notes = [*table.notes.in_order(), *joined(units.converted), *units.doubts()]
    return numbers, [f"{keys.file.name}: {_of_values(note)}" for note in notes]


def _table(data: bytes, keys: DataFile, name: str) -> RunTable:
    heading = keys.column or keys.columns.get(name)
    try:
        return read_table(data, {name: heading or name}, keys.sheet, keys.encoding, has_gaps=True)
    except ValueError as error:
        if heading:
            raise
        return read_headless(data, keys, name, error)


def _number(record: RunCells, values: Values, name: str) -> float:
    cell = record.header.own(record.cells)[name]
    try:
        if (number := values.number(name, cell, record.header.columns[name])) is None:
            raise ValueError(f"{name} is '{shorten(str(cell))}', which is not a number")
    except ValueError as error:
        raise ValueError(f"line {record.line}: {error}") from None
    return number


def _of_values(text: str) -> str:
    return text.replace("a run", "a value").replace("not runs", "not values")
