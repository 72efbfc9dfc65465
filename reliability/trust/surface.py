"""Where a surrogate's failure surface lies, roughly and cheaply, from the slope of its mean."""

import numpy as np

from reliability.systems.logic import combine
from reliability.systems.system import System
from reliability.trust.frontier import Frontier

STEP = 1e-3


def design_point(system: System, frontier: Frontier) -> np.ndarray:
    """The likeliest point of the frontier, moved towards the mean's design point."""
    point = frontier.u[np.argmin(np.sum(frontier.u**2, axis=1) + frontier.index**2)]
    for _ in range(8):  # HL-RF steps, damped so that they stay by the surface
        (distance,), (normal,) = distances_to_failure(system, point[None])
        if not np.isfinite(distance):
            break
        step = (normal @ point - distance) * normal - point
        point = point + step / max(2.0, 2 * float(np.linalg.norm(step)))
    return point


def distances_to_failure(system: System, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far each point is from failure by the mean's slope, and the direction away from it."""
    n, d = u.shape
    near = (u[:, None] + STEP * np.vstack([np.zeros(d), np.eye(d)])).reshape(-1, d)
    distances, normals = {}, []
    with np.errstate(all="ignore"):
        for number, found in system.outlooks(system.view.at_standard(near)).items():
            means = found.mean.reshape(n, d + 1)
            slopes = (means[:, 1:] - means[:, :1]) / STEP
            steepness = np.linalg.norm(slopes, axis=1)
            distances[number] = np.nan_to_num(
                means[:, 0] / steepness, nan=-np.inf, posinf=np.inf, neginf=-np.inf
            )
            normals.append(slopes / steepness[:, None])
    distance = combine(system.limits.system, distances.__getitem__)
    decides = np.argmax([each == distance for each in distances.values()], axis=0)
    return distance, np.array(normals)[decides, np.arange(n)]
