"""The report's tables of the levels of fidelity."""

from ghqrm.language.names import listing
from ghqrm.report.level_text import label
from ghqrm.report.number_format import COUNT, FACTOR, QUANTITY
from ghqrm.report.records.fidelity import Example, Levels
from ghqrm.report.tabular import Column, Table, unit_column
from ghqrm.report.units import Units
from reliability.events.names import ONLY


def level_tables(found: Levels, units: Units) -> list[Table]:
    example = [_example(found, found.example, units)] if found.example else []
    return [_levels(found, units), _changes(found, units), *example]


def _responses(names: list[str], units: Units) -> list[Column]:
    shown = ["Limit state" if name == ONLY else name for name in names]
    return [Column("Response", shown), *unit_column(map(units.names.get, names))]


def _example(found: Levels, example: Example, units: Units) -> Table:
    names = list(example.values)
    columns = _responses(names, units) + [
        Column(f"At {label(found, level)}", [example.values[n][place] for n in names], QUANTITY)
        for place, level in enumerate(found.levels)
    ]
    if example.converged:
        columns.append(Column("Converged", [example.converged.get(n) for n in names], QUANTITY))
    note = f"These are the runs {listing(str(row + 1) for row in example.runs)}."
    return Table("level-example", "One point at every level", columns, note)


def _levels(found: Levels, units: Units) -> Table:
    rows, name = found.levels, found.constant
    columns = [
        Column(name, [row.value for row in rows], QUANTITY, units.names.get(name)),
        Column("Runs", [row.runs for row in rows], COUNT),
        Column("Cost of one run", [row.cost for row in rows], FACTOR),
        Column("Cost of all", [row.cost * row.runs for row in rows], FACTOR),
        Column("Used by the surrogate", ["yes" if row.is_used else "no" for row in rows]),
    ]
    note = "The costs are those that the study states, in runs of the last level."
    return Table("levels", "The levels of fidelity", columns, note)


def _changes(found: Levels, units: Units) -> Table:
    rows, name = found.changes, found.constant
    columns = [
        *_responses([row.response for row in rows], units),
        Column(f"Finer {name}", [row.level for row in rows], QUANTITY),
        Column("Points", [row.points for row in rows], COUNT),
        Column("Changes range from", [row.least for row in rows], QUANTITY),
        Column("To", [row.most for row in rows], QUANTITY),
    ]
    note = "A change is the value at this level less that at the level before, at the same point."
    if found.extrapolate:
        columns.append(Column("Observed order", [row.order for row in rows], FACTOR))
        columns.append(Column("Change still to come", [row.remainder for row in rows], FACTOR))
        note += (
            " The change still to come, up to the converged value, is a multiple of the last "
            "change, by Richardson extrapolation. A negligible last change has no order."
        )
    return Table("level-changes", "How the levels differ", columns, note)
