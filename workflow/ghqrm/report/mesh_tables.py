"""The report's tables of the mesh check."""

from ghqrm.language.wording import rough_point
from ghqrm.report.summary import MeshCheck, Summary
from ghqrm.report.tabular import Column, Table


def mesh_tables(summary: Summary) -> list[Table]:
    mesh = summary.error_budget.mesh
    return [_levels(mesh, len(summary.modes)), _responses(mesh)] if mesh and mesh.responses else []


def _levels(mesh: MeshCheck, modes: int) -> Table:
    levels = mesh.levels
    columns = [
        Column("Mesh", ["That of the runs", *(f"Step {n}" for n in range(1, len(levels)))]),
        Column("Unknowns", [level.unknowns for level in levels], ",d"),
        *(Column(name, [each.values[name] for each in levels], ".6g") for name in levels[0].values),
        *[Column("Limit state", [level.limit_state for level in levels], ".5e")] * (modes < 2),
        Column("pf", [level.pf for level in levels], ".3e"),
    ]
    note = (
        f"At {rough_point(mesh.responses[0].point)}, where the mesh's relative error stands for "
        "that at the design point. Each pf is as if all runs had that mesh."
    )
    return Table("mesh", "The meshes", columns, note)


def _responses(mesh: MeshCheck) -> Table:
    rows = mesh.responses
    notes = [
        f"no limit at {row.edge}, at {row.place}" if row.singular else row.place for row in rows
    ]
    columns = [
        Column("Response", [row.response for row in rows]),
        Column("At", [rough_point(row.point) for row in rows]),
        Column("On the mesh of the runs", [row.coarse for row in rows], ".6g"),
        Column("For the part", [None if row.singular else row.fine for row in rows], ".6g"),
        Column("Error left (%)", [row.error and 100 * row.error for row in rows], ".2g"),
        Column("Unknowns", [row.unknowns for row in rows], ",d"),
        Column("Peak", [note or "" for note in notes]),
    ]
    return Table("mesh-responses", "What each response tends to on finer meshes", columns)
