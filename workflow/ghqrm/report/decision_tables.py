"""The report's tables of the targets, the design values, the optimum and the curve."""

from ghqrm.language.names import listing
from ghqrm.report.decision_text import OUTCOMES, objective
from ghqrm.report.number_format import BETA, COUNT, PROBABILITY, QUANTITY, quantity
from ghqrm.report.records.answer import TargetRow
from ghqrm.report.records.design import Optimum
from ghqrm.report.summary import Summary
from ghqrm.report.tabular import Column, Table, unit_column
from ghqrm.report.units import Units
from reliability.events.names import ONLY
from reliability.learning.levels import beta_of
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.tuning import TUNING


def decision_tables(summary: Summary, units: Units) -> list[Table]:
    tables = [_targets(summary), _curve(summary, units)]
    if optimum := summary.optimum:
        tables += [_optimum(summary, optimum, units), _confirmations(optimum, units)]
    return tables


def _found(pf: float | None) -> float | None:
    return pf if pf and pf >= NEGLIGIBLE_PF else None


def _beta(pf: float | None) -> float | None:
    return beta_of(pf) if pf and NEGLIGIBLE_PF <= pf <= 1 - NEGLIGIBLE_PF else None


def _has_lower(row: TargetRow) -> bool:
    return row.met is False if row.pf is None else not (row.is_bound and row.upper < row.target_pf)


def _has_upper(row: TargetRow) -> bool:
    return row.pf is not None and not (row.is_bound and row.lower > row.target_pf)


def _targets(summary: Summary) -> Table:
    rows = summary.targets
    columns = [
        Column("Applies to", [row.mode or "The system" for row in rows]),
        Column("Target β", [row.target_beta for row in rows], BETA),
        Column("β", [_beta(row.pf) for row in rows], BETA),
        Column("Target pf", [row.target_pf for row in rows], PROBABILITY),
        Column("pf", [_found(row.pf) for row in rows], PROBABILITY),
        Column(
            "pf, lower bound",
            [r.lower if _has_lower(r) else None for r in rows],
            PROBABILITY,
        ),
        Column(
            "pf, upper bound",
            [r.upper if _has_upper(r) else None for r in rows],
            PROBABILITY,
        ),
        Column("Decision", [OUTCOMES[row.met] for row in rows]),
    ]
    note = (
        "pf = Φ(−β). A target is met if the whole 95% interval of pf lies at or below the "
        "target pf."
    )
    if any(row.per_step for row in rows):
        note += " The target is for each step to come, so pf is that of the worst step."
    if any(row.is_bound for row in rows):
        note += (
            " Where pf is far from its target, only the bound nearer to the target is checked and "
            "shown. An upper bound then also allows for a failure region that the runs have missed."
        )
    if (mesh := summary.error_budget.mesh) and mesh.corrected_range and not mesh.adapted:
        note += " These bounds include the error of the study's mesh."
    if any(run.collapsed for run in summary.failed_runs.runs):
        note += " A collapse counts against every target."
    return Table("targets", "Targets", columns, note)


def _optimum(summary: Summary, optimum: Optimum, units: Units) -> Table:
    over = summary.settings["optimise"]["over"]

    def offer(entry: list[str] | dict[str, list[str]]) -> str:
        if isinstance(entry, list) and len(entry) == 2:
            return " to ".join(entry)
        return ", ".join(entry["values"] if isinstance(entry, dict) else entry)

    columns = [
        Column("Constant", optimum.values),
        Column("Value", optimum.values.values(), QUANTITY),
        *unit_column(map(units.names.get, optimum.values)),
        Column("Chosen from", [offer(over[name]) for name in optimum.values]),
        Column("At a bound", [optimum.bounds.get(name, "") for name in optimum.values]),
    ]
    what = "The value to maximise" if optimum.is_maximum else "The cost"
    note = f"{what}, {objective(summary)}, is {quantity(optimum.cost)}."
    note += f" The design is subject to {listing(summary.subject_to)}." * bool(summary.subject_to)
    if optimum.feasible and not summary.sampling:
        which = "design" + " that meets the target" * bool(summary.targets)
        beyond = "gives more" if optimum.is_maximum else "costs less"
        note += (
            f" According to the surrogate, no {which} {beyond} than {quantity(optimum.least_cost)}."
        )
    return Table("optimum", "The design", columns, note)


def _confirmations(optimum: Optimum, units: Units) -> Table:
    rows = optimum.confirmations
    columns = [
        Column("Run", [row.run + 1 for row in rows], COUNT),
        Column("Applies to", [r.mode if r.mode and r.mode != ONLY else "The system" for r in rows]),
        Column("Margin predicted", [row.predicted for row in rows], QUANTITY),
        Column("Std of the prediction", [row.std for row in rows], QUANTITY),
        Column("Margin from the model", [row.actual for row in rows], QUANTITY),
        *unit_column(units.modes.get(row.mode or ONLY) for row in rows),
        Column("Agrees", ["yes" if row.agrees else "no" for row in rows]),
    ]
    note = (
        "Each validation run lies near the design point, and was predicted from the earlier runs "
        f"only. It agrees if its responses lie within {TUNING.certainty:g} standard deviations of "
        "their predictions, or if the difference is too small to move the failure surface."
    )
    return Table("confirmation", "Validation runs at this design", columns, note)


def _curve(summary: Summary, units: Units) -> Table:
    points = summary.curve or []
    reasons = list(dict.fromkeys(reason for point in points for reason in point.reasons))
    marks = [", ".join(str(reasons.index(each) + 1) for each in p.reasons) for p in points]
    columns = [
        Column(
            summary.swept or "",
            [point.value for point in points],
            QUANTITY,
            units.names.get(summary.swept or ""),
        ),
        Column("pf", [_found(point.pf) for point in points], PROBABILITY),
        Column("Lower 95% bound", [_found(point.lower) for point in points], PROBABILITY),
        Column("Upper 95% bound", [point.upper for point in points], PROBABILITY),
        Column("β", [_beta(point.pf) for point in points], BETA),
        Column("Within the tolerance", [f"no ({each})" if each else "yes" for each in marks]),
    ]
    if summary.service:
        decisions = [OUTCOMES[point.meets_target] if summary.targets else "" for point in points]
        columns[-1:-1] = [
            Column("pf of the worst step", [_found(p.step_pf) for p in points], PROBABILITY),
            Column("Target", decisions),
            Column("pf in the test", [_found(point.test_pf) for point in points], PROBABILITY),
        ]
    note = " ".join(f"({number}) {reason}" for number, reason in enumerate(reasons, 1))
    return Table("curve", f"pf against {summary.swept}", columns, note)
