"""Choose the point and the meshes of the mesh check."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from msgspec import structs

from ghqrm.models.fea.describe import can_refine, resources
from ghqrm.models.kinds import Fea
from ghqrm.models.runs import Recipe, Resources, Run
from ghqrm.report.point_tables import Trained
from ghqrm.stages.fit import Fit
from ghqrm.stages.job import Job
from ghqrm.stages.rounds import Decision
from ghqrm.stages.training import load_surrogate
from ghqrm.store.records import Store
from reliability.approximation.first_order import form
from reliability.systems.system import System
from reliability.trust.design import rounded

if TYPE_CHECKING:
    from ghqrm.study.record import Study


GRID = 0.25  # in standard normal space: a design point that barely moves needs no new solves
MESHES = 4
RATIOS = (2**0.5, 1.3, 1.2)  # of one element size to the next; the first that fits is used
MOST_UNKNOWNS = 600_000


class Located(Decision, frozen=True):
    point: dict[str, float]
    refinements: list[float]  # of each run; none if the finer meshes would be too large


def plan(study: "Study") -> list[Recipe]:
    is_refinable = isinstance(study.model, Fea) and can_refine(study.model.fea)
    return [study.recipe] if is_refinable and study.keys.analysis.mesh_check else []


def run(job: Job, settings: Recipe, fit: Fit, surrogate: Path) -> Located:
    point = _point(load_surrogate(surrogate, lean=True))
    unknowns = _unknowns(fit.rows, Store.of_meshes(job.results))
    series = ([round(ratio**level, 4) for level in range(MESHES)] for ratio in RATIOS)
    refinements = next((each for each in series if unknowns * each[-1] ** 3 <= MOST_UNKNOWNS), [])
    runs = [_equipped(settings.run(point, r), round(unknowns * r**3)) for r in refinements]
    return Located(runs, fit.seen, time.time(), point, refinements)


def _equipped(run: Run, unknowns: int) -> Run:
    needed = resources(unknowns) if unknowns else {}
    planned = structs.asdict(run.resources).items()
    larger = Resources(**{name: max(amount, needed.get(name, 0)) for name, amount in planned})
    return structs.replace(run, resources=larger)


def _point(surrogate: System) -> dict[str, float]:
    """Near the design point; without one, the run that came nearest to failure."""
    inputs = surrogate.inputs
    if found := form(surrogate.balanced_mean(), inputs).design_points:
        x = rounded(inputs.to_physical(GRID * np.round(np.array(found[0].u) / GRID)))
    else:
        x = surrogate.x[np.nanargmin(np.abs(surrogate.y))]
    return dict(zip(inputs.names, x.tolist(), strict=True))


def _unknowns(rows: Sequence[Trained], meshes: Store) -> int:
    """Of the study's mesh, from the first run that has one."""
    return next(filter(None, (unknowns_of(row.mesh, meshes) for row in rows)), 0)


def unknowns_of(mesh: str | None, meshes: Store) -> int | None:
    record = meshes.get(mesh) if mesh else None
    return record.values["unknowns"] if record and record.values else None
