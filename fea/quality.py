"""Finds elements of gmsh's current mesh that cannot be solved on, and mends the mild cases."""

import gmsh
import numpy as np

from fea.errors import FeaError
from fea.extraction import TETRAHEDRON_4, TETRAHEDRON_10, coordinates, tetrahedra
from fea.mesh import EDGES, position

FLATTEST = 1e-9  # of an element's longest edge cubed: the least Jacobian that counts as positive
MOST_SLIVERS, MOST_IN_A_DRAFT = 0.01, 0.03  # of the elements
MOST_BOW = 0.05  # of an edge's length: how far straightening may move its middle node
STRAIGHTENING_ROUNDS = 5  # as it can invert a neighbour


def require_tetrahedra() -> None:
    kinds = set(gmsh.model.mesh.getElementTypes(3))
    if not kinds:
        raise FeaError(
            "there are no solid elements. If the part has physical groups, "
            "gmsh saves its tetrahedra only when they are in a Physical Volume"
        )
    if others := sorted(kinds - {TETRAHEDRON_4, TETRAHEDRON_10}):
        found = ", ".join(gmsh.model.mesh.getElementProperties(kind)[0] for kind in others)
        raise FeaError(f"only four- and ten-node tetrahedra can be used, but there are: {found}")


def inversion() -> str | None:
    """Names an element whose Jacobian is not positive throughout, if there is one."""
    inverted, _ = _inverted()
    if not inverted.size:
        return None
    return f"the element at {position(coordinates(inverted[0]).mean(axis=0))} is inverted or flat"


def is_mirrored() -> bool:
    """Whether every element is numbered the other way round, as some programs do."""
    tags, _ = gmsh.model.mesh.getElementsByType(TETRAHEDRON_10)
    return bool((gmsh.model.mesh.getElementQualities(tags, "maxDetJac") < 0).all())


def straighten_slivers(is_draft: bool) -> None:
    """Even a slight curve can invert a thin element. A few such elements get straight edges.

    A draft may lose any curve that way: if that matters, the next mesh is finer there.
    """
    most_share, most_bow = (MOST_IN_A_DRAFT, np.inf) if is_draft else (MOST_SLIVERS, MOST_BOW)
    for _ in range(STRAIGHTENING_ROUNDS):
        inverted, share = _inverted()
        if not 0 < share <= most_share:
            return
        points = coordinates(inverted)
        ends = points[:, EDGES]
        middles, lengths = ends.mean(axis=2), np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
        if (np.linalg.norm(points[:, 4:] - middles, axis=2) > most_bow * lengths).any():
            return
        for node, middle in zip(inverted[:, 4:].ravel(), middles.reshape(-1, 3), strict=True):
            gmsh.model.mesh.setNode(int(node), middle, [])


def _inverted() -> tuple[np.ndarray, float]:
    """The nodes of the inverted elements, and those elements' share of all."""
    tags, nodes = tetrahedra()
    least = gmsh.model.mesh.getElementQualities(tags, "minDetJac")
    longest = gmsh.model.mesh.getElementQualities(tags, "maxEdge")
    inverted = ~(least > FLATTEST * longest**3)
    return nodes[inverted], float(inverted.mean())
