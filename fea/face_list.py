"""What each face of a part is, told from its mesh, so that a finished mesh has it too."""

from dataclasses import dataclass

import numpy as np

from fea.faces import names_of
from fea.mesh import Mesh
from fea.surfaces import integrate, normals_at_nodes

FLAT = 1e-5  # of the face's size
ROUND = 5e-3  # of the radius
STEADY = 0.03  # the most that the normals' part along an axis may scatter
DIGITS = 1e-9  # of the part's size, below which a coordinate is rounding error


@dataclass(frozen=True, eq=False)
class FaceFacts:
    id: int
    names: list[str]
    kind: str
    area: float
    centre: np.ndarray
    low: np.ndarray
    high: np.ndarray


def list_faces(mesh: Mesh) -> list[FaceFacts]:
    def tidy(point: np.ndarray) -> np.ndarray:
        return np.where(np.abs(point) < DIGITS * mesh.extent, 0.0, point)

    found = []
    for number in np.unique(mesh.face_ids).tolist():
        triangles = mesh.triangles[mesh.face_ids == number]
        surface, points = integrate(mesh.points, triangles), mesh.points[triangles].reshape(-1, 3)
        kind = _kind(points, normals_at_nodes(mesh.points, triangles).reshape(-1, 3))
        place = map(
            tidy, (_rounded(surface.centroid, points), points.min(axis=0), points.max(axis=0))
        )
        found.append(FaceFacts(number, names_of(mesh, number), kind, surface.area, *place))
    return found


def _rounded(centre: np.ndarray, points: np.ndarray) -> np.ndarray:
    """A coarse mesh places it only to a few thousandths of the face's size."""
    return np.where(np.abs(centre) < ROUND * np.ptp(points, axis=0), 0.0, centre)


def _kind(points: np.ndarray, normals: np.ndarray) -> str:
    points = points - points.mean(axis=0)
    spreads = np.linalg.svd(points, compute_uv=False)
    if spreads[-1] < FLAT * spreads[0]:
        return "plane"
    axis = np.linalg.svd(normals - normals.mean(axis=0), full_matrices=False)[2][-1]
    if np.abs(normals @ axis).mean() < STEADY:
        across = np.linalg.svd(normals, full_matrices=False)[2][:2].T
        if radius := _radius(points @ across, normals @ across):
            return f"{'convex' if radius > 0 else 'concave'} cylinder of radius {abs(radius):.4g}"
    elif radius := _radius(points, normals):
        return f"{'convex' if radius > 0 else 'concave'} sphere of radius {abs(radius):.4g}"
    elif np.std(normals @ axis) < STEADY:
        return "cone"
    return "curved surface"


def _radius(points: np.ndarray, normals: np.ndarray) -> float | None:
    """Of the circle or sphere through the points, if there is one: negative in a hole."""
    terms = np.column_stack([2 * points, np.ones(len(points))])
    arms = points - np.linalg.lstsq(terms, np.sum(points**2, axis=1))[0][:-1]
    radii = np.linalg.norm(arms, axis=1)
    if radii.std() > ROUND * min(radii.mean(), np.ptp(points, axis=0).max()):
        return None
    return float(np.copysign(np.median(radii), np.sum(arms * normals)))
