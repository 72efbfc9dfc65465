"""Builds the mesh that a description asks for."""

import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from fea.bracket import Bracket
from fea.errors import FeaError
from fea.geo_text import geometry_only, read_script
from fea.mesh import Mesh
from fea.meshing import mesh_bracket, mesh_geo, mesh_step, read_msh
from ghqrm.language.errors import RunFailed

if TYPE_CHECKING:
    from ghqrm.models.fea.part import Shape


def build(mesh_description: "Shape", frozen: Path, target: Path) -> dict[str, int]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = _main_folder(mesh_description, Path(scratch))
        try:
            mesh = _mesh(mesh_description, frozen, folder)
        except FeaError as error:
            raise RunFailed(str(error).replace(f"{folder}/", "")) from None
    mesh.save(target)
    return {"unknowns": mesh.unknowns, "elements": len(mesh.tetrahedra)}


def _mesh(description: "Shape", frozen: Path, folder: Path) -> Mesh:
    if description["kind"] == "msh":
        return read_msh(_restore(description["file"], frozen, folder))
    fineness = description["element_size"], description["refinement"]
    if description["kind"] == "bracket":
        return mesh_bracket(Bracket(**description["bracket"]), *fineness)
    path = _restore(description["file"], frozen, folder)
    if description["kind"] == "step":
        return mesh_step(path, description["length_unit"], *fineness)
    for file in description["includes"]:
        _restore(file, frozen, folder)
    return mesh_geo(path, description["parameters"], *fineness)


def _main_folder(description: "Shape", scratch: Path) -> Path:
    """Deep enough that an included ../file still lies in `scratch`."""
    climbs = [Path(file["name"]).parts.count("..") for file in description.get("includes", [])]
    return scratch.joinpath(*["part"] * max(climbs, default=0))


def _restore(file: dict[str, str], frozen: Path, folder: Path) -> Path:
    """Gives a frozen file its name back, as gmsh goes by that."""
    source, path = frozen / file["sha256"], folder / file["name"]
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix.lower() == ".geo":
        path.write_text(geometry_only(read_script(source)), encoding="utf-8")
    else:
        shutil.copyfile(source, path)
    return path
