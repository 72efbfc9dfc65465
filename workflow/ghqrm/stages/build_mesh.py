"""Mesh one geometry, unless the store already holds the mesh."""

from msgspec import structs

from ghqrm.language.errors import RunFailed, UserError
from ghqrm.models import machine
from ghqrm.models.context import MESH_FILE
from ghqrm.models.fea.libraries import gmsh_problem
from ghqrm.models.ledger import Ledger, RunOptions
from ghqrm.models.outcome import Outcome
from ghqrm.models.runs import Mesh
from ghqrm.stages.job import Job, Receipt
from ghqrm.store.files import lock
from ghqrm.store.layout import Results
from ghqrm.store.records import Store, Stored, clear_attempt, new_attempt


def run(job: Job, mesh: Mesh, options: RunOptions) -> Receipt:
    outcome = meshed(job.results, mesh, options)
    if outcome.failure and options.stops:
        raise UserError(f"meshing failed: {outcome.failure}")
    return Receipt({mesh.key: outcome})


def meshed(results: Results, mesh: Mesh, options: RunOptions) -> Outcome:
    ledger = Ledger(results, Store.of_meshes(results), options)
    with lock(results.lock(mesh.key), wait=True):
        return ledger.outcome(mesh.key) or _build(mesh, ledger)


def _build(mesh: Mesh, ledger: Ledger) -> Outcome:
    if problem := gmsh_problem():
        raise UserError(problem)
    from ghqrm.models.fea.mesh import build

    folder, record = new_attempt(ledger.results, mesh.key), Stored(mesh.key, dict(mesh.description))
    try:
        size = build(mesh.description, ledger.results.frozen, folder / MESH_FILE)
        print(size)
        ledger.store.put(structs.replace(record, values=size), folder, [MESH_FILE])
        return Outcome(dict(size))
    except RunFailed as error:
        machine.check_words(str(error), has_failed=True)
        failed = Outcome(failure=str(error))
        return ledger.keep_failure(record, failed, failed)
    finally:
        clear_attempt(folder)
