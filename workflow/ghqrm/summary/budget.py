"""The error budget. Each part's `effect` is a share of pf, or None if it cannot be computed."""

from ghqrm.files import Json
from ghqrm.stages.task import Job
from ghqrm.summary.estimates import relative


def error_budget(job: Job, assessment: Json, estimates: list[Json], nodes: list[Json]) -> Json:
    by_method = {row["method"]: row for row in estimates}
    # The nodes and Eq. 11 share their samples here, so sampling error all but cancels.
    same_samples = job.read("node_sampling")["pf"]
    at_nodes = sum(node["weight"] * node["sampled"] for node in nodes) if same_samples else None
    methods = {
        name: relative(by_method[f"{name}-gq"]["pf"], at_nodes)
        for name in ("form", "breitung", "tvedt")
    }
    return {
        "surrogate": _surrogate(job, assessment, by_method),
        "form_sorm": {"effect": methods["tvedt"], **methods, "sampled_pf": at_nodes},
        "quadrature": {"effect": relative(at_nodes, same_samples), "nodes": len(nodes)},
        "sampling": {"effect": _share(assessment["sampling_error"], assessment["pf"])}
        | {
            name: _share(by_method[name]["standard_error"], by_method[name]["pf"])
            for name in ("conditional", "mcs-z", "mcs-gq")
        },
        "mesh": _mesh(job, assessment["pf"]),
    }


def _share(amount: float | None, pf: float | None) -> float | None:
    return amount / pf if amount is not None and pf else None


def _surrogate(job: Job, assessment: Json, by_method: Json) -> Json:
    sharp = job.read("conditional")
    levels = zip(sharp["quantiles"], sharp["levels"], strict=True)
    sampled = by_method["mcs-gq"]["status"] == "ok" and by_method["tvedt-gq"]["status"] != "ok"
    return {
        "effect": _share((assessment["upper"] - assessment["lower"]) / 2, assessment["pf"]),
        "w_quantiles": {str(q): level["w"] if sharp["pf"] else None for q, level in levels},
        "path_quantiles": {str(q): pf for q, pf in assessment["path_quantiles"]},
        "path_std": assessment["path_std"],
        "std_bound": by_method["mcs-gq" if sampled else "tvedt-gq"]["std"],
    }


def _mesh(job: Job, pf: float) -> Json | None:
    if job.settings["study"]["model"]["kind"] != "fea":
        return None
    unchecked = dict.fromkeys(("corrected_pf", "corrected_range", "order", "surrogate_check"))
    cause = "a .msh file cannot be refined"
    if not job.settings["study"]["analysis"]["mesh_check"]:
        cause = "the mesh check is switched off"
    found = unchecked | (job.read("mesh_error") or {"levels": [], "status": cause})
    if pf and found["levels"] and (base := found["levels"][0]["pf"]):
        found |= _rescaled(found, pf / base)
    return {"effect": relative(found["corrected_pf"], pf), "study_pf": pf} | found


def _rescaled(mesh: Json, factor: float) -> Json:
    """The check has samples of its own. Their error must not pass for the mesh's."""

    def scaled(pf: float | None) -> float | None:
        return pf and min(factor * pf, 1.0)

    return {
        "levels": [level | {"pf": scaled(level["pf"])} for level in mesh["levels"]],
        "corrected_pf": scaled(mesh["corrected_pf"]),
        "corrected_range": mesh["corrected_range"] and list(map(scaled, mesh["corrected_range"])),
    }
