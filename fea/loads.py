"""Loads on faces as nodal forces."""

from collections.abc import Sequence

import numpy as np

from fea.errors import FeaError
from fea.faces import label, select
from fea.mesh import Mesh
from fea.problem import Load
from fea.supports import NEGLIGIBLE, Restraint
from fea.surfaces import Surface


def face_forces(mesh: Mesh, loads: Sequence[Load], restraint: Restraint) -> np.ndarray:
    forces = np.zeros(mesh.points.shape)
    for load in loads:
        if load.face is None:
            continue
        surface, share = select(mesh, load.face), np.zeros(mesh.points.shape)
        traction = np.add(load.traction, np.divide(load.force, surface.area))
        share[surface.nodes] = np.outer(surface.areas, traction) - load.pressure * surface.normals
        if any(load.moment):
            share[surface.nodes] += _couple(mesh, surface, np.array(load.moment))
        if np.abs(share - restraint.held_part(share)).sum() < NEGLIGIBLE * np.abs(share).sum():
            raise FeaError(
                f"the load on the face {label(load.face)} would have no effect, "
                "as a support holds that face in the load's direction"
            )
        forces += share
    return forces


def _couple(mesh: Mesh, surface: Surface, moment: np.ndarray) -> np.ndarray:
    """From a traction a × r about the centroid: as in pure bending, or a round shaft's twist."""
    arms = mesh.points[surface.nodes] - surface.centroid
    weighted = surface.moments - np.outer(surface.areas, surface.centroid)
    inertia = np.sum(arms * weighted) * np.eye(3) - weighted.T @ arms
    return np.cross(np.linalg.solve(inertia, moment), weighted)
