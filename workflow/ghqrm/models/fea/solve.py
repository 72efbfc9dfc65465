"""One finite-element solve, on a mesh that is already built."""

import math

from fea.errors import FeaError
from fea.faces import label, select
from fea.mesh import Mesh, position
from fea.problem import Load, Material, Response, Support
from fea.solver import solve
from ghqrm.language.errors import RunFailed
from ghqrm.models.context import FIELD_FILE, RunContext
from ghqrm.models.fea.field import save_field
from ghqrm.models.fea.part import FeaRun, Problem


def execute(description: FeaRun, context: RunContext) -> dict[str, float]:
    assert context.mesh, "an fea run needs its mesh"
    try:
        values = _run(description["problem"], Mesh.load(context.mesh), context)
    except FeaError as error:
        raise RunFailed(str(error)) from None
    for name, value in values.items():
        if not math.isfinite(value):
            raise RunFailed(f"the response {name} is {value}")
    return values


def _run(problem: Problem, mesh: Mesh, context: RunContext) -> dict[str, float]:
    supports = [Support(**support) for support in problem["supports"]]
    loads = [Load(**load) for load in problem["loads"]]
    responses = {name: Response(**entry) for name, entry in problem["responses"].items()}
    with context.log.open("a", encoding="utf-8") as log:
        print(f"{len(mesh.tetrahedra):,} elements, {mesh.unknowns:,} unknowns", file=log)
        # Also finds a response's wrong face before the solve rather than after it.
        entries: list[Support | Load | Response] = [*supports, *loads, *responses.values()]
        for entry in entries:
            if entry.face is not None:
                area = select(mesh, entry.face).area
                kind = type(entry).__name__.lower()
                print(f"{kind} on the face {label(entry.face)}: area {area:.7g}", file=log)
        solution = solve(mesh, Material(**problem["material"]), supports, loads)
        print(f"total reaction: {position(solution.reactions.sum(axis=0))}", file=log)
    save_field(context.folder / FIELD_FILE, solution)
    return {name: solution.measure(response) for name, response in responses.items()}
