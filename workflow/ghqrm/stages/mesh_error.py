"""Stage: extrapolate the limit state to a fine mesh, and move the surrogate by as much."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from fea.extrapolation import Extrapolation, extrapolate
from ghqrm.files import Json
from ghqrm.stages.fitted import load_surrogate
from ghqrm.stages.limit_state import limit_state
from ghqrm.stages.task import Job
from ghqrm.store import Store
from reliability.numerics import Array
from reliability.propagation.conditional import conditional
from reliability.propagation.predictors import StandardPredictor, standard_predictor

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


def run(job: Job) -> Json:
    located, surrogate = job.read("locate"), load_surrogate(job)
    base = standard_predictor(surrogate, surrogate.inputs)

    @cache  # the range's ends are often the limit or the finest mesh again
    def pf_after(shift: float) -> float | None:
        settings = job.settings["cov"], job.settings["seed"]
        return conditional(Shifted(base, shift), surrogate.inputs, *settings).pf

    levels = _levels(job, located)
    values = [level["limit_state"] for level in levels]
    if cause := _obstacle(levels, located["status"]):
        return {"point": located["point"], "levels": levels, "status": cause}
    for level in levels:
        level["pf"] = pf_after(level["limit_state"] - values[0])
    fine = extrapolate([1 / refinement for refinement in located["refinements"]], values)
    if fine.limit is None and math.isclose(
        levels[0]["pf"] or 0, levels[-1]["pf"] or 1, rel_tol=SLIGHT
    ):
        status = "the changes are too slight to extrapolate, so the finest mesh is used"
        fine = Extrapolation(values[-1], (min(values), max(values)), None, status)
    mean, std = surrogate(np.array([list(located["point"].values())]))
    miss = values[0] - float(mean[0])
    return {
        "point": located["point"],
        "levels": levels,
        "corrected_pf": None if fine.limit is None else pf_after(fine.limit - values[0]),
        "corrected_range": fine.bounds and [pf_after(g - values[0]) for g in fine.bounds[::-1]],
        "order": fine.order,
        "status": fine.status,
        # The solve on the study's own mesh is also a test point that the surrogate never saw.
        "surrogate_check": {
            "miss": miss,
            "std": math.hypot(float(std[0]), surrogate.gp.noise_std),
            "pf": pf_after(miss),
        },
    }


def _obstacle(levels: list[Json], planning_status: str) -> str | None:
    if not levels:
        return planning_status
    if failed := [level["status"] for level in levels if level["limit_state"] is None]:
        return failed[0]
    coarse, fine = levels[0]["unknowns"], levels[-1]["unknowns"]
    if coarse and fine and fine < LEAST_GROWTH * coarse:
        return "the part's mesh hardly changes with element_size"
    return None


def _levels(job: Job, located: Json) -> list[Json]:
    levels = []
    solves = zip(located["refinements"], located["runs"], job.read_all("runs"), strict=True)
    for refinement, planned, receipt in solves:
        outcome, value = receipt[planned["key"]], math.nan
        if "values" in outcome:
            value = float(limit_state(job.settings, planned["point"], outcome["values"]))
        cause = f"a solve failed: {outcome.get('failure', 'the limit state is undefined')}"
        mesh = planned["mesh"] and Store.of_meshes(job.results).get(planned["mesh"]["key"])
        levels.append(
            {
                "refinement": refinement,
                "run": planned["key"],
                "mesh": planned["mesh"] and planned["mesh"]["key"],
                "unknowns": mesh and mesh["values"]["unknowns"],
                "limit_state": value if math.isfinite(value) else None,
                "pf": None,
                "status": "ok" if math.isfinite(value) else cause,
            }
        )
    return levels
