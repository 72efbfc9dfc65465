"""Asks whether a converted temperature is a difference, unless it plainly is not.

1 °C is 274.15 K, but a rise of 1 °C is 1 K.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from statistics import median

import numpy as np
from numpy.typing import NDArray

from ghqrm.language.units import unsettled_offset
from ghqrm.models.table.column_units import ColumnUnits
from ghqrm.models.table.header import HeaderColumn
from ghqrm.models.table.outliers import Span
from ghqrm.models.table.rows import RunCells
from ghqrm.models.table.runs import TableRun

Margin = Callable[[Mapping[str, float]], NDArray[np.float64]]  # the limit state

CLEARLY_NEARER = 2
DIFFERENCE_NAME = re.compile(r"(?<![a-z])(?:dT|(?i:delta|Δ|rise|drop|increase|difference))")


def check_temperatures(
    runs: Sequence[tuple[RunCells, TableRun]],
    units: ColumnUnits,
    spans: Mapping[str, Span],
    margin: Margin,
) -> None:
    """The runs hold absolute temperatures. Raises ValueError where that is in doubt."""
    by_column: dict[tuple[str, HeaderColumn], list[TableRun]] = {}
    for record, run in runs:
        for name, column in record.header.columns.items():
            by_column.setdefault((name, column), []).append(run)
    for (name, column), own in by_column.items():
        source = units.source(name, column)
        if not source or not (offset := unsettled_offset(source, units.targets[name])):
            continue
        if name in spans:
            is_absolute = _fits_distribution([run.point[name] for run in own], offset, spans[name])
        else:
            is_named = DIFFERENCE_NAME.search(f"{name} {column.heading}")
            is_absolute = not is_named and _fits_limit_state(name, own, offset, margin)
        if not is_absolute:
            raise ValueError(_question(name, source, units.targets[name]))


def check_measured_temperature(name: str, source: str | None, target: str | None) -> None:
    """Measured values have no distribution to be judged by, so any offset raises ValueError."""
    if source and target and unsettled_offset(source, target):
        raise ValueError(_question(name, source, target))


def _fits_distribution(values: Sequence[float], offset: float, span: Span) -> bool:
    middle = median(values)
    if span.low <= middle <= span.high and not span.low <= middle - offset <= span.high:
        return True
    return CLEARLY_NEARER * abs(middle - span.median) < abs(middle - offset - span.median)


def _fits_limit_state(name: str, runs: Sequence[TableRun], offset: float, margin: Margin) -> bool:
    """Runs are meant to lie near the limit, and not all to fail."""
    rows = [run.point | run.responses for run in runs if run.responses]
    absolute = np.array([margin(row) for row in rows])
    difference = np.array([margin(row | {name: row[name] - offset}) for row in rows])
    if not (absolute > 0).any():
        return not rows
    is_nearer = np.median(np.abs(absolute)) <= np.median(np.abs(difference))
    return bool(is_nearer or not (difference > 0).any())


def _question(name: str, source: str, target: str) -> str:
    return (
        f"the table has {name} in {source}, and the study in {target}. Is it a difference of "
        f"temperatures? If so, give its unit in the study as `delta {target}`, or in the table as "
        f"`delta {source}`. If not, write `absolute {target}` or `absolute {source}`."
    )
