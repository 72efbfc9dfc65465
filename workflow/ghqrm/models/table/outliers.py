"""A table's values far from their distribution, which point to a wrong unit or column."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ghqrm.language.names import listing
from ghqrm.models.table.runs import TableRun
from reliability.inputs.distributions import marginal

LOW_MEDIAN_HIGH = np.array([-8.0, 0.0, 8.0])  # in standard normal space
ROUNDING = 1e-9
WRONG_SCALE = 300  # less than the factor of 1,000 between units


@dataclass(frozen=True)
class Span:
    """Where a variable's values can lie."""

    low: float
    median: float
    high: float


def span_of(distribution: object) -> Span:
    with np.errstate(all="ignore"):
        return Span(*marginal(distribution).from_normal(LOW_MEDIAN_HIGH).tolist())


def outlier_notes(rows: Sequence[TableRun], spans: Mapping[str, Span]) -> Iterator[str]:
    """A note on runs that lie beyond the tails, or a ValueError if they can hardly be meant."""
    for name, span in spans.items() if rows else ():
        low, median, high = span.low, span.median, span.high
        column = np.array([row.point[name] for row in rows])
        slack = ROUNDING * abs(median)
        below, above = column < low - slack, column > high + slack
        usual = f"its distribution ({low:.4g} to {high:.4g})"
        if below.all() or above.all():
            raise ValueError(
                f"{name} runs from {column.min():.4g} to {column.max():.4g}, wholly outside "
                f"{usual}. If the column has another unit, put it in the header: '{name} (unit)'."
            )
        outside = [rows[index] for index in np.flatnonzero(below | above).tolist()]
        for row in outside:
            size = abs(row.point[name])
            if 0 < size < abs(median) / WRONG_SCALE or size > WRONG_SCALE * max(-low, high):
                raise ValueError(
                    f"line {row.line}: {name} is {row.point[name]:.4g}, far outside {usual}. "
                    "Check the row's units and the order of its cells."
                )
        if lines := [str(row.line) for row in outside]:
            yield f"{name} lies outside {usual} on line{'s' * (len(lines) > 1)} {listing(lines)}."


def odd_responses(rows: Sequence[TableRun]) -> Iterator[str]:
    finished = {row.line: row.responses for row in rows if row.responses}
    for name in next(iter(finished.values()), ()):
        sizes = np.abs([responses[name] for responses in finished.values()])
        limit = WRONG_SCALE * np.median(sizes) or np.inf
        lines = [str(line) for line, size in zip(finished, sizes, strict=True) if size > limit]
        if lines:
            yield f"{name} is far above its median on line {listing(lines)}: is it in another unit?"
