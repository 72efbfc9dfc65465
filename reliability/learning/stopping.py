"""When learning stops. Snakemake's main process imports this, so it needs no numpy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, inf

from reliability.tuning import TUNING

NEGLIGIBLE_PF = 1e-12
ROUNDING = 1e-9
MOST_RUNS = 1000  # however cheap they are, as a round takes longer with each
NARROWING = 4  # the power of the run count by which an interval typically narrows
VAGUE = 100.0  # a half-width, as a multiple of pf, that allows no forecast


@dataclass(frozen=True)
class Iteration:
    """One entry of the convergence history: all that the stopping rule needs of a round."""

    runs: int
    pf: float
    lower: float
    upper: float
    settled: bool  # more runs would remove no diagnostic
    open_width: float = 0.0  # the widest relative interval of a mode whose target is undecided
    decision: bool | None = None  # on the targets, if that is all that is asked
    finished: bool | None = None  # in a search over designs, which says itself when it is done
    awaits_outputs: bool = False  # pf needs no more runs, but an output does
    due: int | None = None  # the runs that the diagnostics need, where they can be forecast
    noise_floor: float | None = None  # of the half-width, once further runs only average noise
    # With levels of fidelity:
    cost: float | None = None  # of the runs, in runs of the last level
    next_costs: tuple[float, ...] = ()  # of the runs that the round asks for
    reasons: tuple[str, ...] = ()  # not to trust how the levels were combined

    @property
    def half_width(self) -> float:
        """Of the interval, as a share of pf."""
        return (self.upper - self.lower) / (2 * self.pf) if self.pf else inf


@dataclass(frozen=True)
class StoppingRule:
    """No round depends on it, so a larger budget replays the same runs and goes on."""

    budget: float
    tolerance: float

    def status(self, history: Sequence[Iteration]) -> str | None:
        """Returns "converged", "decided", "noise" or "budget", or None to go on.

        One narrow interval can be luck, so the round before must agree with it. Likewise for the
        decision on a target.
        """
        if not history:
            return None
        last, previous = history[-1], history[-2] if len(history) > 1 else None
        unfinished = None if self.runs_left(last) else "budget"
        if last.awaits_outputs:
            return unfinished
        if last.finished or (previous and self._has_converged(previous, last)):
            return "converged"
        if previous and last.decision is not None and last.decision == previous.decision:
            return "decided"
        if previous and self._is_limited_by_noise(previous, last):
            return "noise"
        return unfinished

    def runs_left(self, last: Iteration) -> int:
        """With levels of fidelity, the budget counts cost."""
        if last.cost is None:
            return max(int(self.budget) - last.runs, 0)
        left = self.budget - last.cost + ROUNDING
        affordable = sum(total <= left for total in accumulate(last.next_costs))
        return min(affordable, max(MOST_RUNS - last.runs, 0))

    def runs_to_go(self, last: Iteration, batch: int) -> int | None:
        """A rough forecast, in whole batches. None where there is no basis for one."""
        if last.due is None or last.awaits_outputs:
            return None
        width = max(last.half_width, last.open_width) if last.upper > NEGLIGIBLE_PF else 0
        if width > VAGUE:
            return None
        growth = (width / self.tolerance) ** (1 / NARROWING)
        if (floor := last.noise_floor) is not None:
            if floor >= self.tolerance:
                return None
            growth = (max(width - floor, 0) / (self.tolerance - floor)) ** 2
        return batch * ceil(max(last.due, last.runs * (growth - 1), 1) / batch)

    def _is_limited_by_noise(self, previous: Iteration, last: Iteration) -> bool:
        """The rest of the budget would neither reach the tolerance nor halve the interval."""
        if last.noise_floor is None or previous.noise_floor is None or last.finished is not None:
            return False
        if not (previous.settled and last.settled and previous.lower <= last.pf <= previous.upper):
            return False
        width, floor, spent = last.half_width, last.noise_floor, last.cost or last.runs
        at_budget = floor + (width - floor) * min(spent / self.budget, 1) ** 0.5
        return at_budget > max(self.tolerance, width / 2)

    def _has_converged(self, previous: Iteration, last: Iteration) -> bool:
        tolerance = self.tolerance
        if not last.settled or last.finished is not None or last.open_width > tolerance:
            return False
        if max(previous.pf, last.upper) <= NEGLIGIBLE_PF:
            return previous.settled
        is_near = abs(last.pf - previous.pf) <= tolerance * last.pf / 2
        agrees = is_near or previous.lower <= last.pf <= previous.upper
        if last.half_width > tolerance or not agrees:
            return False
        # A batch that leaves pf where it was tests it more than one further run would.
        is_batch = last.cost is None and last.runs - previous.runs > TUNING.validation_runs
        if is_batch and previous.half_width <= TUNING.most_half_width:
            return True
        return previous.settled and previous.half_width <= tolerance
