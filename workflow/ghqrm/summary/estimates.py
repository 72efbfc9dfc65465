"""Each method's pf and each node's w, from the analyses' outputs."""

from collections.abc import Iterator
from dataclasses import asdict

from ghqrm.files import Json
from ghqrm.stages.task import Job
from reliability.propagation.nodes import Node
from reliability.propagation.quadrature import METHODS, summarise
from reliability.simulation.monte_carlo import (
    Counts,
    crude_estimate,
    quadrature_estimate,
    running_estimate,
)
from reliability.status import joined

FIELDS = ("pf", "std", "cov", "standard_error", "upper", "combined", "status")


def relative(value: float | None, reference: float | None) -> float | None:
    return value / reference - 1 if value is not None and reference else None


def sampled(result: Json) -> Json:
    """A sampler's cov is its own scatter, and must not pass as the surrogate's (Eq. 30)."""
    error = result["pf"] * result["cov"] if result["pf"] and result["cov"] is not None else None
    return {name: result[name] for name in ("pf", "upper", "status")} | {"standard_error": error}


def estimates(job: Job) -> list[Json]:
    rows: list[Json] = [
        {"model": model, "method": method} | {name: values.get(name) for name in FIELDS}
        for model, found in (("original", _original(job)), ("surrogate", _surrogate(job)))
        for method, values in found
    ]
    pf = {row["method"]: row["pf"] for row in rows}
    published = (job.settings["study"]["published"] or {}).get("estimates", [])
    for row in rows:
        method, on_surrogate = row["method"], row["model"] == "surrogate"
        baseline = "mcs-gq" if method.endswith("-gq") else "mcs-z" if on_surrogate else "mcs"
        row["against_mcs"] = None if method == baseline else relative(row["pf"], pf[baseline])
        comparable = on_surrogate and method != "conditional"
        row["against_conditional"] = relative(row["pf"], pf["conditional"]) if comparable else None
        row["published"] = next((entry for entry in published if entry["method"] == method), None)
        if row["combined"] and row["pf"] and abs(row["combined"] / row["pf"] - 1) > 0.01:
            row["status"] = joined(row["status"], f"all design points give {row['combined']:.4e}")
    return rows


def nodes(job: Job) -> list[Json]:
    weights = job.settings["nodes"]["weights"]
    crude = quadrature_estimate(_surrogate_counts(job), weights).w
    levels = job.read("node_sampling")["levels"]
    return [
        {"u": node["u"], "weight": weight}
        | {name: node[name] for name in ("beta", *METHODS)}
        | {
            "combined": node["combined"]["tvedt"] if len(node["design_points"]) > 1 else None,
            "sampled": level["w"],
            "mcs": w,
            "status": joined(*(note for m in METHODS for note in node[f"{m}_status"].split("; "))),
        }
        for node, weight, level, w in zip(job.read_all("node"), weights, levels, crude, strict=True)
    ]


def convergence(job: Job) -> Json:
    steps = running_estimate(_surrogate_counts(job))
    return {"samples": [step.samples for step in steps], "pf": [step.pf for step in steps]}


def _surrogate_counts(job: Job) -> list[Counts]:
    return [Counts(**chunk) for chunk in job.read_all("mcs") + job.read_all("mcs_large")]


def _original(job: Job) -> Iterator[tuple[str, Json]]:
    if not (found := job.read("original")):
        return
    second = found["sorm"]
    yield "form", second["form"]
    for name in ("breitung", "tvedt"):
        status = second["form"]["status"] if second[name] is not None else second["status"]
        yield name, {"pf": second[name], "combined": second["combined"][name], "status": status}
    yield "mcs", asdict(crude_estimate([Counts(**c) for c in job.read_all("original_mcs")]))


def _surrogate(job: Job) -> Iterator[tuple[str, Json]]:
    direct, counts = job.read("direct"), _surrogate_counts(job)
    for name in METHODS:
        values = {"pf": direct[name], "combined": direct["combined"][name]}
        yield f"direct-{name}", values | {"status": direct.get(f"{name}_status", direct["status"])}
    yield "mcs-z", asdict(crude_estimate(counts))
    analysed = [Node.from_dict(node) for node in job.read_all("node")]
    weights = job.settings["nodes"]["weights"]
    for name in METHODS:
        result = summarise(analysed, weights, name)
        yield f"{name}-gq", asdict(result) | {"combined": result.combined.pf}
    yield "mcs-gq", asdict(quadrature_estimate(counts, weights))
    yield "conditional", sampled(job.read("conditional"))
