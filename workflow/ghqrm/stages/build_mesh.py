"""Stage: mesh one geometry, unless the store already holds the mesh."""

from ghqrm import receipts
from ghqrm.errors import RunFailed, UserError
from ghqrm.files import Json, lock
from ghqrm.models.context import MESH_FILE
from ghqrm.models.fea.mesh import build
from ghqrm.stages.task import Job
from ghqrm.store import Store, clear_attempt, new_attempt


def run(job: Job) -> Json:
    store, key = Store.of_meshes(job.results), job.settings["key"]
    with lock(job.results.lock(key), wait=True):
        try:
            record = store.get(key, job.options["not_before"]) or _build(job, store, key)
        except RunFailed as error:
            if job.options["tolerate_failure"]:
                return {key: receipts.failed(str(error), None, job.options)}
            raise UserError(f"meshing failed: {error}") from None
    return {key: receipts.finished(record)}


def _build(job: Job, store: Store, key: str) -> Json:
    folder, description = new_attempt(job.results, key), job.settings["description"]
    try:
        size = build(description, job.results.frozen, folder / MESH_FILE)
        print(size)
        return store.put(key, {"description": description, "values": size}, folder, [MESH_FILE])
    finally:
        clear_attempt(folder)
