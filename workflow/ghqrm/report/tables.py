"""The report's tables, from summary.json."""

from ghqrm.files import Json
from ghqrm.tabular import Cell, Number, Table

METHOD_NAMES = {
    "form": "FORM",
    "breitung": "SORM Breitung",
    "tvedt": "SORM Tvedt",
    "mcs": "MCS",
    "direct-form": "Direct FORM",
    "direct-breitung": "Direct SORM Breitung",
    "direct-tvedt": "Direct SORM Tvedt",
    "mcs-z": "MCS-Z",
    "form-gq": "FORM-GQ",
    "breitung-gq": "SORM-GQ Breitung",
    "tvedt-gq": "SORM-GQ Tvedt",
    "mcs-gq": "MCS-GQ",
    "conditional": "Eq. 11, sampled",
}


def all_tables(summary: Json) -> list[Table]:
    tables = [_estimates(summary), _uncertainty(summary), _nodes(summary), _inputs(summary)]
    return [*tables, _mesh(summary), _failed_runs(summary)]


def _probability(value: float | None) -> Number:
    return Number(value, ".4e")


def _percent(value: float | None) -> Number:
    return Number(None if value is None else 100 * value, "+.2f")


def _numbered(summary: Json, kind: str, name: str, title: str) -> tuple[str, str]:
    """A study that reproduces a published table carries that table's number."""
    number = ((summary["published"] or {}).get("tables") or {}).get(kind)
    return (f"table-{number}-{name}", f"Table {number}. {title}") if number else (name, title)


def _estimates(summary: Json) -> Table:
    has_paper = bool(summary["published"])
    header = ["Model", "Method", "pf", "Standard error", "Against MCS (%)", "Against Eq. 11 (%)"]

    def row(estimate: Json) -> list[Cell]:
        paper = estimate.get("published") or {}
        note = f" Published value: {paper['note']}" if paper.get("note") else ""
        return [
            estimate["model"],
            METHOD_NAMES.get(estimate["method"], estimate["method"]),
            _probability(estimate["pf"]),
            Number(estimate["standard_error"], ".1e"),
            _percent(estimate.get("against_mcs")),
            _percent(estimate.get("against_conditional")),
            *([_probability(paper.get("pf"))] if has_paper else []),
            estimate["status"] + (f".{note}" if note else ""),
        ]

    rows = [row(estimate) for estimate in summary["estimates"]]
    if summary["true_pf"]:
        rows.insert(0, row(summary["true_pf"] | {"model": "original", "method": "True pf"}))
    return Table(
        *_numbered(summary, "results", "estimates", f"Reliability results: {summary['title']}"),
        [*header, *(["Published pf"] if has_paper else []), "Status"],
        rows,
        "Rows of the original model are compared with its MCS, direct rows with MCS-Z, and GQ "
        "rows with MCS-GQ. Eq. 11 is the exact mean of pf over the surrogate's uncertainty.",
    )


def _uncertainty(summary: Json) -> Table:
    published = ["pf", "std", "cov"] if summary["published"] else []
    styles = {"pf": ".4e", "std": ".4e", "cov": ".4g"}

    def row(estimate: Json) -> list[Cell]:
        paper = estimate["published"] or {}
        paper = paper if paper.get("std") is not None else {}
        return [
            METHOD_NAMES[estimate["method"]],
            *(Number(estimate[name], style) for name, style in styles.items()),
            *(Number(paper.get(name), styles[name]) for name in published),
            estimate["status"],
        ]

    header = ["Method", "Mean of conditional pf", "Standard deviation", "cov"]
    title = f"Effects of model uncertainty: {summary['title']}"
    return Table(
        *_numbered(summary, "uncertainty", "uncertainty", title),
        [*header, *(f"Published {name}" for name in published), "Status"],
        [row(estimate) for estimate in summary["estimates"] if estimate["method"].endswith("-gq")],
        "The cov is what the surrogate believes of its own error. The verdict checks that belief.",
    )


def _nodes(summary: Json) -> Table:
    names = {"form": "FORM", "breitung": "Breitung", "tvedt": "Tvedt", "sampled": "Sampled"}
    if any(node["combined"] is not None for node in summary["nodes"]):
        names["combined"] = "All design points"
    rows: list[list[Cell]] = [
        [
            Number(node["u"], "+.3f"),
            Number(node["weight"], ".3e"),
            Number(node["beta"], ".4f"),
            *(_probability(node[name]) for name in names),
            node["status"],
        ]
        for node in summary["nodes"]
    ]
    header = ["u", "Weight", "β", *names.values(), "Status"]
    return Table("nodes", "Conditional pf, w(u), at each Gauss-Hermite node", header, rows)


def _inputs(summary: Json) -> Table:
    nearest = summary["design_points"][0]["x"] if summary["design_points"] else {}
    rows: list[list[Cell]] = [
        [
            name,
            variable["unit"] or "",
            variable["distribution"],
            Number(variable["mean"], ".6g"),
            Number(variable["std"], ".6g"),
            Number(nearest.get(name), ".6g"),
            Number(summary["importance"].get(name), ".3f"),
        ]
        for name, variable in summary["variables"].items()
    ]
    header = ["Variable", "Unit", "Distribution", "Mean", "Std", "Design point", "Importance"]
    note = "The design point is the likeliest failure of the surrogate's mean."
    return Table("variables", "Random variables", header, rows, note)


def _mesh(summary: Json) -> Table:
    levels = (summary["error_budget"]["mesh"] or {}).get("levels", [])
    rows: list[list[Cell]] = [
        [
            Number(level["refinement"], ".3g"),
            Number(level["unknowns"], ",d"),
            Number(level["limit_state"], ".5e"),
            _probability(level["pf"]),
            level["status"],
        ]
        for level in levels
    ]
    header = ["Element size divided by", "Unknowns", "Limit state", "pf", "Status"]
    return Table("mesh", "The mesh check, at the design point", header, rows)


def _failed_runs(summary: Json) -> Table:
    names = list(summary["variables"])
    rows: list[list[Cell]] = [
        [*(Number(run["point"][name], ".6g") for name in names), run["cause"], run["log"] or ""]
        for run in summary["failed_runs"]["runs"]
    ]
    return Table("failed-runs", "Model runs that failed", [*names, "Cause", "Log"], rows)
