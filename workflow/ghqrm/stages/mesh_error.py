"""Extrapolate each margin to a fine mesh, and move the surrogate by as much."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct, structs

from fea.extrapolation import Extrapolation, extrapolate
from ghqrm.models.outcome import Row
from ghqrm.report.summary import MeshCheck, MeshLevel, SurrogateCheck
from ghqrm.stages import locate
from ghqrm.stages.job import Job, Receipt
from ghqrm.stages.locate import MOST_UNKNOWNS, Located, unknowns_of
from ghqrm.stages.rounds import with_outcomes
from ghqrm.stages.sampling import Sharp, sharp
from ghqrm.stages.training import load_surrogate
from ghqrm.store.records import Store
from ghqrm.study.problem import LimitState
from reliability.numerics import Array
from reliability.propagation.conditional import conditional
from reliability.propagation.predictors import StandardPredictor
from reliability.systems.logic import leaves
from reliability.systems.system import System

if TYPE_CHECKING:
    from ghqrm.study.record import Study

SLIGHT = 0.05  # a change of pf far below any that a singular stress makes
TOO_SLIGHT = "the changes are too slight to extrapolate, so the finest mesh is used"
LEAST_GROWTH = 1.5  # in unknowns, from the coarsest mesh to the finest


@dataclass(frozen=True)
class Shifted:
    """A plain surrogate with a constant added to its mean."""

    base: StandardPredictor
    shift: float

    @property
    def standard(self) -> "Shifted":
        return self

    def __call__(self, u: Array) -> tuple[Array, Array]:
        mean, std = self.base(u)
        return mean + self.shift, std

    def gradient(self, u: Array) -> tuple[Array, Array, Array, Array]:
        mean, std, dmean, dstd = self.base.gradient(u)
        return mean + self.shift, std, dmean, dstd


class Settings(Struct, frozen=True):
    limit_state: LimitState
    sharp: Sharp


def plan(study: "Study") -> list[Settings]:
    return [Settings(study.limit_state, sharp(study)) for _ in locate.plan(study)]


def run(
    job: Job, settings: Settings, surrogate: Path, located: Located, receipts: list[Receipt]
) -> MeshCheck:
    fitted, limit_state = load_surrogate(surrogate, lean=True), settings.limit_state
    rows, _ = with_outcomes([run.row for run in located.runs], receipts)
    levels = list(_levels(limit_state, located, rows, Store.of_meshes(job.results)))
    if cause := _obstacle(levels):
        return MeshCheck(cause, levels, located.point)
    counted = [n for n in leaves(fitted.limits.system) if n < len(limit_state.margins)]
    found = [
        limit_state.by_margin(row.point, row.outcome.values or {}) for row in rows if row.outcome
    ]
    values = np.array(found)[:, counted]  # a row for each mesh

    @cache  # the range's ends are often the limit or the finest mesh again
    def pf_at(*margins: float) -> float | None:
        moved = _shifted(fitted, dict(zip(counted, margins - values[0], strict=True)))
        return conditional(moved, fitted.inputs, *settings.sharp).pf

    pfs, sizes = [pf_at(*row) for row in values], [1 / each for each in located.refinements]
    fines = [extrapolate(sizes, column.tolist()) for column in values.T]
    for column, fine in enumerate(fines):
        finest = np.where(np.arange(len(counted)) == column, values[-1], values[0])
        if fine.limit is None and math.isclose(pfs[0] or 0, pf_at(*finest) or 1, rel_tol=SLIGHT):
            own = values[:, column].tolist()
            fines[column] = Extrapolation(own[-1], (min(own), max(own)), None, TOO_SLIGHT)
    # The solve on the study's own mesh is also a test point that the surrogate never saw.
    x = np.array([list(located.point.values())])
    means, stds = np.array([fitted.only(number)(x) for number in counted])[..., 0].T
    spreads = np.hypot(stds, [_noise(fitted, number, x) for number in counted])
    worst = int(np.argmax(np.abs(values[0] - means) / spreads))
    miss, after_miss = float((values[0] - means)[worst]), pf_at(*(2 * values[0] - means))
    # The margin that has no limit speaks for all, or else one that was extrapolated.
    leading = min(fines, key=lambda fine: (fine.limit is not None, fine.order is None))
    ends = zip(*(fine.bounds[::-1] for fine in fines if fine.bounds), strict=True)
    return MeshCheck(
        leading.status,
        [structs.replace(level, pf=pf) for level, pf in zip(levels, pfs, strict=True)],
        located.point,
        corrected_pf=None if leading.limit is None else pf_at(*(fine.limit for fine in fines)),
        corrected_range=[pf_at(*end) for end in ends] if all(f.bounds for f in fines) else None,
        order=leading.order,
        surrogate_check=SurrogateCheck(miss, float(spreads[worst]), after_miss),
    )


def _shifted(system: System, shifts: dict[int, float]) -> Shifted | System:
    if system.plain:
        return Shifted(system.standard, shifts[0])
    return replace(system, limits=system.limits.shifted(shifts))


def _noise(system: System, number: int, x: Array) -> float:
    """The scatter of single runs at x, in a margin's units."""
    if system.plain:
        return system.gp.noise_std
    part, points = system.only(number), system.view.at_physical(x)
    smooth, noisy = (
        part.outlooks(points, part.bands(points, each))[number].std for each in (False, True)
    )
    return math.sqrt(max(noisy[0] ** 2 - smooth[0] ** 2, 0))


def _obstacle(levels: list[MeshLevel]) -> str | None:
    if not levels:
        return f"finer meshes would have more than {MOST_UNKNOWNS:,} unknowns"
    if failed := [level.status for level in levels if level.limit_state is None]:
        return failed[0]
    coarse, fine = levels[0].unknowns, levels[-1].unknowns
    if coarse and fine and fine < LEAST_GROWTH * coarse:
        return "the part's mesh hardly changes with element_size"
    return None


def _levels(
    limit_state: LimitState, located: Located, rows: list[Row], meshes: Store
) -> Iterator[MeshLevel]:
    for refinement, row in zip(located.refinements, rows, strict=True):
        assert row.key and row.outcome, "its run has ended"
        values, cause = row.outcome.values, row.outcome.failure or "the limit state is undefined"
        value = float(limit_state(row.point, values)) if values else math.nan
        known, status = (
            (value, "ok") if math.isfinite(value) else (None, f"a solve failed: {cause}")
        )
        unknowns = unknowns_of(row.mesh, meshes)
        yield MeshLevel(refinement, row.key, row.mesh, unknowns, known, None, status)
