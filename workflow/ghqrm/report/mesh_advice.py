"""What the mesh adds to the verdict, and what to do about it."""

from collections.abc import Iterator

from ghqrm.language.wording import percent
from ghqrm.report.summary import Learning, MeshCheck, Summary

TOLERANCE = 0.05  # a share of pf that is worth acting on, if the study names none
MOST_LEFT = 0.25  # of pf, as for the surrogate's own half-width
SIZE_LIMIT = "size limit"


def tolerance_of(learning: Learning | None) -> float:
    return learning.tolerance if learning else TOLERANCE


def is_singular(mesh: MeshCheck | None) -> bool:
    return bool(mesh and any(each.singular for each in mesh.responses))


def reasons(mesh: MeshCheck, tolerance: float) -> Iterator[str]:
    left = mesh.left or 0.0
    if is_singular(mesh):
        yield f"The response {mesh.status}. So pf describes a mesh, and not the part."
    elif mesh.status != "ok":
        yield f"The mesh's error is unknown, and can be large: {mesh.status}."
    elif mesh.adapted and left > MOST_LEFT:
        yield f"The mesh leaves pf uncertain by {percent(left, False)}{_cause(mesh)}."
    elif not mesh.adapted and _moves_pf(mesh, tolerance):
        amount = (
            "hides a failure"
            if mesh.effect is None
            else f"moves pf: the part's is {percent(mesh.effect)} from this mesh's"
        )
        yield f"The mesh {amount}."
    elif not mesh.adapted and left > 2 * tolerance:
        yield f"The mesh's error is known only to ±{percent(left, False)} of pf{_cause(mesh)}."


def warnings(summary: Summary) -> Iterator[str]:
    if not (mesh := summary.error_budget.mesh) or mesh.status != "ok":
        return
    if (
        mesh.adapted
        and mesh.obstacle
        and tolerance_of(summary.learning) < (left := mesh.left or 0.0) <= MOST_LEFT
    ):
        share = percent(left, signed=False)
        yield f"The mesh still leaves ±{share} of pf{_cause(mesh)}. The interval is wider for it."
    quiet = {each.response: each.quiet_edge for each in reversed(mesh.responses)}
    for name, edge in quiet.items():
        if edge:
            yield (
                f"The response {name} takes in {edge}. An elastic stress may have no limit there, "
                "but it stayed under half the peak, and was not followed."
            )


def steps(summary: Summary) -> list[str]:
    mesh, tolerance = summary.error_budget.mesh, tolerance_of(summary.learning)
    if not mesh:
        return []
    if is_singular(mesh):
        return ["Model the real radius or joint there, or read the stress on a face away from it."]
    if SIZE_LIMIT in (mesh.obstacle or "") and (
        mesh.status != "ok" or (mesh.left or 0.0) > tolerance
    ):
        return ["Finer meshes: raise analysis.max_unknowns, or use the part's symmetry."]
    if mesh.status == "ok" and not mesh.adapted and _moves_pf(mesh, tolerance):
        return ["Leave out element_size, and the answer will be the part's."]
    if mesh.status != "ok" and not mesh.point:
        return ["Check the mesh: that takes the part's geometry, and analysis.mesh_check."]
    return []


def _moves_pf(mesh: MeshCheck, tolerance: float) -> bool:
    return bool(mesh.corrected_pf) if mesh.effect is None else abs(mesh.effect) > tolerance


def _cause(mesh: MeshCheck) -> str:
    return f": {mesh.obstacle}" if mesh.obstacle else ""
