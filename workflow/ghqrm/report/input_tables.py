"""The report's tables of what went in: variables, constants, the model and the limit states."""

from collections.abc import Mapping
from typing import Any

from msgspec import convert

from ghqrm.report.input_text import copula_text, shown, stated_parameters
from ghqrm.report.life_text import timeline_of
from ghqrm.report.model_text import model_rows
from ghqrm.report.number_format import BETA, FACTOR, PROBABILITY, QUANTITY, quantity
from ghqrm.report.one_run_text import mode_label
from ghqrm.report.records.inputs import Measurements, Variable
from ghqrm.report.summary import Summary
from ghqrm.report.tabular import Column, Table, unit_column
from ghqrm.report.units import Units
from ghqrm.study.problem import Distributions
from reliability.events.names import ONLY
from reliability.learning.levels import beta_of

Keys = Mapping[str, Any]

MOST_VALUES = 200


def input_tables(summary: Summary, units: Units) -> list[Table]:
    own = [_inputs(summary), _correlation(summary), _copulas(summary)]
    own += [make(summary, units) for make in (_constants, _model, _limit_states)]
    return [*own, *(_families(each, number) for number, each in enumerate(summary.measured, 1))]


def _inputs(summary: Summary) -> Table:
    rows, specs = summary.variables.values(), summary.settings["variables"]
    time_unit = timeline.unit if (timeline := timeline_of(summary)) else None
    meanings = [Column("Meaning", [row.description or "" for row in rows])]
    columns = [
        Column("Variable", summary.variables),
        *meanings * any(row.description for row in rows),
        Column("Unit", [row.unit or "" for row in rows]),
        Column(
            "Distribution",
            [_distribution(specs[n], v, time_unit) for n, v in summary.variables.items()],
        ),
        Column("Mean", [row.mean for row in rows], QUANTITY),
        Column("Std", [row.std for row in rows], QUANTITY),
        Column("5%", [row.low for row in rows], QUANTITY),
        Column("95%", [row.high for row in rows], QUANTITY),
    ]
    note = "FORM, design values, α and partial factors are left out, since a variable is discrete."
    is_left_out = summary.has_limit_state and any(row.is_discrete for row in rows)
    return Table("inputs", "Random variables", columns, note * is_left_out)


def _distribution(spec: Keys, variable: Variable, time_unit: str | None) -> str:
    words, unit = (
        [spec["distribution"], *stated_parameters(spec, variable.is_discrete)],
        variable.unit,
    )
    for key, name in (("lower", "from"), ("upper", "up to"), ("shift", "shifted by")):
        words += [f"{name} {shown(spec[key], unit)}"] if key in spec else []
    if "truncate" in spec:
        sides, ends = {"lower": "below", "upper": "above"}, spec["truncate"]
        limits = [
            f"{sides[key]} {shown(ends[key], unit)}" for key in sides if ends.get(key) is not None
        ]
        words.append(f"truncated {' and '.join(limits)}")
    words += [f"from {len(spec['data'])} measured values"] if "data" in spec else []
    words += [f"renewed every {quantity(spec['renewed'], time_unit)}"] if "renewed" in spec else []
    if "characteristic" in spec:
        words.append(f"characteristic value {quantity(spec['characteristic'], unit)}")
    if "fractile" in spec:
        words.append(f"characteristic fractile {quantity(spec['fractile'])}")
    return ", ".join(words)


def _correlation(summary: Summary) -> Table:
    rows = summary.settings["correlation"]
    columns = [
        Column("Variables", [f"{first} and {second}" for first, second, _ in rows]),
        Column("Correlation", [row[2] for row in rows], FACTOR),
    ]
    is_all = len(convert(summary.settings, Distributions).pairs) == len(rows)
    return Table(
        "correlation", "Correlations", columns, "All other pairs are independent." * is_all
    )


def _copulas(summary: Summary) -> Table:
    rows = summary.settings.get("copulas", [])
    columns = [
        Column("Variables", [" and ".join(row["between"]) for row in rows]),
        Column("Dependence", map(copula_text, rows)),
    ]
    return Table("copulas", "Copulas", columns)


def _constants(summary: Summary, units: Units) -> Table:
    roles = {name: f"from {text}" for name, text in summary.constant_formulas.items()}
    roles |= {str(summary.swept): "swept"}
    if timeline := timeline_of(summary):
        roles[timeline.name] = f"the time, at its end; the step is {quantity(timeline.step)}"
    if summary.fidelity:
        roles[summary.fidelity.constant] = "the last level of fidelity"
    roles |= dict.fromkeys(summary.optimum.values if summary.optimum else (), "optimised")
    columns = [
        Column("Constant", summary.constants),
        Column("Value", summary.constants.values(), QUANTITY),
        *unit_column(map(units.names.get, summary.constants)),
        Column("Note", [roles.get(name, "") for name in summary.constants]),
    ]
    return Table("constants", "Constants", columns)


def _limit_states(summary: Summary, units: Units) -> Table:
    written, cut_sets = summary.settings["limit_state"], summary.settings.get("system") or []
    modes = written if isinstance(written, dict) else {ONLY: written}
    note = "Failure is a margin below 0."
    if isinstance(cut_sets, dict):
        note += f" The system fails if at least {cut_sets['at_least']} of the modes do."
    elif len(modes) > 1:
        ways = (
            " and ".join(names) + (" all fail" if names[1:] else " fails") for names in cut_sets
        )
        is_series = len(cut_sets) == len(modes) and all(len(names) == 1 for names in cut_sets)
        note += f" The system fails if {'any mode does' if is_series else ', or if '.join(ways)}."
    if singular := summary.singular:
        note = "Failure is a margin below 0. A mode with a singular stress is not assessed."
        modes = modes | singular.modes if singular.other_modes else modes
    columns = [Column("Mode", map(mode_label, modes)), Column("Margin", modes.values())]
    columns += unit_column(map(units.modes.get, modes))
    return Table("limit-states", "Limit states", columns, note)


def _model(summary: Summary, units: Units) -> Table:
    labels, words = zip(*model_rows(summary, units), strict=True)
    description = Column("Description", words, released="As given", is_literal=True)
    return Table("model", "The model", [Column("Item", labels), description])


def _families(found: Measurements, number: int) -> Table:
    rows = found.families
    notes = ("used by the study" if r.chosen else "" if r.allowed else "ruled out" for r in rows)
    columns = [
        Column("Family", [row.name for row in rows]),
        Column("Log-likelihood below the best", [row.behind for row in rows], FACTOR),
        Column("pf", [row.pf for row in rows], PROBABILITY),
        Column("Lower 95% bound", [row.lower for row in rows], PROBABILITY),
        Column("Upper 95% bound", [row.upper for row in rows], PROBABILITY),
        Column("β", [beta_of(row.pf) if row.pf else None for row in rows], BETA),
        Column("Note", list(notes)),
    ]
    note = (
        "A family is ruled out if its log-likelihood is more than 3 below the best. Each pf "
        "includes the statistical uncertainty of the fitted parameters. The verdict applies "
        "only to the family that the study uses. Each row is sampled anew, so that family's may "
        "differ slightly from the answer."
    )
    shown = ", ".join(quantity(value) for value in found.values[:MOST_VALUES])
    note = f"The values: {shown}{', ...' * (len(found.values) > MOST_VALUES)}. {note}"
    title = f"The {len(found.values)} measured values of {found.variable}: pf by family"
    return Table(f"families-{number}", title, columns, note)
