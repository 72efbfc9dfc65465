"""Tells gmsh how large the elements are to be."""

from dataclasses import dataclass

import gmsh
import numpy as np

from fea.mesh import Sizes
from fea.size import size_for
from fea.size_guard import box_sides, volume_and_area

LEAST_ACROSS = 6  # elements along the part's diagonal


@dataclass(frozen=True)
class Coarse:
    """One size throughout that gives about this many unknowns, but none below `least_size`."""

    unknowns: int
    least_size: float = 0.0


Fineness = float | Coarse | Sizes  # a number is the largest element size


def impose(fineness: Fineness) -> tuple[float, float]:
    """Returns the largest element size, and the factor by which gmsh multiplies every size."""
    if isinstance(fineness, Sizes):
        _follow(fineness)
        size = float(fineness.sizes.max())
    else:
        size = _coarse_size(fineness) if isinstance(fineness, Coarse) else fineness
    factor = gmsh.option.getNumber("Mesh.MeshSizeFactor")
    gmsh.option.setNumber("Mesh.MeshSizeMax", size / factor)
    return size, factor


def _coarse_size(coarse: Coarse) -> float:
    sides = box_sides()
    size = size_for(*volume_and_area(max(sides)), coarse.unknowns)
    return max(min(size, float(np.linalg.norm(sides)) / LEAST_ACROSS), coarse.least_size)


def _follow(field: Sizes) -> None:
    """These sizes alone count. They come from a mesh that followed the part's own."""
    gmsh.model.mesh.removeConstraints()
    rows = np.hstack([field.corners.transpose(0, 2, 1).reshape(-1, 12), field.sizes])
    view, fields = gmsh.view.add("sizes"), gmsh.model.mesh.field
    gmsh.view.addListData(view, "SS", len(rows), rows.ravel())
    number = fields.add("PostView")
    fields.setNumber(number, "ViewTag", view)
    fields.setAsBackgroundMesh(number)
    gmsh.option.setNumber("Mesh.MeshSizeFactor", 1)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)  # the default takes seconds
    for name in ("Min", "FromPoints", "FromCurvature", "ExtendFromBoundary"):
        gmsh.option.setNumber(f"Mesh.MeshSize{name}", 0)
