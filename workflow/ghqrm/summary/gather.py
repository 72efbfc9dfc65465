"""Stage: gather a study's numbers in summary.json. docs/results.md describes its fields."""

import math
import platform
import shutil

from scipy.special import ndtri

from ghqrm import __version__
from ghqrm.files import Json, digest, replacing, write_json
from ghqrm.planning.fingerprints import MESHER, SOLVER, installed_version
from ghqrm.stages.fitted import inputs_of, surrogate_file
from ghqrm.stages.task import Job
from ghqrm.study.expression import Expression
from ghqrm.summary import advice
from ghqrm.summary.budget import error_budget
from ghqrm.summary.estimates import convergence, estimates, nodes, relative, sampled
from ghqrm.summary.next_points import write_next_points
from ghqrm.summary.point_tables import write_training_table
from reliability.trust.stopping import final_verdict

LIBRARIES = ("snakemake", "numpy", "scipy", "scikit-learn", MESHER, SOLVER)
SETTINGS = (
    *("variables", "correlation", "constants", "model", "limit_state"),
    *("design", "surrogate", "analysis", "learning", "failed_runs"),
)


def run(job: Job) -> None:
    summary, rows = _summary(job), job.read("fit")["rows"]
    write_training_table(job.study_folder, rows)
    next_points = (summary["learning"] or {}).get("next_points", [])
    write_next_points(job.study_folder, next_points, job.settings["study"])
    with replacing(job.study_folder / "surrogate.npz") as scratch:
        shutil.copyfile(surrogate_file(job), scratch)
    write_json(job.study_folder / "summary.json", summary)


def _summary(job: Job) -> Json:
    study, fit, assessment = (
        job.settings["study"],
        job.read("fit"),
        job.read("verdict")["assessment"],
    )
    finished = [row for row in fit["rows"] if not row["failure"]]
    methods, at_nodes = estimates(job), nodes(job)
    budget = error_budget(job, assessment, methods, at_nodes)
    summary = {
        "study": study["name"],
        **{name: study[name] for name in ("title", "description", "limit_state")},
        "limit_state_unit": study["limit_state_unit"],
        "model_runs": len(finished),
        "answer": _answer(job, assessment, budget),
        "true_pf": _true_pf(job, assessment["pf"]),
        "error_budget": budget,
        "estimates": methods,
        "nodes": at_nodes,
        **_variables(job),
        "learning": _learning(job),
        "failed_runs": _failed_runs(study, fit["rows"]),
        "surrogate": fit["surrogate"]
        | {name: assessment[name] for name in ("noise_std", "leave_one_out")},
        "convergence": convergence(job),
        "field": _field(budget, finished),
        "notes": study["finished"]["notes"],
        "published": study["published"],
        "settings": {name: study[name] for name in SETTINGS},
        "versions": {"ghqrm": __version__, "Python": platform.python_version()}
        | {name: installed_version(name) for name in LIBRARIES},
        "task": digest(job.task),
    }
    answer, contradictions = summary["answer"], list(advice.contradictions(summary))
    used = Expression(study["limit_state"]).names
    unchanged = advice.unchanged_responses([row["responses"] for row in finished], used)
    answer["reasons"] += contradictions + unchanged.reasons
    answer["trusted"] = not answer["reasons"]
    answer["warnings"] = [*study["warnings"], *advice.warnings(summary), *unchanged.warnings]
    budget["next"] = advice.next_steps(summary, bool(contradictions) or not assessment["settled"])
    return summary


def _answer(job: Job, assessment: Json, budget: Json) -> Json:
    most_runs = (job.settings["study"]["learning"] or {}).get("budget", 0)
    verdict = final_verdict(assessment, job.settings["stopped"], most_runs)
    pf = verdict["pf"]
    return {name: verdict[name] for name in ("pf", "lower", "upper", "trusted")} | {
        "reasons": list(verdict["reasons"]),
        "beta": -float(ndtri(pf)) if pf and pf < 1 else None,
        "mesh_corrected_pf": (budget["mesh"] or {}).get("corrected_pf"),
    }


def _true_pf(job: Job, pf: float) -> Json | None:
    if not (original := job.read("original")):
        return None
    truth = sampled(original["sampled"])
    return truth | {"surrogate_error": relative(pf, truth["pf"])}


def _variables(job: Job) -> Json:
    inputs, form = inputs_of(job), job.read("verdict")["form"]
    given = job.settings["study"]["variables"]
    variables = {
        name: {key: given[name][key] for key in ("distribution", "unit")}
        | {"mean": _finite(mean), "std": _finite(std)}
        for name, mean, std in zip(inputs.names, inputs.means, inputs.stds, strict=True)
    }
    points = [
        {"beta": point["beta"]}
        | {space: dict(zip(inputs.names, point[space], strict=True)) for space in ("x", "u")}
        for point in form["design_points"]
    ]
    sensitivities = {name: form[name] or {} for name in ("importance", "dbeta_dmean", "dbeta_dstd")}
    return {"variables": variables, "design_points": points} | sensitivities


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _learning(job: Job) -> Json | None:
    if not (learning := job.settings["study"]["learning"]):
        return None
    rounds, stopped = job.read_all("learning_round"), job.settings["stopped"]
    history = [
        {"runs": each["rows"]}
        | {name: each["assessment"][name] for name in ("pf", "lower", "upper")}
        for each in rounds
    ]
    next_points = [] if stopped else rounds[-1]["points"][: learning["budget"] - rounds[-1]["rows"]]
    return learning | {"stopped": stopped, "rounds": history, "next_points": next_points}


def _failed_runs(study: Json, rows: list[Json]) -> Json:
    failed = [
        {"point": row["point"], "cause": row["failure"], "log": row["log"]}
        | {"collapsed": bool(row["collapsed"])}
        for row in rows
        if row["failure"]
    ]
    return {"policy": study["failed_runs"], "runs": failed}


def _field(budget: Json, finished: list[Json]) -> Json | None:
    """The solve to draw: at the design point, or else the run nearest to the failure surface."""
    mesh = budget["mesh"]
    if mesh and mesh["levels"] and (level := mesh["levels"][0])["status"] == "ok":
        return {"run": level["run"], "mesh": level["mesh"], "point": mesh["point"]}
    if solved := [row for row in finished if row["mesh"]]:
        row = min(solved, key=lambda row: abs(row["limit_state"]))
        return {"run": row["key"], "mesh": row["mesh"], "point": row["point"]}
    return None
