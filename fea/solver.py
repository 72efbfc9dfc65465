"""A static solve, and the numbers that are read from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fea.boundary import held_unknowns, nodal_forces
from fea.cholesky import solve_free
from fea.elasticity import nodal_stress, nodal_volumes, scalar_basis, stiffness, von_mises
from fea.faces import select
from fea.mesh import Mesh
from fea.problem import AXES, Load, Material, Quantity, Response, Support


@dataclass(frozen=True, eq=False)
class Solution:
    """Each array has a row for each node."""

    mesh: Mesh
    displacement: np.ndarray
    stress: np.ndarray  # the tensor
    forces: np.ndarray  # the loads, shared out to the nodes
    reactions: np.ndarray  # the forces of the supports on the part
    volumes: np.ndarray  # the weights of an integral over the part

    def field(self, quantity: Quantity) -> np.ndarray:
        if quantity == "stress":
            return von_mises(self.stress)
        if quantity == "displacement":
            return np.linalg.norm(self.displacement, axis=1)
        return self.displacement[:, AXES.index(quantity[-1])]

    def measure(self, response: Response) -> float:
        values, weights = self.field(response.quantity), self.volumes
        if response.face is not None:
            surface = select(self.mesh, response.face)
            values, weights = values[surface.nodes], surface.areas
        if response.statistic == "mean":
            return float(np.average(values, weights=weights))
        return float(np.abs(values).max())


def solve(
    mesh: Mesh, material: Material, supports: Sequence[Support], loads: Sequence[Load]
) -> Solution:
    held = held_unknowns(mesh, supports)
    forces = nodal_forces(mesh, loads, held)
    basis = scalar_basis(mesh)
    matrix = stiffness(mesh, basis, material)
    displacement = solve_free(matrix, forces.ravel(), ~held.ravel()).reshape(-1, 3)
    unbalanced = (matrix @ displacement.ravel()).reshape(-1, 3) - forces
    return Solution(
        mesh,
        displacement,
        stress=nodal_stress(mesh, basis, material, displacement),
        forces=forces,
        reactions=np.where(held, unbalanced, 0.0),
        volumes=nodal_volumes(mesh, basis),
    )
