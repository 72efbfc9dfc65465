"""The element sizes of the next mesh."""

import numpy as np

from fea.mesh import EDGES, Mesh, Sizes

# An element's part in the error goes as h⁷ where the field is smooth, but far more slowly at an
# edge. Sizes chosen by that power would take many steps to reach the edge.
POWER = 5.0
LEAST_FACTOR, MOST_FACTOR = 0.25, 1.4
GRADING = 0.7  # the most that sizes may change over a distance
PEAK_GRADING = 0.3  # around a peak, whose value feels the error of its surroundings
OVERSHOOT = 1.12  # gmsh's edges are as long as it is told on a surface, and up to 1.4 times inside


def element_sizes(mesh: Mesh) -> np.ndarray:
    ends = mesh.points[mesh.tetrahedra[:, EDGES]]
    return np.asarray(np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2).mean(axis=1))


def next_sizes(
    mesh: Mesh, errors: np.ndarray, local: np.ndarray, growth: float, most: float
) -> Sizes:
    """Sizes that spread `errors` evenly over `growth` times as many elements.

    `local` is a factor for each element that its size must shrink by in any case, or inf. If that
    would make over `most` times as many, all are larger.
    """
    now, corners = element_sizes(mesh), mesh.tetrahedra[:, :4]
    even = (errors / (errors.max() or 1.0) + 1e-30) ** (-1 / POWER)

    def at_corners(scale: float, limits: np.ndarray | float) -> np.ndarray:
        wanted = now * np.clip(scale * even, LEAST_FACTOR, MOST_FACTOR)
        return np.minimum(_at_nodes(mesh, wanted), limits)

    def count(sizes: np.ndarray) -> float:
        return float(np.mean((before / sizes[corners].mean(axis=1)) ** 3))

    before, limits = _at_nodes(mesh, now)[corners].mean(axis=1), np.full(len(mesh.points), np.inf)
    np.minimum.at(limits, corners, (now * local)[:, None])
    low, high = 1e-7, MOST_FACTOR
    for _ in range(14):
        middle = np.sqrt(low * high)
        low, high = (middle, high) if count(at_corners(middle, np.inf)) > growth else (low, middle)
    sizes = _graded(mesh, at_corners(high, _graded(mesh, limits, PEAK_GRADING)), GRADING)
    sizes *= max(count(sizes) / most, 1) ** (1 / 3)
    return Sizes(mesh.points[corners], sizes[corners] / OVERSHOOT)


def _at_nodes(mesh: Mesh, sizes: np.ndarray) -> np.ndarray:
    corners, count = mesh.tetrahedra[:, :4].ravel(), len(mesh.points)
    logs = np.bincount(corners, np.repeat(np.log(sizes), 4), count)
    return np.exp(logs / np.maximum(np.bincount(corners, minlength=count), 1))


def _graded(mesh: Mesh, sizes: np.ndarray, slope: float) -> np.ndarray:
    ends = mesh.tetrahedra[:, EDGES].reshape(-1, 2)
    a, b = np.vstack([ends, ends[:, ::-1]]).T
    rise = slope * np.linalg.norm(mesh.points[a] - mesh.points[b], axis=1)
    while (is_steep := sizes[a] > 1.01 * (sizes[b] + rise)).any():
        np.minimum.at(sizes, a[is_steep], (sizes[b] + rise)[is_steep])
    return sizes
