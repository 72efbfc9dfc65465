"""Copies gmsh's current mesh into arrays."""

from collections import defaultdict
from dataclasses import replace

import gmsh
import numpy as np

from fea.mesh import Mesh
from fea.topology import connect

TETRAHEDRON_4, TETRAHEDRON_10 = 4, 11  # gmsh's element types
FROM_GMSH_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]


def extract(from_geometry: bool) -> Mesh:
    tags, nodes = tetrahedra()
    old, new = gmsh.model.mesh.computeRenumbering("Metis", tags)
    in_order = old[np.argsort(new)]
    surfaces = {tag: _corners(tag) for _, tag in gmsh.model.getEntities(2)}
    mesh = connect(
        coordinates(in_order),
        _positions(nodes, in_order),
        {tag: _positions(corners, in_order) for tag, corners in surfaces.items()},
        _names(2),
        split_at_creases=not from_geometry,
    )
    return replace(mesh, solids=_solids(tags), solid_names=_names(3))


def tetrahedra() -> tuple[np.ndarray, np.ndarray]:
    tags, nodes = gmsh.model.mesh.getElementsByType(TETRAHEDRON_10)
    nodes = nodes.reshape(-1, 10)[:, FROM_GMSH_ORDER]
    # Format 2 files repeat an element for each physical group that it is in.
    _, first = np.unique(np.sort(nodes[:, :4], axis=1), axis=0, return_index=True)
    return tags[first], nodes[first]


def coordinates(wanted: np.ndarray) -> np.ndarray:
    tags, flat, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    return flat.reshape(-1, 3)[_positions(wanted, tags)]


def _positions(wanted: np.ndarray, tags: np.ndarray) -> np.ndarray:
    """Where each wanted tag is in `tags`, or -1."""
    order = np.argsort(tags)
    found = order[np.minimum(np.searchsorted(tags[order], wanted), len(tags) - 1)]
    return np.where(tags[found] == wanted, found, -1).astype(np.int32)


def _corners(surface: int) -> np.ndarray:
    _, tags, nodes = gmsh.model.mesh.getElements(2, surface)
    blocks = [block.reshape(len(t), -1)[:, :3] for t, block in zip(tags, nodes, strict=True)]
    return np.concatenate([np.empty((0, 3), np.uint64), *blocks])


def _solids(elements: np.ndarray) -> np.ndarray:
    solids = np.zeros(len(elements), np.int32)
    for _, tag in gmsh.model.getEntities(3):
        solids[np.isin(elements, gmsh.model.mesh.getElementsByType(TETRAHEDRON_10, tag)[0])] = tag
    return solids


def _names(dimension: int) -> dict[str, list[int]]:
    """The entities in each physical group. A group without a name goes by its number."""
    names = defaultdict(list)
    for _, group in gmsh.model.getPhysicalGroups(dimension):
        for entity in gmsh.model.getEntitiesForPhysicalGroup(dimension, group):
            names[gmsh.model.getPhysicalName(dimension, group) or str(group)].append(int(entity))
    return dict(sorted(names.items()))
