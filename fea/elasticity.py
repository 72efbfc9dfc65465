"""Isotropic linear elasticity on ten-node tetrahedra: the stiffness matrix, and stresses."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import bsr_array
from skfem import Basis, BilinearForm, ElementTetP2, MeshTet2

from fea.mesh import Mesh
from fea.problem import Material

QUADRATURE_ORDER = 2  # four points: exact on straight elements, and the usual rule on curved ones


def scalar_basis(mesh: Mesh) -> Basis:
    """Its elements and their local nodes are in the mesh's order; its global numbers are not."""
    points, tetrahedra = np.ascontiguousarray(mesh.points.T), mesh.tetrahedra.T.copy()
    return Basis(
        MeshTet2(points, tetrahedra),
        ElementTetP2(),
        intorder=QUADRATURE_ORDER,
        disable_doflocs=True,
    )


def stiffness(mesh: Mesh, basis: Basis, material: Material) -> bsr_array:
    """K[a i, b j] = ∫ λ ∂i Na ∂j Nb + μ ∂j Na ∂i Nb + μ δij ∇Na·∇Nb, with 3 a + i as the index.

    Six scalar forms give all nine products, several times faster than one form on a vector basis.
    """
    count = len(mesh.points)
    nodes = mesh.tetrahedra.T.astype(np.int64)
    pairs, slots = np.unique(nodes[:, None] * count + nodes[None, :], return_inverse=True)
    mirrored = np.searchsorted(pairs, pairs % count * count + pairs // count)  # (b, a) for (a, b)
    blocks = np.zeros((3, 3, len(pairs)))
    for i, j in combinations_with_replacement(range(3), 2):
        ij = np.bincount(slots.ravel(), _gradient_products(basis, i, j).ravel())
        ji = ij[mirrored]
        blocks[i, j] += material.lame * ij + material.shear * ji
        if i == j:
            blocks[range(3), range(3)] += material.shear * ij
        else:
            blocks[j, i] += material.lame * ji + material.shear * ij
    starts = np.searchsorted(pairs, np.arange(count + 1) * count)
    by_pair = np.ascontiguousarray(np.moveaxis(blocks, -1, 0))
    return bsr_array((by_pair, pairs % count, starts), shape=(3 * count, 3 * count))


def _gradient_products(basis: Basis, i: int, j: int) -> np.ndarray:
    """∫ ∂i Na ∂j Nb, as (a, b, element)."""
    form = BilinearForm(lambda u, v, _: u.grad[i] * v.grad[j])
    return np.moveaxis(form.elemental(basis).tolocal(), 0, -1)


def nodal_stress(
    mesh: Mesh, basis: Basis, material: Material, displacement: np.ndarray
) -> np.ndarray:
    """(nodes, 3, 3): extrapolated from each element's four points, then averaged at the nodes."""
    slopes = np.array([shape[0].grad for shape in basis.basis])
    gradient = np.einsum("eai,ajeq->ijeq", displacement[mesh.tetrahedra], slopes)
    to_nodes = np.linalg.solve(_affine(basis.X), _affine(basis.elem.doflocs.T))
    nodes = mesh.tetrahedra.ravel()
    at_nodes = np.einsum("ceq,qa->cea", gradient.reshape(9, -1, 4), to_nodes)
    sums = np.column_stack([np.bincount(nodes, component.ravel()) for component in at_nodes])
    gradient = (sums / np.bincount(nodes)[:, None]).reshape(-1, 3, 3)
    dilation = np.einsum("nii->n", gradient)[:, None, None] * np.eye(3)
    return material.lame * dilation + material.shear * (gradient + gradient.transpose(0, 2, 1))


def _affine(points: np.ndarray) -> np.ndarray:
    return np.vstack([np.ones(points.shape[1]), points])


def von_mises(stress: np.ndarray) -> np.ndarray:
    deviator = stress - np.einsum("nii->n", stress)[:, None, None] * np.eye(3) / 3
    return np.sqrt(1.5 * np.einsum("nij,nij->n", deviator, deviator))


def nodal_volumes(mesh: Mesh, basis: Basis) -> np.ndarray:
    """∫ N dV for each node's shape function N."""
    local = np.array([(shape[0] * basis.dx).sum(axis=1) for shape in basis.basis])
    return np.bincount(mesh.tetrahedra.T.ravel(), local.ravel())
