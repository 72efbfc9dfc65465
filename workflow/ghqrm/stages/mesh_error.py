"""Extrapolate the limit state to a fine mesh, and move the surrogate by as much."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct, structs

from fea.extrapolation import Extrapolation, extrapolate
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
from reliability.propagation.predictors import StandardPredictor, standard_predictor

if TYPE_CHECKING:
    from ghqrm.study.record import Study

SLIGHT = 0.05  # a change of pf far below any that a singular stress makes
LEAST_GROWTH = 1.5  # in unknowns, from the coarsest mesh to the finest


@dataclass(frozen=True)
class Shifted:
    """A surrogate with a constant added to its mean."""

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
    fitted = load_surrogate(surrogate)
    base = standard_predictor(fitted, fitted.inputs)
    levels = list(_levels(settings.limit_state, located, receipts, Store.of_meshes(job.results)))
    if cause := _obstacle(levels):
        return MeshCheck(cause, levels, located.point)
    values = [level.limit_state or 0.0 for level in levels]

    @cache  # the range's ends are often the limit or the finest mesh again
    def pf_after(shift: float) -> float | None:
        return conditional(Shifted(base, shift), fitted.inputs, *settings.sharp).pf

    pfs = [pf_after(value - values[0]) for value in values]
    fine = extrapolate([1 / refinement for refinement in located.refinements], values)
    if fine.limit is None and math.isclose(pfs[0] or 0, pfs[-1] or 1, rel_tol=SLIGHT):
        status = "the changes are too slight to extrapolate, so the finest mesh is used"
        fine = Extrapolation(values[-1], (min(values), max(values)), None, status)
    # The solve on the study's own mesh is also a test point that the surrogate never saw.
    (mean,), (std,) = fitted(np.array([list(located.point.values())]))
    miss = values[0] - float(mean)
    return MeshCheck(
        fine.status,
        [structs.replace(level, pf=pf) for level, pf in zip(levels, pfs, strict=True)],
        located.point,
        corrected_pf=None if fine.limit is None else pf_after(fine.limit - values[0]),
        corrected_range=fine.bounds and [pf_after(g - values[0]) for g in fine.bounds[::-1]],
        order=fine.order,
        surrogate_check=SurrogateCheck(miss, math.hypot(std, fitted.gp.noise_std), pf_after(miss)),
    )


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
    limit_state: LimitState, located: Located, receipts: list[Receipt], meshes: Store
) -> Iterator[MeshLevel]:
    rows, _ = with_outcomes([run.row for run in located.runs], receipts)
    for refinement, row in zip(located.refinements, rows, strict=True):
        assert row.key and row.outcome, "its run has ended"
        values, cause = row.outcome.values, row.outcome.failure or "the limit state is undefined"
        value = float(limit_state(row.point, values)) if values else math.nan
        known, status = (
            (value, "ok") if math.isfinite(value) else (None, f"a solve failed: {cause}")
        )
        unknowns = unknowns_of(row.mesh, meshes)
        yield MeshLevel(refinement, row.key, row.mesh, unknowns, known, None, status)
