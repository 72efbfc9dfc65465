"""Builds the mesh that a description asks for."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from fea.bracket import Bracket
from fea.errors import FeaError
from fea.fineness import Coarse, Fineness
from fea.geo_text import geometry_only, read_script
from fea.mesh import Mesh
from fea.meshing import mesh_bracket, mesh_geo, mesh_step, read_msh
from ghqrm.language.errors import RunFailed

if TYPE_CHECKING:
    from ghqrm.models.fea.part import Shape

RETRIES = (1, 4, 16)  # times the unknowns of a coarse mesh, which may be too coarse for a wall

Files = Callable[[str], Path]  # where the file with this hash lies


def build(shape: "Shape", frozen: Path, target: Path) -> dict[str, int]:
    try:
        with mesher(shape, frozen.joinpath) as make:
            mesh = make(shape["element_size"]) if "element_size" in shape else coarse(make, shape)
    except FeaError as error:
        raise RunFailed(str(error)) from None
    mesh.save(target)
    size = {"unknowns": mesh.unknowns, "elements": len(mesh.tetrahedra)}
    return size | ({"if_straight": mesh.unknowns_if_straight} if mesh.unknowns_if_straight else {})


def coarse(make: Callable[[Fineness], Mesh], shape: "Shape") -> Mesh:
    *first, last = (Coarse(factor * shape.get("unknowns", 0)) for factor in RETRIES)
    for fineness in first if shape["kind"] != "msh" else ():
        with suppress(FeaError):
            return make(fineness)
    return make(last)


@contextmanager
def mesher(shape: "Shape", files: Files) -> Iterator[Callable[[Fineness], Mesh]]:
    """A finished mesh is the same at any fineness."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = _main_folder(shape, Path(scratch))
        path = _restore(shape["file"], files, folder) if "file" in shape else folder
        for file in shape.get("includes", []):
            _restore(file, files, folder)

        def make(fineness: Fineness) -> Mesh:
            try:
                return _mesh(shape, path, fineness)
            except FeaError as error:
                raise FeaError(str(error).replace(f"{folder}/", "")) from None

        yield make


def _mesh(shape: "Shape", path: Path, fineness: Fineness) -> Mesh:
    if shape["kind"] == "msh":
        return read_msh(path)
    if shape["kind"] == "bracket":
        return mesh_bracket(Bracket(**shape["bracket"]), fineness)
    if shape["kind"] == "step":
        return mesh_step(path, shape["length_unit"], fineness)
    return mesh_geo(path, shape["parameters"], fineness)


def _main_folder(description: "Shape", scratch: Path) -> Path:
    """Deep enough that an included ../file still lies in `scratch`."""
    climbs = [Path(file["name"]).parts.count("..") for file in description.get("includes", [])]
    return scratch.joinpath(*["part"] * max(climbs, default=0))


def _restore(file: dict[str, str], files: Files, folder: Path) -> Path:
    """Gives a frozen file its name back, as gmsh goes by that."""
    source, path = files(file["sha256"]), folder / file["name"]
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix.lower() == ".geo":
        path.write_text(geometry_only(read_script(source)), encoding="utf-8")
    else:
        shutil.copyfile(source, path)
    return path
