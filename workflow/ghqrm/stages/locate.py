"""Stage: choose the point and the meshes of the mesh check."""

import numpy as np

from ghqrm.files import Json
from ghqrm.models.fea.describe import resources
from ghqrm.planning.runs import plan_run
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.task import Job
from ghqrm.store import Store
from reliability.approximation.first_order import form
from reliability.kriging.surrogate import Surrogate
from reliability.trust.design import rounded

GRID = 0.25  # in standard normal space: a design point that barely moves needs no new solves
MESHES = 4
RATIOS = (2**0.5, 1.3, 1.2)  # of one element size to the next; the first that fits is used
MOST_UNKNOWNS = 600_000


def run(job: Job) -> Json:
    recipe, point = job.settings["recipe"], _point(load_surrogate(job))
    unknowns = _unknowns(job)
    series = ([round(ratio**level, 4) for level in range(MESHES)] for ratio in RATIOS)
    refinements = next((each for each in series if unknowns * each[-1] ** 3 <= MOST_UNKNOWNS), [])
    runs = [plan_run(recipe, point, refinement) for refinement in refinements]
    for planned, refinement in zip(runs, refinements, strict=True):
        needed = resources(round(unknowns * refinement**3)) if unknowns else {}
        planned["resources"] = {
            name: max(amount, needed.get(name, 0)) for name, amount in planned["resources"].items()
        }
    too_large = f"finer meshes would have more than {MOST_UNKNOWNS:,} unknowns"
    return {
        "point": point,
        "refinements": refinements,
        "runs": runs,
        "status": "ok" if refinements else too_large,
    }


def _point(surrogate: Surrogate) -> Json:
    """Near the design point; without one, the run that came nearest to failure."""
    inputs = surrogate.inputs
    if found := form(lambda x: surrogate(x)[0], inputs).design_points:
        x = rounded(inputs.to_physical(GRID * np.round(np.array(found[0].u) / GRID)))
    else:
        x = surrogate.x[np.nanargmin(np.abs(surrogate.y))]
    return dict(zip(inputs.names, x.tolist(), strict=True))


def _unknowns(job: Job) -> int:
    """Of the study's mesh, from the first run that has one."""
    for row in job.read("fit")["rows"]:
        if row["mesh"] and (record := Store.of_meshes(job.results).get(row["mesh"])):
            return record["values"]["unknowns"]
    return 0
