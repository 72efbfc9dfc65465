"""A model run at one point: what decides it, its name in the store, and what it needs."""

import importlib

from ghqrm.errors import StudyError
from ghqrm.files import Json, digest
from ghqrm.models.fea import describe as fea
from ghqrm.models.outcome import Checks
from ghqrm.planning.fingerprints import MESHER, SOLVER, installed_version, result_code

DEFAULT_RESOURCES = {"threads": 1, "memory_mb": 2000, "minutes": 60}
START_UP_MINUTES = 5


def run_recipe(study: Json) -> Json:
    """All that `plan_run` needs of a study."""
    model = dict(study["model"])
    for name in Checks.__struct_fields__:
        del model[name]
    timeout, tries = model.pop("timeout"), 1 + model.pop("retries")
    resources = {"minutes": int(tries * timeout / 60) + START_UP_MINUTES} if timeout else {}
    resources |= {name: amount for name, amount in study["resources"].items() if amount}
    recipe = {"model": model, "constants": study["constants"], "resources": resources}
    if model["kind"] == "fea":
        # Only here does our own code decide a result. An upgrade never repeats a user's solver.
        recipe["mesher"] = [result_code("ghqrm.models.fea.mesh"), installed_version(MESHER)]
        recipe["solver"] = [result_code("ghqrm.models.fea.solve"), installed_version(SOLVER)]
    return recipe


def plan_run(recipe: Json, point: Json, refinement: float = 1.0) -> Json:
    """`impossible` is the cause, if it is plain already that the run would fail."""
    kind = recipe["model"]["kind"]
    run = {"kind": kind, "point": point, "mesh": None, "impossible": None}
    run["resources"] = DEFAULT_RESOURCES | recipe["resources"]
    if kind != "fea":
        describe = importlib.import_module(f"ghqrm.models.{kind}").describe
        description = describe(recipe["model"], point, recipe["constants"])
        return run | {"description": description, "key": digest(description)}
    try:
        return run | _fea_run(recipe, point, refinement)
    except StudyError as error:
        return run | {
            "impossible": str(error),
            "description": None,
            "key": digest([point, str(error)]),
        }


def _fea_run(recipe: Json, point: Json, refinement: float) -> Json:
    description = fea.describe(recipe["model"]["fea"], recipe["constants"] | point, refinement)
    mesh_key = digest([description["mesh"], recipe["mesher"]])
    resources = fea.resources(fea.estimated_unknowns(description["mesh"]))
    return {
        "description": description,
        "key": digest([description["problem"], mesh_key, recipe["solver"]]),
        "mesh": {"key": mesh_key, "description": description["mesh"]},
        "resources": resources | recipe["resources"],
    }
