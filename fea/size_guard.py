"""Stops gmsh before it starts on a mesh that would exceed the limit."""

from contextlib import suppress

import gmsh
import numpy as np

from fea.errors import FeaError
from fea.geometry import is_opencascade
from fea.gmsh_session import generate
from fea.size import MAX_UNKNOWNS, check_unknowns, estimate_unknowns

ADVICE = "use larger elements, and check that their size is in the part's unit of length"
LINE, TRIANGLE, TETRAHEDRON = 1, 2, 4  # gmsh's element types
UNKNOWNS_PER_TRIANGLE = 6  # those on the surface alone
TRIAL_ELEMENTS_ACROSS = 20


def check_geometry(element_size: float) -> None:
    """Judges by the element size, then by the sizes that the part itself sets on its curves."""
    _check_filling(element_size)
    if gmsh.option.getNumber("Mesh.MeshSizeExtendFromBoundary") > 0:
        generate(1)
        if (segments := measures(LINE)).size:
            _check_filling(float(segments.max()))


def check_surfaces() -> None:
    triangles = round(gmsh.option.getNumber("Mesh.NbTriangles"))
    check_unknowns(UNKNOWNS_PER_TRIANGLE * triangles, ADVICE)


def box_sides() -> list[float]:
    return np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0).tolist()


def _check_filling(element_size: float) -> None:
    x, y, z = sides = box_sides()
    if estimate_unknowns(x * y * z, 2 * (x * y + y * z + z * x), element_size) > MAX_UNKNOWNS / 4:
        volume, area = volume_and_area(max(sides))
        advice = f"the part measures {x:.4g} by {y:.4g} by {z:.4g}; {ADVICE}"
        check_unknowns(estimate_unknowns(volume, area, element_size), advice)


def volume_and_area(extent: float) -> tuple[float, float]:
    if is_opencascade():
        occ, volumes = gmsh.model.occ, gmsh.model.getEntities(3)
        outside = gmsh.model.getBoundary(volumes, oriented=False)
        return sum(occ.getMass(*v) for v in volumes), sum(occ.getMass(*s) for s in outside)
    _trial_mesh(extent / TRIAL_ELEMENTS_ACROSS)  # gmsh's own kernel cannot measure a solid
    return float(measures(TETRAHEDRON).sum()), float(measures(TRIANGLE).sum())


def _trial_mesh(size: float) -> None:
    trial = {"Mesh.MeshSizeMin": size, "Mesh.MeshSizeMax": size, "Mesh.MeshSizeFactor": 1}
    before = {name: gmsh.option.getNumber(name) for name in trial}
    for name, value in trial.items():
        gmsh.option.setNumber(name, value)
    generate(1)
    with suppress(FeaError):  # too coarse for a thin wall, whose area then decides
        generate(3)
    for name, value in before.items():
        gmsh.option.setNumber(name, value)


def measures(kind: int) -> np.ndarray:
    """The length, area or volume of each element of one kind."""
    tags, _ = gmsh.model.mesh.getElementsByType(kind)
    return np.abs(gmsh.model.mesh.getElementQualities(tags, "volume")) if tags.size else np.empty(0)
