"""A run's fields, for ParaView and for the report's picture."""

from pathlib import Path

import meshio
import numpy as np

from fea.mesh import Mesh
from ghqrm.models.fea.field import load_field

FLAT_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]  # of a six-node triangle


def write_vtu(mesh_path: Path, field_path: Path, target: Path) -> None:
    mesh = Mesh.load(mesh_path)
    grid = meshio.Mesh(mesh.points, [("tetra10", mesh.tetrahedra)], load_field(field_path))
    grid.write(target, file_format="vtu")


def surface(mesh_path: Path, field_path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The outside's points (n, 3), its flat triangles (m, 3) and the points' displacement (n, 3).

    Triangles run anticlockwise as seen from outside.
    """
    mesh = Mesh.load(mesh_path)
    nodes, triangles = np.unique(mesh.triangles[:, FLAT_QUARTERS], return_inverse=True)
    displacement = load_field(field_path)["displacement"][nodes].astype(float)
    return mesh.points[nodes], triangles.reshape(-1, 3), displacement
