"""Meshes a part in curved ten-node tetrahedra. The same input always gives the same mesh."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import gmsh

from fea import geometry
from fea.bracket import Bracket
from fea.errors import FeaError
from fea.extraction import TETRAHEDRON_4, TETRAHEDRON_10, extract
from fea.fineness import Coarse, Fineness, impose
from fea.gmsh_session import generate, session
from fea.mesh import Mesh, Sizes
from fea.quality import inversion, is_mirrored, require_tetrahedra, straighten_slivers
from fea.size import check_unknowns
from fea.size_guard import ADVICE, LINE, check_geometry, check_surfaces, measures

# Set after a .geo script has run, so that it cannot change them.
OPTIONS = {
    "General.NumThreads": 1,  # on more, the mesh depends on their timing
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MaxNumThreads3D": 1,
    "Mesh.ElementOrder": 1,  # raised to 2 once the size is known to be within the limit
    "Mesh.SecondOrderLinear": 0,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.FlexibleTransfinite": 1,  # transfinite curves follow Mesh.MeshSizeFactor too
}
ELEMENTS_PER_CIRCLE = (12, 24, 48)  # tried in turn where coarse elements cross or invert on a curve
THIN_UNKNOWNS_PER_TRIANGLE = 9
FINEST_ON_CURVES = 10  # times smaller than the element size


def mesh_bracket(bracket: Bracket, fineness: Fineness) -> Mesh:
    with session():
        geometry.add_bracket(bracket)
        return _generate(fineness)


def mesh_geo(path: Path, parameters: Mapping[str, float], fineness: Fineness) -> Mesh:
    with session():
        geometry.add_geo(path, parameters)
        return _generate(fineness)


def mesh_step(path: Path, unit: str, fineness: Fineness) -> Mesh:
    with session():
        geometry.add_step(path, unit)
        return _generate(fineness)


def read_msh(path: Path) -> Mesh:
    """A finished mesh. Four-node tetrahedra, far too stiff in bending, get mid-edge nodes."""
    with path.open("rb") as file:
        if not file.read(64).startswith((b"$MeshFormat", b"$Comments")):
            raise FeaError(f"{path.name} is not a gmsh mesh: it does not start with $MeshFormat")
    with session():
        gmsh.merge(str(path))
        require_tetrahedra()
        if gmsh.model.mesh.getElementsByType(TETRAHEDRON_4)[0].size:
            gmsh.model.mesh.setOrder(2)
        check_unknowns(_unknowns(), "use a coarser mesh")
        if is_mirrored():
            gmsh.model.mesh.reverse(gmsh.model.getEntities(3))
        if failure := inversion():
            raise FeaError(failure)
        return extract(from_geometry=False)


def _generate(fineness: Fineness) -> Mesh:
    if not gmsh.model.getEntities(3):
        raise FeaError("the part has no solid volume, only surfaces or nothing at all")
    for name, value in OPTIONS.items():
        gmsh.option.setNumber(name, value)
    element_size, factor = impose(fineness)
    if not isinstance(fineness, Sizes):
        check_geometry(element_size)
    is_draft = isinstance(fineness, Sizes) or (
        isinstance(fineness, Coarse) and not fineness.least_size
    )
    failure, if_straight = _attempt(is_draft), None
    for count in ELEMENTS_PER_CIRCLE:
        if failure:
            if_straight = if_straight or _unknowns_without_curves()
            _follow_curvature(count, element_size, factor)
            failure = _attempt(is_draft)
    if failure:
        raise FeaError(f"{failure}: use smaller elements, or remove the sliver or flaw there")
    blends = geometry.blends() if isinstance(fineness, Sizes) else frozenset()
    return replace(extract(from_geometry=True), blends=blends, unknowns_if_straight=if_straight)


def _unknowns_without_curves() -> int:
    """Of the attempt that has just failed, or by its triangles if it left no solid elements."""
    if gmsh.model.mesh.getElementsByType(TETRAHEDRON_10)[0].size:
        return _unknowns()
    return round(THIN_UNKNOWNS_PER_TRIANGLE * gmsh.option.getNumber("Mesh.NbTriangles"))


def _follow_curvature(per_circle: int, element_size: float, factor: float) -> None:
    if not geometry.is_opencascade():  # the curvatures of gmsh's own kernel are too noisy
        gmsh.option.setNumber("Mesh.MinimumCirclePoints", per_circle)
        return
    # With a floor, as a cusp has no finite curvature. Sizes that were smaller stay so.
    floor = measures(LINE).min(initial=element_size / FINEST_ON_CURVES)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", per_circle)
    gmsh.option.setNumber("Mesh.MeshSizeMin", floor / factor)


def _attempt(is_draft: bool) -> str | None:
    """Mesh afresh. Returns the cause of a failure that smaller elements on curves may mend."""
    generate(1)  # starts afresh; gmsh's clear() would also wipe surfaces that came from an STL file
    generate(2)
    check_surfaces()
    try:
        generate(3)
    except FeaError as error:
        return str(error)
    require_tetrahedra()
    gmsh.model.mesh.setOrder(2)
    check_unknowns(_unknowns(), ADVICE)
    straighten_slivers(is_draft)
    return inversion()


def _unknowns() -> int:
    return 3 * round(gmsh.option.getNumber("Mesh.NbNodes"))
