"""Keeps each study's plan between calls, so that a run with nothing to do starts at once."""

import shutil
from pathlib import Path

from ghqrm.errors import StudyError
from ghqrm.files import Json, file_digest, read_json_if_whole, replacing, write_json
from ghqrm.layout import Results
from ghqrm.planning.fingerprints import whole_source


def current_plan(study_file: Path, results: Results) -> Json:
    """The plan for the study as it is now, with a frozen copy of each file that it names."""
    cache = results.plan(study_file.stem)
    plan = read_json_if_whole(cache)
    source = {"code": whole_source(), "path": str(study_file), "sha256": file_digest(study_file)}
    if not (plan and plan["source"] == source and _lists_its_files(plan) and _unchanged(plan)):
        from ghqrm.planning.prepare import prepare  # slow to import

        plan = prepare(study_file, results) | {"source": source}
        if not _unchanged(plan):
            raise StudyError(f"{study_file} changed while it was being read. Run again.")
        write_json(cache, plan)
    for file in plan["files"]:
        _freeze(Path(file["path"]), results.frozen / file["sha256"])
    return plan


def _lists_its_files(plan: Json) -> bool:
    """A folder of a user's model may have gained a file, which only reading the study shows."""
    return plan["study"]["model"]["kind"] not in ("python", "command")


def _unchanged(plan: Json) -> bool:
    files = [plan["source"], *plan["files"]]
    return all(file_digest(Path(file["path"])) == file["sha256"] for file in files)


def _freeze(original: Path, copy: Path) -> None:
    if copy.exists() and copy.stat().st_size == original.stat().st_size:
        return
    with replacing(copy) as scratch:
        shutil.copy(original, scratch)
        if file_digest(scratch) != copy.name:
            raise StudyError(f"{original} changed while it was being read. Run again.")
