"""ghqrm faces: list and draw the faces of a study's part, or of a part's file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fea.errors import FeaError
from fea.mesh import Mesh, position
from ghqrm.cli.bundle import EXAMPLES
from ghqrm.language.errors import StudyError, UserError
from ghqrm.language.names import listing
from ghqrm.models.fea.libraries import gmsh_problem
from ghqrm.models.fea.part import KINDS, File, Shape, kind_of
from ghqrm.planning.part_check import at_medians
from ghqrm.planning.selection import chosen_results, chosen_studies
from ghqrm.store.files import replacing
from ghqrm.study.load import load_study


def faces(name: str, results: str, unit: str, picture: Path | None) -> str:
    if problem := gmsh_problem():
        raise UserError(problem)
    from fea.face_list import list_faces
    from ghqrm.models.fea.survey import face_table, surveyed
    from ghqrm.report.figures.faces import faces_picture

    shape, files = _of_part(Path(name), unit) if kind_of(name) else _of_study(name)
    try:
        mesh = surveyed(shape, files, is_quick=True)
    except FeaError as error:
        raise UserError(f"{name}: {error}") from None
    found, (png, hidden) = list_faces(mesh), faces_picture(mesh)
    picture = picture or chosen_results({"results": results}).root / Path(name).stem / "faces.png"
    with replacing(picture) as scratch:
        scratch.write_bytes(png)
    units = f", in {shape['length_unit']}" if "length_unit" in shape else ""
    lines = [*face_table(found), *_solids(mesh), f"Picture: {picture}"]
    lines += [f"No view shows these: {listing(list(map(str, hidden)))}."] if hidden else []
    lines += [f"Choose one as face: {{id: {found[0].id}}}, or several as a list of ids."]
    return "\n  ".join([f"{Path(name).stem}: {len(found)} faces{units}.", *lines])


def _of_study(name: str) -> tuple[Shape, list[File]]:
    (file,) = chosen_studies({"studies": [name]}, EXAMPLES)
    try:
        study = load_study(file)
    except StudyError as error:
        kinds = f"`ghqrm faces` also takes the part's own file: {', '.join(KINDS)}."
        raise StudyError(f"{error}\n  {kinds}") from None
    if not study.model.part:
        raise UserError(f"{name} has no part: its model is not `fea`.")
    part = study.model.part
    return at_medians(study, part)["mesh"], [*filter(None, [part["file"]]), *part["includes"]]


def _of_part(path: Path, unit: str) -> tuple[Shape, list[File]]:
    if not path.is_file():
        raise UserError(f"There is no file {path}.")
    shape = Shape(
        kind=str(kind_of(path.name)), file={"name": path.name, "sha256": ""}, parameters={}
    )
    shape |= Shape(length_unit=unit) if shape["kind"] == "step" else {}
    return shape, [File(name=path.name, path=str(path), sha256="")]


def _solids(mesh: Mesh) -> Iterator[str]:
    ids = [] if mesh.solids is None else np.unique(mesh.solids).tolist()
    for solid in ids if len(ids) > 1 else ():
        points = mesh.points[mesh.tetrahedra[mesh.solids == solid].ravel()]
        names = ", ".join(name for name, own in mesh.solid_names.items() if solid in own)
        ends = f"{position(points.min(axis=0))} to {position(points.max(axis=0))}"
        yield f"Solid {solid}{f' ({names})' * bool(names)} reaches from {ends}."
