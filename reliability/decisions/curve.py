"""pf against one design value, from the surrogate that covers them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability.decisions.confirmation import aim_of, tests_of
from reliability.decisions.space import DesignSpace
from reliability.systems.system import System
from reliability.trust.acquisition import next_points
from reliability.trust.doubts import ALMOST_CERTAIN, Doubt, far_from_the_surface, find_doubts
from reliability.trust.evidence import ANSWER, ROUND, Evidence, Purpose, gather_evidence

CLOSE, CLOSER = 0.25, 0.08  # of the range
SAMPLING_SHARE = 0.15  # of the tolerance, for the standard error of sampling
BENT = "The curve bends here, and no run of this very design has checked it."
LEAST_PF = 1e-9  # below it, a point is worth no runs


@dataclass(frozen=True)
class CurvePoint:
    """Unless `within_tolerance`, `reasons` say why the interval may miss, or that it is wide."""

    value: float
    pf: float
    lower: float
    upper: float
    within_tolerance: bool
    reasons: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Station:
    value: float
    design: np.ndarray
    evidence: Evidence
    doubts: list[Doubt]
    is_narrow: bool

    @property
    def needs_runs(self) -> bool:
        if self.evidence.upper < LEAST_PF or self.evidence.lower > ALMOST_CERTAIN:
            return False
        return not self.is_narrow or any(doubt.curable for doubt in self.doubts)

    @property
    def point(self) -> CurvePoint:
        found, reasons = self.evidence, [doubt.reason for doubt in self.doubts]
        if not (reasons or self.is_narrow):
            reasons = ["The interval is wider than the tolerance."]
        interval = found.pf, found.lower, found.upper
        return CurvePoint(self.value, *interval, not reasons, tuple(reasons))


@dataclass(frozen=True, eq=False)
class Curve:
    space: DesignSpace
    name: str
    values: Sequence[float]
    tolerance: float
    seed: int

    def stations(self, whole: System, base: np.ndarray) -> list[Station]:
        return self._with_bends(list(self._coarse_to_fine(whole, base)))

    def points(self, whole: System, base: np.ndarray) -> list[CurvePoint]:
        return [each.point for each in self.stations(whole, base)]

    def next_points(self, whole: System, base: np.ndarray, batch: int) -> np.ndarray:
        """For the first station that needs runs. There may be none."""
        seen = []
        for each in self._coarse_to_fine(whole, base):
            seen.append(each)
            if each.needs_runs:
                break
        else:
            seen = self._with_bends(seen)
        for each in (each for each in seen if each.needs_runs):
            u = next_points(each.evidence, each.doubts, batch, self.seed)
            return self.space.points(u, each.design)
        return np.empty(0)

    def _coarse_to_fine(self, whole: System, base: np.ndarray) -> Iterator[Station]:
        """The ends first, since their runs serve all that lies between."""
        is_swept = np.arange(len(base)) == self.space.names.index(self.name)
        done, rows = [0, len(self.values) - 1], np.arange(len(self.values))
        while len(done) < len(rows):
            done.append(int(np.abs(rows[:, None] - done).min(axis=1).argmax()))
        for value in (self.values[row] for row in done):
            yield self._station(whole, value, np.where(is_swept, value, base))

    def _with_bends(self, stations: list[Station]) -> list[Station]:
        """In order. A smooth fit cuts corners, so a bend needs a run of that very design."""
        found = sorted(stations, key=lambda each: each.value)
        at, logs = [s.value for s in found], np.log([max(s.evidence.pf, LEAST_PF) for s in found])
        for row, each in enumerate(found[1:-1], 1):
            straight = np.interp(at[row], at[row - 1 : row + 2 : 2], logs[row - 1 : row + 2 : 2])
            is_bent = abs(logs[row] - straight) > self.tolerance / 2
            if is_bent and not (each.doubts or len(tests_of(each.evidence))):
                found[row] = replace(each, doubts=[Doubt(BENT, remedy=aim_of(each.evidence))])
        return found

    def _station(self, whole: System, value: float, design: np.ndarray) -> Station:
        """It is checked as a study without learning is, or each would ask for its own probes."""
        system = self.space.at(whole, design, CLOSE)
        covs = min(SAMPLING_SHARE * self.tolerance, ROUND.covs[1]), ROUND.covs[1]
        evidence = gather_evidence(system, self.seed, Purpose(covs))
        closely = replace(evidence, system=self.space.at(whole, design, CLOSER))
        doubts = find_doubts(evidence) or [*filter(None, [far_from_the_surface(closely)])]
        by_sampling = 3 * evidence.sampling_error / (evidence.pf or 1)
        if not doubts and 0 < evidence.relative_half_width - self.tolerance < by_sampling:
            evidence = gather_evidence(system, self.seed, ANSWER)
        is_narrow = evidence.relative_half_width <= self.tolerance
        return Station(value, design, evidence, doubts, is_narrow)
