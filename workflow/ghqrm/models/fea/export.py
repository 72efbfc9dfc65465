"""A run's fields, for ParaView and for the report's picture."""

from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from fea.mesh import Mesh
from ghqrm.models.fea.field import load_field

FLAT_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # of a six-node triangle


class Outside(NamedTuple):
    points: np.ndarray
    triangles: np.ndarray  # flat, and anticlockwise as seen from outside
    displacement: np.ndarray
    force: np.ndarray


def write_vtu(mesh_path: Path, field_path: Path, target: Path) -> None:
    mesh = Mesh.load(mesh_path)
    grid = meshio.Mesh(mesh.points, [("tetra10", mesh.tetrahedra)], load_field(field_path))
    grid.write(target, file_format="vtu")


def surface(mesh_path: Path, field_path: Path) -> Outside:
    mesh, field = Mesh.load(mesh_path), load_field(field_path)
    nodes, triangles = np.unique(mesh.triangles[:, FLAT_QUARTERS], return_inverse=True)
    displacement, force = (field[name][nodes].astype(float) for name in ("displacement", "force"))
    return Outside(mesh.points[nodes], triangles.reshape(-1, 3), displacement, force)
