"""The one loop of active learning, which says what to run and is told the results.

`learn`, a cheap model's job and the workflow's rounds all drive it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability.events.names import ONLY
from reliability.learning.rounds import Round, Rounds
from reliability.learning.stopping import Iteration, StoppingRule
from reliability.learning.verdict import Assessment

Margins = ArrayLike | Mapping[str, ArrayLike]


@dataclass(frozen=True, eq=False)
class LearningProblem:
    """The modes may be known only from the first run, so the rounds are made after it."""

    names: tuple[str, ...]  # of a point's columns
    rounds: Callable[[Sequence[str]], Rounds]
    initial_design: Callable[[int], np.ndarray] | None = None
    initial_size: int = 0


class LearningLoop:
    def __init__(
        self, problem: LearningProblem, rule: StoppingRule, history: Sequence[Iteration] = ()
    ):
        self._problem, self._rule, self._history = problem, rule, list(history)
        self._x = np.empty((0, len(problem.names)))
        self._values: dict[str, np.ndarray] = {}
        self._asked: np.ndarray | None = None  # and not yet told
        self._rounds: Rounds | None = None
        self._latest: Round | None = None
        self._assessments: list[Assessment] = []

    @property
    def names(self) -> tuple[str, ...]:
        """The names of a point's columns."""
        return self._problem.names

    @property
    def done(self) -> bool:
        """Whether learning has converged, decided its target, or spent its budget."""
        return not len(self.ask())

    def ask(self) -> np.ndarray:
        """The points to run next, as an (n, d) array of physical values; none once it is done.

        First they are the initial design, and then a batch at a time. Until all of them have been
        told, it returns those that are still to run.
        """
        if self._asked is None:
            self._asked = self._initial_design()
        if not len(self._asked) and not (self._history and self._history[-1].runs == len(self._x)):
            self.next_round()
        return self._asked.copy()

    def tell(self, x: ArrayLike, margins: Margins) -> None:
        """Give the margins at the points x: an array, or a mapping from each mode to an array.

        NaN is a run that failed, and −inf one that counts as failure. The points may come in any
        order and any grouping, and each stands for the nearest one that was asked for. Runs that
        are told before the first `ask` count towards the initial design.
        """
        points = _as_points(x, self.names)
        values = by_mode(margins, len(points), list(self._values))
        self._rounds = self._rounds or self._problem.rounds(list(values))
        self._x = np.vstack([self._x, points])
        self._values = {n: np.append(self._values.get(n, []), y) for n, y in values.items()}
        if self._asked is not None:
            self._asked = _without_nearest(self._asked, points, self._x)

    def next_round(self) -> Round:
        """Fit and judge all the runs so far. `ask` does this when it is due."""
        assert self._rounds, "a run has been told"
        self._latest = self._rounds(self._x, self._values)
        self._assessments += filter(None, [self._latest.assessment])
        self.replay(self._latest.iteration, self._latest.points)
        return self._latest

    def replay(self, iteration: Iteration, points: np.ndarray) -> None:
        """Take a round that was stored, in place of working it out again."""
        self._history.append(iteration)
        is_over = self._rule.status(self._history)
        self._asked = points[: 0 if is_over else self._rule.runs_left(iteration)]

    def _initial_design(self) -> np.ndarray:
        """Less a point for each run that has been told already."""
        size, told = self._problem.initial_size, self._x.tolist()
        if not self._problem.initial_design or len(told) >= size:
            return self._x[:0]
        new = [point for point in self._problem.initial_design(size) if point.tolist() not in told]
        return np.array(new[: size - len(told)])


def _without_nearest(asked: np.ndarray, told: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """A caller may have rounded the points, and must not be asked for them for ever."""
    ranges = np.ptp(np.vstack([asked, runs]), axis=0)
    for point in told[: len(asked)]:
        distances = np.sum(((asked - point) / np.where(ranges > 0, ranges, 1)) ** 2, axis=1)
        asked = np.delete(asked, distances.argmin(), axis=0)
    return asked


def _as_points(x: ArrayLike, names: Sequence[str]) -> np.ndarray:
    points = np.atleast_2d(np.asarray(x, dtype=float))
    if points.ndim != 2 or points.shape[1] != len(names) or not len(points):
        raise ValueError(
            f"x must have a row for each run, with the columns {', '.join(names)}, "
            f"but its shape is {points.shape}"
        )
    if not np.isfinite(points).all():
        raise ValueError("x must be finite. For a run that failed, let its margin be NaN")
    return points


def by_mode(margins: Margins, count: int, earlier: list[str]) -> dict[str, np.ndarray]:
    given = dict(margins) if isinstance(margins, Mapping) else {ONLY: margins}
    if not given or (earlier and set(given) != set(earlier)):
        expected = f"the same modes each time: {earlier}" if earlier else "at least one mode"
        raise ValueError(f"g must return {expected}, not {list(given)}")
    values = {name: np.asarray(given[name], dtype=float).ravel() for name in earlier or given}
    for name, y in values.items():
        mode = "" if name == ONLY else f", for the mode {name!r}"
        if len(y) != count:
            raise ValueError(
                f"g must return one value for each of the {count} points, not {len(y)}{mode}"
            )
    return values
