"""Supports as held unknowns, and loads as nodal forces."""

from collections.abc import Sequence

import numpy as np

from fea.errors import FeaError
from fea.faces import label, select
from fea.mesh import Mesh
from fea.problem import AXES, Load, Support

NEGLIGIBLE = 1e-7  # relative


def held_unknowns(mesh: Mesh, supports: Sequence[Support]) -> np.ndarray:
    """(nodes, 3), true where held. Refuses supports that leave the part free to move."""
    held = np.zeros(mesh.points.shape, bool)
    for support in supports:
        axes = [AXES.index(axis) for axis in support.fix]
        held[select(mesh, support.face).nodes[:, None], axes] = True
    if motion := _free_motion(mesh.points, held):
        raise FeaError(f"the part is free to {motion}: add a support that prevents it")
    return held


def nodal_forces(mesh: Mesh, loads: Sequence[Load], held: np.ndarray) -> np.ndarray:
    forces = np.zeros(mesh.points.shape)
    for load in loads:
        surface = select(mesh, load.face)
        traction = np.add(load.traction, np.divide(load.force, surface.area))
        share = np.outer(surface.areas, traction) - load.pressure * surface.normals
        if np.abs(share[~held[surface.nodes]]).sum() < NEGLIGIBLE * np.abs(share).sum():
            raise FeaError(
                f"the load on the face {label(load.face)} would have no effect, "
                "as a support holds that face in the load's direction"
            )
        forces[surface.nodes] += share
    return forces


def _free_motion(points: np.ndarray, held: np.ndarray) -> str | None:
    """A rigid motion that moves no held unknown, in words."""
    if sliding := [axis for axis, column in zip(AXES, held.T, strict=True) if not column.any()]:
        return f"move along {' and '.join(sliding)}"
    arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    nodes, axes = np.nonzero(held)
    directions = np.eye(3)[axes]
    motions = np.hstack([directions, np.cross(arms[nodes], directions)])
    _, sizes, modes = np.linalg.svd(np.vstack([motions, np.zeros((6, 6))]), full_matrices=False)
    if sizes[-1] > NEGLIGIBLE * sizes[0]:
        return None
    return f"rotate about {AXES[np.abs(modes[-1, 3:]).argmax()]}"
