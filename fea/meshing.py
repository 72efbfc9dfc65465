"""Meshes a part in curved ten-node tetrahedra. The same input always gives the same mesh."""

from collections.abc import Mapping
from pathlib import Path

import gmsh
import numpy as np

from fea import geometry
from fea.bracket import Bracket
from fea.errors import FeaError
from fea.extraction import extract, inverted_element, require_tetrahedra
from fea.mesh import Mesh, position
from fea.size import check_unknowns
from fea.size_guard import ADVICE, check_geometry, check_surfaces

# Set after a .geo script has run, so that it cannot change them.
OPTIONS = {
    "General.NumThreads": 1,  # on more, the mesh depends on their timing
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MaxNumThreads3D": 1,
    "General.AbortOnError": 2,  # raise
    "Mesh.ElementOrder": 1,  # raised to 2 once the size is known to be within the limit
    "Mesh.SecondOrderLinear": 0,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.FlexibleTransfinite": 1,  # transfinite curves follow a refinement too
}
ELEMENTS_PER_CIRCLE = (12, 24)  # tried in turn where coarse elements turn inside out on a curve


def mesh_bracket(bracket: Bracket, element_size: float, refinement: float = 1.0) -> Mesh:
    with geometry.session():
        geometry.add_bracket(bracket)
        return _generate(element_size, refinement)


def mesh_geo(
    path: Path, parameters: Mapping[str, float], element_size: float, refinement: float = 1.0
) -> Mesh:
    with geometry.session():
        geometry.add_geo(path, parameters)
        return _generate(element_size, refinement)


def mesh_step(path: Path, unit: str, element_size: float, refinement: float = 1.0) -> Mesh:
    with geometry.session():
        geometry.add_step(path, unit)
        return _generate(element_size, refinement)


def read_msh(path: Path) -> Mesh:
    """A finished mesh. Four-node tetrahedra, far too stiff in bending, get mid-edge nodes."""
    with path.open("rb") as file:
        if not file.read(64).startswith((b"$MeshFormat", b"$Comments")):
            raise FeaError(f"{path.name} is not a gmsh mesh: it does not start with $MeshFormat")
    with geometry.session():
        gmsh.merge(str(path))
        require_tetrahedra()
        if gmsh.model.mesh.getElementsByType(4)[0].size:
            gmsh.model.mesh.setOrder(2)
        check_unknowns(_unknowns(), "use a coarser mesh")
        return extract(from_geometry=False)


def _generate(element_size: float, refinement: float) -> Mesh:
    """`element_size` is the largest; sizes that the part sets itself shrink by `refinement`."""
    if not gmsh.model.getEntities(3):
        raise FeaError("the part has no solid volume, only surfaces or nothing at all")
    for name, value in OPTIONS.items():
        gmsh.option.setNumber(name, value)
    factor = gmsh.option.getNumber("Mesh.MeshSizeFactor") / refinement
    gmsh.option.setNumber("Mesh.MeshSizeFactor", factor)
    gmsh.option.setNumber("Mesh.MeshSizeMax", element_size / factor)
    check_geometry(element_size)
    place = _attempt()
    for count in ELEMENTS_PER_CIRCLE:
        if place is not None:
            gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", count)
            place = _attempt()
    if place is not None:
        raise FeaError(
            f"the element at {position(place)} is inverted or flat: "
            "use a smaller element size, or remove the sliver or small feature there"
        )
    return extract(from_geometry=True)


def _attempt() -> np.ndarray | None:
    """Mesh afresh, and return the place of an inverted element if there is one."""
    mesh = gmsh.model.mesh
    mesh.clear()
    mesh.generate(2)
    check_surfaces()
    mesh.generate(3)
    require_tetrahedra()
    mesh.setOrder(2)
    check_unknowns(_unknowns(), ADVICE)
    return inverted_element()


def _unknowns() -> int:
    return 3 * round(gmsh.option.getNumber("Mesh.NbNodes"))
