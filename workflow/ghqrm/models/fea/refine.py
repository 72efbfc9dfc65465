"""One run that refines its own mesh until its responses have settled."""

from fea.adaptation import Level, adapt
from fea.limits import Limit
from ghqrm.language.errors import UserError
from ghqrm.models.context import MESH_FILE, REFINEMENT_FILE, RunContext
from ghqrm.models.fea import refinement_record
from ghqrm.models.fea.libraries import gmsh_problem
from ghqrm.models.fea.part import FeaRun
from ghqrm.models.fea.solve import finished, problem_of, started
from ghqrm.store.files import write_json


def execute(description: FeaRun, context: RunContext) -> dict[str, float]:
    if cause := gmsh_problem():
        raise UserError(cause)
    from ghqrm.models.fea.mesh import mesher

    problem, aim = problem_of(description["problem"]), description["aim"]
    with (
        started(problem, context) as (mesh, log),
        mesher(description["mesh"], context.frozen.joinpath) as remesh,
    ):

        def tell(level: Level) -> None:
            values = ", ".join(f"{name} = {value:.7g}" for name, value in level.values.items())
            print(f"{level.unknowns:,} unknowns: {values}", file=log, flush=True)

        found, solution = adapt(mesh, remesh, problem, aim["allowed"], aim["most_unknowns"], tell)
        solution.mesh.save(context.folder / MESH_FILE)
        levels = [refinement_record.Level(**vars(level)) for level in found.levels]
        findings = {name: _finding(limit) for name, limit in found.limits.items()}
        write_json(
            context.folder / REFINEMENT_FILE,
            refinement_record.RefinementRecord(levels, findings, found.obstacle),
        )
        values = levels[-1].values | {name: each.value for name, each in found.limits.items()}
        return finished(problem, solution, values, context, log)


def _finding(limit: Limit) -> refinement_record.RefinedResponse:
    peak, quiet = limit.peak, limit.quiet_edge
    return refinement_record.RefinedResponse(
        limit.error,
        limit.is_singular,
        str(peak) if peak else None,
        peak.edge if peak else None,
        f"{quiet.edge} at {quiet}" if quiet else None,
    )
