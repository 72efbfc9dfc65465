"""Supports as the directions in which each node is held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import bsr_array

from fea.errors import FeaError
from fea.faces import rows_of
from fea.mesh import Mesh
from fea.problem import AXES, NORMAL, Support
from fea.surfaces import normals_at_nodes

NEGLIGIBLE = 1e-7  # relative
SAME_DIRECTION = np.tan(np.radians(10) / 2) ** 2  # two normals this close hold a node only once
SLIP = 0.02  # of a motion: as much as meshing can turn the normals of a curved face


@dataclass(frozen=True, eq=False)
class Restraint:
    """Each node is held along some of its own axes, which are x, y and z unless it is turned."""

    held: np.ndarray  # (nodes, 3)
    axes: np.ndarray  # (nodes, 3, 3), as columns
    is_turned: np.ndarray

    def to_own(self, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("nij,ni->nj", self.axes, vectors)

    def to_global(self, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("nij,nj->ni", self.axes, vectors)

    def held_part(self, vectors: np.ndarray) -> np.ndarray:
        return self.to_global(np.where(self.held, self.to_own(vectors), 0.0))

    def turn(self, matrix: bsr_array) -> None:
        """In place, from the global axes to the nodes' own."""
        if self.is_turned.any():
            rows = np.repeat(np.arange(len(self.held)), np.diff(matrix.indptr))
            moved = np.flatnonzero(self.is_turned[rows] | self.is_turned[matrix.indices])
            left, right = self.axes[rows[moved]], self.axes[matrix.indices[moved]]
            matrix.data[moved] = left.swapaxes(1, 2) @ matrix.data[moved] @ right


def restraint_of(mesh: Mesh, supports: Sequence[Support]) -> Restraint:
    count = len(mesh.points)
    held, normals = np.zeros((count, 3), bool), np.zeros((count, 3, 3))
    for support in supports:
        rows = rows_of(mesh, support.face)
        fixed = np.array([AXES.index(axis) for axis in support.fix if axis != NORMAL], int)
        held[np.unique(mesh.triangles[rows])[:, None], fixed] = True
        for face in np.unique(mesh.patches[rows]) if NORMAL in support.fix else ():
            nodes, normal = _normals(mesh, mesh.triangles[rows[mesh.patches[rows] == face]])
            normals[nodes] += normal[:, :, None] * normal[:, None, :]
    is_turned, axes = np.einsum("nii->n", normals) > 0, np.tile(np.eye(3), (count, 1, 1))
    sizes, axes[is_turned] = np.linalg.eigh((normals + held[:, None] * np.eye(3))[is_turned])
    held[is_turned] = sizes > SAME_DIRECTION * sizes[:, -1:]
    return Restraint(held, axes, is_turned)


def check_held(mesh: Mesh, restraint: Restraint) -> None:
    if motion := _free_motion(mesh.points, restraint):
        raise FeaError(f"the part is free to {motion}: add a support that prevents it")


def _normals(mesh: Mesh, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    nodes, index = np.unique(triangles.ravel(), return_inverse=True)
    sums = np.zeros((len(nodes), 3))
    np.add.at(sums, index, normals_at_nodes(mesh.points, triangles).reshape(-1, 3))
    return nodes, sums / np.linalg.norm(sums, axis=1, keepdims=True)


def _free_motion(points: np.ndarray, restraint: Restraint) -> str | None:
    """A rigid motion that moves no held unknown, in words."""
    nodes, columns = np.nonzero(restraint.held)
    directions = restraint.axes[nodes, :, columns]
    reach = np.abs(directions).max(axis=0, initial=0)
    if sliding := [axis for axis, most in zip(AXES, reach, strict=True) if most < NEGLIGIBLE]:
        return f"move along {' and '.join(sliding)}"
    arms = ((points - points.mean(axis=0)) / np.ptp(points, axis=0).max())[nodes]
    motions = np.hstack([directions, np.cross(arms, directions)])
    _, sizes, modes = np.linalg.svd(np.vstack([motions, np.zeros((6, 6))]), full_matrices=False)
    shift, spin = np.split(modes[-1], 2)
    moves = np.linalg.norm(shift + np.cross(spin, arms), axis=1)
    slips = np.all(np.abs(motions @ modes[-1]) <= SLIP * (moves + moves.max() / 10))
    if sizes[-1] > NEGLIGIBLE * sizes[0] and not (restraint.is_turned.any() and slips):
        return None
    if np.linalg.norm(spin) < SLIP:
        return f"slide, mostly along {AXES[np.abs(shift).argmax()]}"
    return f"rotate about {AXES[np.abs(spin).argmax()]}"
