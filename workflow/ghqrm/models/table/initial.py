"""The initial design of a solver that is run by hand: the points that its table still lacks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ghqrm.language.limits import FEWEST_RUNS
from ghqrm.models.table.runs import TableRun

ROUNDING = 0.01  # of a column's range: a user may have typed a point with three digits

Point = dict[str, float]


@dataclass(frozen=True)
class InitialDesign:
    size: int
    needed: int  # of its points, before the first fit
    draw: Callable[[], list[Point]]  # which is slow in many variables

    def rest(self, runs: Sequence[TableRun]) -> tuple[list[Point], bool]:
        """The points still to run, and whether a fit must wait for them.

        A table with enough runs at points of its own needs none.
        """
        finished = sum(bool(run.responses) for run in runs)
        if finished >= self.size + FEWEST_RUNS:
            return [], False
        points = self.draw()
        same = _same(runs, points)
        own = [run for run, at in zip(runs, same, strict=True) if run.responses and not at.any()]
        if len(own) >= FEWEST_RUNS:
            return [], False
        lacking = [point for point, ran in zip(points, same.T, strict=True) if not ran.any()]
        is_short = self.size - len(lacking) < self.needed or finished < FEWEST_RUNS
        return lacking, bool(lacking) and is_short


def _same(runs: Sequence[TableRun], points: Sequence[Point]) -> np.ndarray:
    """Whether each run lies at each point."""
    names = list(runs[0].point if runs else points[0])
    x = np.array([[point[name] for name in names] for point in points])
    slack = ROUNDING * np.ptp(x, axis=0)
    rows = [(np.abs(x - [run.point[name] for name in names]) <= slack).all(axis=1) for run in runs]
    return np.array(rows, dtype=bool).reshape(len(runs), len(x))
