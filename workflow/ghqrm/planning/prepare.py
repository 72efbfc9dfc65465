"""From a study file to its plan: the first runs, and the settings that each stage depends on."""

import re
from pathlib import Path
from typing import Any

from ghqrm.errors import StudyError
from ghqrm.files import Json
from ghqrm.layout import Results
from ghqrm.models.fea.describe import can_refine
from ghqrm.models.fea.scaling import scaled_responses
from ghqrm.models.outcome import Checks
from ghqrm.planning.fingerprints import fingerprint
from ghqrm.planning.named_files import movable, named_files
from ghqrm.planning.provenance import check_rows
from ghqrm.planning.runs import plan_run, run_recipe
from ghqrm.stages.task import STAGE_MODULES
from ghqrm.store import Store
from ghqrm.study.limits import FEWEST_RUNS, TRAINING_ROWS
from ghqrm.study.load import load_study
from ghqrm.wording import shown_point
from reliability.propagation.hermite import hermite_nodes
from reliability.trust.design import default_size, design_points
from reliability.variables.inputs import Inputs

ROW_FIELDS = ("point", "responses", "collapsed", "stored_run")
ONLY_FOR_READERS = ("unit", "description")


def prepare(study_file: Path, results: Results) -> Json:
    study = _in_canonical_order(load_study(study_file))
    inputs = {"variables": _distributions(study), "correlation": study["correlation"]}
    finished = study["finished"] or {"rows": [], "notes": [], "style": None}
    table, study["finished"] = finished["rows"], finished | {"rows": None}
    recipe = run_recipe(movable(study, study_file.parent))
    try:
        study["warnings"] += check_rows(table, recipe, Store.of_runs(results))
    except ValueError as error:
        name = study["design"]["table"]["file"]["name"]
        raise StudyError(f"{study_file}: design.table: {name}, {error}") from None
    runs = [plan_run(recipe, point) for point in _design(study, Inputs(**inputs), table)]
    _check_runs(study_file, study, runs, len(table))
    is_remeshed = len({run["mesh"]["key"] for run in runs if run["mesh"]}) > 1
    if is_remeshed and study["surrogate"]["noise"] == "auto":
        study["surrogate"]["noise"] = True  # a few runs cannot show the scatter, but it is there
    u, weights = hermite_nodes(study["analysis"]["nodes"])
    fea = study["model"].get("fea")
    return {
        "study": movable(study, study_file.parent),
        "files": list(named_files(study)),
        "inputs": inputs,
        "limit_state": {name: study[name] for name in ("limit_state", "constants")},
        "table": [{name: row[name] for name in ROW_FIELDS} for row in table],
        "newest_rows": _newest_rows(study, table),
        "recipe": recipe,
        "runs": runs,
        "run_options": {name: study["model"][name] for name in ("timeout", "retries")}
        | {"stops": study["failed_runs"] == "stop"}
        | {"checks": {name: study["model"][name] for name in Checks.__struct_fields__}},
        "nodes": {"u": u.tolist(), "weights": weights.tolist()},
        "has_original": study["model"]["kind"] == "formula" or _only_scales(study, runs),
        "checks_mesh": bool(fea and can_refine(fea) and study["analysis"]["mesh_check"]),
        "code": {stage: fingerprint(module) for stage, module in STAGE_MODULES.items()},
    }


def _in_canonical_order(value: Any) -> Any:
    """Sorted keys, x2 before x10, so that the order of a file's keys changes no result."""
    if isinstance(value, list):
        return [_in_canonical_order(item) for item in value]
    if not isinstance(value, dict):
        return value

    def natural(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name), name

    return {name: _in_canonical_order(value[name]) for name in sorted(value, key=natural)}


def _distributions(study: Json) -> Json:
    return {
        name: {key: value for key, value in variable.items() if key not in ONLY_FOR_READERS}
        for name, variable in study["variables"].items()
    }


def _design(study: Json, inputs: Inputs, table: list[Json]) -> list[Json]:
    design, learning = study["design"], study["learning"]
    if study["model"]["kind"] == "table":
        return []
    size = design["size"]
    if size is None:
        size = default_size(inputs.dimension, bool(learning))
        size = min(size, learning["budget"] if learning else size) - len(table)
    points = design["points"] or []
    if not points and size > 0:
        x = design_points(inputs, size, design["method"], design["width"], design["seed"])
        points = [dict(zip(inputs.names, row, strict=True)) for row in x.tolist()]
    known = [row["point"] for row in table if row["responses"] is not None or row["collapsed"]]
    return [point for point in points if point not in known]


def _check_runs(study_file: Path, study: Json, runs: list[Json], table_rows: int) -> None:
    if len(runs) + table_rows > TRAINING_ROWS:
        raise StudyError(f"{study_file}: design: with the table, over {TRAINING_ROWS} runs")
    impossible = [run for run in runs if run["impossible"]]
    if impossible and (study["failed_runs"] == "stop" or len(impossible) == len(runs)):
        point, cause = shown_point(impossible[0]["point"]), impossible[0]["impossible"]
        raise StudyError(f"{study_file}: model.fea: {cause}, at the design's point {point}")


def _newest_rows(study: Json, table: list[Json]) -> int:
    """How many rows of a table model count as its latest round of learning."""
    if study["model"]["kind"] != "table" or not study["learning"]:
        return 0
    batch = study["learning"]["batch"]
    earlier = {tuple(row["point"].values()) for row in table[:-batch] if row["responses"]}
    return batch if len(earlier) >= FEWEST_RUNS else 0


def _only_scales(study: Json, runs: list[Json]) -> bool:
    """Whether one solve gives the response at every other point."""
    fea, constants = study["model"].get("fea"), study["constants"]
    return bool(fea) and any(
        scaled_responses(fea, constants, study["variables"], run["point"], {}) for run in runs[:3]
    )
