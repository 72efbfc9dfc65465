"""The report's table of the model's runs. Each margin follows from the numbers in its row."""

import csv
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from msgspec import structs

from ghqrm.language.derived import followed, parsed
from ghqrm.language.names import shorten
from ghqrm.report.mesh_tables import correction_table
from ghqrm.report.number_format import COUNT, QUANTITY, quantity
from ghqrm.report.phrases import joined
from ghqrm.report.summary import Summary
from ghqrm.report.tabular import Column, Table
from ghqrm.report.units import Units, units_of, written_modes
from ghqrm.study.problem import LimitState
from reliability.events.names import ONLY
from reliability.numerics import Array

MOST_ROWS = 300


def run_tables(training: Path, summary: Summary, limit_state: LimitState) -> list[Table]:
    """The correction for the mesh, if the surrogate's `limit_state` has one, and the runs."""
    units, correction = units_of(summary), limit_state.correction
    anchors = correction.anchors if correction else {}
    anchors = {name: own for name, own in anchors.items() if own}
    correction = structs.replace(correction, anchors=anchors) if correction and anchors else None
    runs = _runs(training, summary, limit_state.corrected(correction), units)
    return [correction_table(correction, units), runs] if correction else [runs]


def _runs(training: Path, summary: Summary, limit_state: LimitState, units: Units) -> Table:
    cells, count = _last_runs(training)
    modes = written_modes(summary)
    numbers = {name: np.array(list(map(_number, column))) for name, column in cells.items()}
    point = {
        n: v for n, v in numbers.items() if n in summary.variables or n in limit_state.constants
    }
    solved = {name: values for name, values in numbers.items() if name not in point}
    corrected = _corrected(limit_state, point, solved)
    factors = {name: _factors(solved[name], values) for name, values in corrected.items()}
    shared = {name: f[0] for name, each in factors.items() if (f := _if_alike(each))}

    def column(heading: str, values: Array, unit: str | None) -> Column:
        return Column(heading, [v if math.isfinite(v) else None for v in values], QUANTITY, unit)

    shown = len(next(iter(cells.values())))
    columns = [Column("Run", range(count - shown + 1, count + 1), COUNT)]
    inputs = point | dict(_derived(limit_state, point, modes))
    columns += [column(name, values, units.names.get(name)) for name, values in inputs.items()]
    for name, values in solved.items():
        unit, heading = units.names.get(name), name + ", as solved" * (name in corrected)
        # A run without a result has the word "failed" or "collapsed".
        found = (
            v if math.isfinite(v) else c or None for v, c in zip(values, cells[name], strict=True)
        )
        columns.append(Column(heading, found, QUANTITY, unit))
        if name in corrected:
            columns += [column("× mesh factor", factors[name], None)] * (name not in shared)
            columns.append(column(f"{name}, corrected", corrected[name], unit))
    margins = structs.replace(limit_state, margins=list(modes.values())).by_margin(point, solved)
    has_result = np.all([np.isfinite(each) for each in solved.values()], axis=0)
    for mode, values in zip(modes, margins, strict=True):
        heading = "Margin" if mode == ONLY else f"Margin of {shorten(mode, 30)}"
        columns.append(column(heading, np.where(has_result, values, np.nan), units.modes.get(mode)))
    note = _note(count, corrected, shared) + " A mode fails where its margin is below 0." * bool(
        modes
    )
    if summary.singular:
        names = joined([each.response for each in summary.singular.stresses])
        note += f" There is no value or margin for {names}, because of the stress singularity."
    return Table("runs", "The model's runs", columns, note)


def _last_runs(training: Path) -> tuple[dict[str, list[str]], int]:
    """The file's last two columns are left out: its one limit state mixes the modes' units."""
    with training.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return {name: [r[i] for r in rows[-MOST_ROWS:]] for i, name in enumerate(header[:-2])}, len(
        rows
    )


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan


def _derived(
    limit_state: LimitState, point: Mapping[str, Array], modes: Mapping[str, str]
) -> Iterator[tuple[str, Array]]:
    """The constants of the margins that follow a design value, and so differ from run to run."""
    values = followed({**limit_state.constants, **point}, limit_state.derived)
    used = {name for text in modes.values() for name in parsed(text, None).names}
    size = len(next(iter(point.values())))
    for name, _ in limit_state.derived:
        if name in used:
            yield name, np.broadcast_to(values[name], size)


def _corrected(
    limit_state: LimitState, point: Mapping[str, Array], solved: Mapping[str, Array]
) -> dict[str, Array]:
    if not (correction := limit_state.correction):
        return {}
    return {n: v for n, v in correction(solved, point).items() if n in correction.anchors}


def _factors(solved: Array, corrected: Array) -> Array:
    return corrected / np.where(solved == 0, np.nan, solved)


def _if_alike(factors: Array) -> list[float]:
    """The factor, if all the runs have the same."""
    found = {quantity(each): each for each in factors.tolist() if math.isfinite(each)}
    return list(found.values()) if len(found) == 1 else []


def _note(count: int, corrected: Mapping[str, Array], shared: Mapping[str, float]) -> str:
    sentences = ["The runs are in the order in which they were requested."]
    if count > MOST_ROWS:
        sentences = [f"These are the last {MOST_ROWS} of {count} runs. training.csv has them all."]
    if corrected:
        sentences.append(
            "The margins use the corrected responses: those as solved, times the mesh factor."
        )
    if shared:
        factors = [f"{quantity(factor)} for {name}" for name, factor in shared.items()]
        sentences.append(f"That factor is {joined(factors)}.")
    if len(shared) < len(corrected):
        sentences.append(
            "A factor that varies is interpolated between the points of the correction."
        )
    return " ".join(sentences)
