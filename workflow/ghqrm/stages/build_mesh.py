"""Stage: mesh one geometry, unless the store already holds the mesh."""

from msgspec import convert, to_builtins

from ghqrm.errors import RunFailed, UserError
from ghqrm.files import Json, lock
from ghqrm.ledger import Ledger, RunOptions
from ghqrm.models import machine
from ghqrm.models.context import MESH_FILE
from ghqrm.models.fea.libraries import gmsh_problem
from ghqrm.models.outcome import Outcome
from ghqrm.stages.task import Job
from ghqrm.store import Store, clear_attempt, new_attempt


def run(job: Job) -> Json:
    key = job.settings["key"]
    ledger = Ledger(job.results, Store.of_meshes(job.results), convert(job.options, RunOptions))
    with lock(job.results.lock(key), wait=True):
        outcome = ledger.outcome(key) or _build(job, ledger, key)
    if outcome.failure and ledger.options.stops:
        raise UserError(f"meshing failed: {outcome.failure}")
    return {key: to_builtins(outcome)}


def _build(job: Job, ledger: Ledger, key: str) -> Outcome:
    if problem := gmsh_problem():
        raise UserError(problem)
    from ghqrm.models.fea.mesh import build

    folder, description = new_attempt(job.results, key), job.settings["description"]
    try:
        size = build(description, job.results.frozen, folder / MESH_FILE)
        print(size)
        return ledger.keep(key, {"description": description, "values": size}, folder, [MESH_FILE])
    except RunFailed as error:
        machine.check_words(str(error), has_failed=True)
        failed = Outcome(failure=str(error))
        return ledger.keep_failure(key, {"description": description}, failed, failed)
    finally:
        clear_attempt(folder)
