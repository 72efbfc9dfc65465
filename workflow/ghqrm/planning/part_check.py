"""Finds the mistakes that only a study's part can show, before any solve."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fea.errors import FeaError
from ghqrm.language.document import read_document
from ghqrm.language.errors import StudyError
from ghqrm.language.fields import Mistake
from ghqrm.language.names import listing
from ghqrm.language.wording import curvature_warning
from ghqrm.models.fea.describe import describe
from ghqrm.models.fea.libraries import gmsh_problem
from ghqrm.models.fea.part import PART_LOADS, FeaRun, File, Part
from ghqrm.study.record import Study

MAY_RUN = "The faces are not checked, since the script can run a program. `ghqrm faces` runs it."


def at_medians(study: Study, part: Part) -> FeaRun:
    inputs = study.inputs.build()
    medians = zip(
        inputs.names, inputs.to_physical(np.zeros(inputs.dimension)).tolist(), strict=True
    )
    return describe(part, study.limit_state.constants | dict(medians))


def check_part(study_file: Path, study: Study, files: Sequence[File], is_quick: bool) -> list[str]:
    """Says what was chosen, and adds to the study's warnings. A run's own jobs report the rest."""
    if not study.model.part or gmsh_problem():
        return []
    from ghqrm.models.fea import solve, survey

    part = study.model.part
    own = {file["sha256"] for file in filter(None, [part["file"], *part["includes"]])}
    if not all(survey.is_harmless(file) for file in files if file["sha256"] in own):
        return [MAY_RUN]
    try:
        description = at_medians(study, part)
        mesh = survey.surveyed(description["mesh"], files, is_quick)
    except (FeaError, StudyError) as error:
        cause = f"part cannot be meshed at the medians: {error}"
        if is_quick or not study.options.stops:
            return [f"Warning: The {cause}"]
        raise read_document(study_file).error(("model", "fea"), f"the {cause}") from None
    problem = solve.problem_of(description["problem"])
    try:
        survey.check_size(mesh, description["mesh"])
        chosen = survey.choices(mesh, problem)
    except Mistake as mistake:
        keys = ("model", "fea", *mistake.keys)
        raise read_document(study_file).error(keys, str(mistake)) from None
    study.warnings.extend([*survey.overlaps(chosen), *survey.still_responses(problem, chosen)])
    if is_quick:
        return []
    study.warnings.extend(curvature_warning(mesh.unknowns, mesh.unknowns_if_straight))
    whole = [kind for load in part["loads"] for kind in PART_LOADS if load[kind] is not None]
    on_part = [f"Loads on the whole part: {listing(whole)}."] * bool(whole)
    return [*survey.materials(mesh, problem), *survey.described(mesh, chosen), *on_part]
