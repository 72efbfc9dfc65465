"""From bare tetrahedra to a Mesh: its outside and its faces, once it is known to be whole."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fea.errors import FeaError
from fea.mesh import EDGES, INTERIOR, Mesh, position

# A tetrahedron's four sides as six-node triangles, anticlockwise from outside.
SIDES = np.array([[0, 2, 1, 6, 5, 4], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 3, 2, 7, 9, 6]])
CREASE = np.radians(35)


def connect(
    points: np.ndarray,
    tetrahedra: np.ndarray,
    surfaces: Mapping[int, np.ndarray],
    names: Mapping[str, list[int]],
    split_at_creases: bool,
) -> Mesh:
    """`surfaces` holds the corners of each surface's triangles, and `names` groups surfaces."""
    _check_conforming(tetrahedra)
    sides = tetrahedra[:, SIDES].reshape(-1, 6)
    side_ids, *surface_ids = _identify(sides[:, :3], *surfaces.values())
    uses = np.bincount(side_ids)
    if uses.max() > 2:
        raise FeaError("elements overlap: more than two of them share one triangle")
    _check_one_piece(points, tetrahedra, _matching_pairs(side_ids) // len(SIDES))
    outside = uses[side_ids] == 1
    triangles = sides[outside]

    row_of = np.full(len(sides) + sum(map(len, surface_ids)), INTERIOR)
    row_of[side_ids[outside]] = np.arange(len(triangles))
    rows = {tag: row_of[ids] for tag, ids in zip(surfaces, surface_ids, strict=True)}
    patches = np.zeros(len(triangles), np.int32)
    for tag, found in rows.items():
        patches[found[found != INTERIOR]] = tag
    if split_at_creases:
        patches = _smooth_patches(points, triangles, patches)

    faces = {name: np.unique(np.concatenate([rows[t] for t in names[name]])) for name in names}
    return Mesh(points, tetrahedra, triangles, patches, faces)


def _check_conforming(tetrahedra: np.ndarray) -> None:
    """Each edge has one middle node, and that node has no other role."""
    (edges,) = _identify(tetrahedra[:, EDGES].reshape(-1, 2))
    middles = tetrahedra[:, 4:].ravel()
    middle_of = np.empty(edges.max() + 1, middles.dtype)
    middle_of[edges] = middles
    roles = np.bincount(np.concatenate([middle_of, np.unique(tetrahedra[:, :4])]))
    if (middle_of[edges] != middles).any() or roles.max() > 1:
        raise FeaError("neighbouring elements do not share their mid-edge nodes: merge them")


def _check_one_piece(points: np.ndarray, tetrahedra: np.ndarray, neighbours: np.ndarray) -> None:
    """Even if each were held, pieces would pass no force to one another, however close they lie."""
    pieces = _components(len(tetrahedra), neighbours)
    if pieces.any():
        smallest = points[tetrahedra[pieces == np.bincount(pieces).argmin()].ravel()]
        raise FeaError(
            f"the part is in {pieces.max() + 1} separate pieces; the smallest reaches from "
            f"{position(smallest.min(axis=0))} to {position(smallest.max(axis=0))}. "
            "A cut may have severed it, or solids that touch may not be joined by a shared face "
            "(in a .geo file, use BooleanUnion or Coherence)"
        )


def _identify(*groups: np.ndarray) -> list[np.ndarray]:
    """For each row of each group, a number that rows with the same nodes share."""
    rows = np.sort(np.concatenate(groups), axis=1)
    order = np.lexsort(rows.T)
    ids = np.empty(len(rows), np.int64)
    ids[order] = np.concatenate([[0], np.diff(rows[order], axis=0).any(axis=1).cumsum()])
    return np.split(ids, np.cumsum([len(group) for group in groups])[:-1])


def _matching_pairs(ids: np.ndarray) -> np.ndarray:
    """The (2, pairs) positions that hold equal ids."""
    order = np.argsort(ids, kind="stable")
    repeated = np.flatnonzero(np.diff(ids[order]) == 0)
    return np.array([order[repeated], order[repeated + 1]])


def _components(count: int, pairs: np.ndarray) -> np.ndarray:
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _smooth_patches(points: np.ndarray, triangles: np.ndarray, tags: np.ndarray) -> np.ndarray:
    """The faces of a mesh that has no geometry: they end at a crease, or where the tag changes."""
    a, b, c = points[triangles[:, :3].T]
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    pairs = _matching_pairs(triangles[:, 3:].ravel()) // 3
    smooth = (normals[pairs[0]] * normals[pairs[1]]).sum(axis=1) > np.cos(CREASE)
    return _components(len(triangles), pairs[:, smooth & (tags[pairs[0]] == tags[pairs[1]])])
