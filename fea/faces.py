"""Chooses faces of a mesh, and integrates over them."""

from dataclasses import dataclass

import numpy as np
from skfem import ElementTriP2
from skfem.quadrature import get_quadrature

from fea.errors import FeaError
from fea.mesh import INTERIOR, Mesh, position
from fea.problem import AXES, Face, Place

TOLERANCE = 1e-6  # of the part's extent
QUADRATURE_ORDER = 4  # exact for a pressure on a curved triangle


@dataclass(frozen=True, eq=False)
class Surface:
    """The nodes of some triangles, with the integral of each one's shape function N."""

    nodes: np.ndarray
    areas: np.ndarray  # ∫ N dA
    normals: np.ndarray  # ∫ N n dA, with n outward

    @property
    def area(self) -> float:
        return float(self.areas.sum())


def select(mesh: Mesh, face: Face) -> Surface:
    rows = _by_name(mesh, face) if isinstance(face, str) else _by_position(mesh, face)
    return _integrate(mesh.points, mesh.triangles[rows])


def label(face: Face) -> str:
    """A face as it appears in messages."""
    if isinstance(face, str):
        return f"'{face}'"
    return "at " + ", ".join(f"{axis} = {_shown(place)}" for axis, place in face.items())


def _shown(place: Place) -> str:
    if isinstance(place, str):
        return place
    return " to ".join(f"{value:.7g}" for value in np.unique(place))


def _by_name(mesh: Mesh, name: str) -> np.ndarray:
    if name not in mesh.names:
        known = f"its faces are {', '.join(mesh.names)}"
        hint = known if mesh.names else "it has no named faces, so choose them by position"
        raise FeaError(f"the part has no face named '{name}': {hint}")
    rows = mesh.names[name]
    if not rows.size or INTERIOR in rows:
        raise FeaError(f"the face '{name}' is empty, or not wholly on the outside of the part")
    return rows


def _by_position(mesh: Mesh, face: Face) -> np.ndarray:
    """Whole faces only: a part of one would have a ragged edge, and an area set by the mesh."""
    assert not isinstance(face, str)
    inside = np.ones(len(mesh.points), bool)
    for axis, place in face.items():
        along = mesh.points[:, AXES.index(axis)]
        low, high = _bounds(place, along)
        slack = TOLERANCE * mesh.extent
        inside &= (low - slack <= along) & (along <= high + slack)
    within = inside[mesh.triangles].all(axis=1)
    rows = np.flatnonzero(~np.isin(mesh.patches, mesh.patches[~within]))
    if rows.size:
        return rows
    if within.any():
        raise FeaError(
            f"only part of a face lies {label(face)}, and faces are chosen whole: "
            "widen the range, or split the face in the geometry"
        )
    start, end = position(mesh.points.min(axis=0)), position(mesh.points.max(axis=0))
    raise FeaError(f"no face lies {label(face)}: the part reaches from {start} to {end}")


def _bounds(place: Place, along: np.ndarray) -> tuple[float, float]:
    if isinstance(place, str):
        end = float(along.min() if place == "min" else along.max())
        return end, end
    return float(np.min(place)), float(np.max(place))


def _integrate(points: np.ndarray, triangles: np.ndarray) -> Surface:
    element = ElementTriP2()
    samples, weights = get_quadrature(element, QUADRATURE_ORDER)
    shapes, slopes = zip(*(element.lbasis(samples, i) for i in range(6)), strict=True)
    tangents = np.einsum("tnx,ndq->dtqx", points[triangles], np.array(slopes))
    normal = np.cross(*tangents)  # its length is the area's scale
    integrands = np.dstack([np.linalg.norm(normal, axis=2), normal])
    nodes, index = np.unique(triangles.ravel(), return_inverse=True)
    sums = np.zeros((len(nodes), 4))
    shares = np.einsum("nq,tqx->tnx", np.array(shapes) * weights, integrands)
    np.add.at(sums, index, shares.reshape(-1, 4))
    return Surface(nodes, sums[:, 0], sums[:, 1:])
