"""Principal curvatures of the failure surface, by differences whose step suits g."""

from collections.abc import Callable

import numpy as np

from reliability.numerics import Array, batch_sizes, norms

STEPS = np.array([1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4])
CLOSE_AGREEMENT = 1e-3
LOOSE_AGREEMENT = 0.05
MOST_TILT = 0.05  # of the gradient from the normal


def principal_curvatures(g: Callable[[Array], Array], u: Array, normal: Array) -> Array | None:
    """The curvatures at a design point, where g falls along `normal`; None if it is not smooth.

    A positive curvature bends the surface away from the origin. Noise spoils short steps and
    higher derivatives spoil long ones, so the step is one that agrees with the next longer. At a
    corner none does.
    """
    d = len(u)
    if d == 1:
        return np.empty(0)
    tangents = np.linalg.svd(normal[None])[2][1:]
    offsets = np.multiply.outer(STEPS, np.vstack([normal, tangents])).reshape(-1, d)
    values = g(np.vstack([u, u + offsets, u - offsets]))
    centre, (ahead, behind) = values[0], values[1:].reshape(2, len(STEPS), d)
    with np.errstate(all="ignore"):
        falls = (behind - ahead)[:, :1] / 2
        tilts = norms((ahead - behind)[:, 1:] / (2 * falls))
        bends = (ahead + behind - 2 * centre)[:, 1:] / (falls * STEPS[:, None])
        row = _steady_row(bends, usable=(falls[:, 0] > 0) & (tilts < MOST_TILT))
    if row is None or d == 2:
        return None if row is None else bends[row]
    i, j = np.triu_indices(d - 1, 1)
    sums = _pair_sums(g, u, STEPS[row] * tangents, i, j)
    diagonal_bends = (sums - 2 * centre) / (falls[row] * STEPS[row])
    matrix = np.diag(bends[row])
    matrix[j, i] = (diagonal_bends - bends[row, i] - bends[row, j]) / 2
    return np.linalg.eigvalsh(matrix) if np.isfinite(matrix).all() else None


def _steady_row(bends: Array, usable: Array) -> int | None:
    change = (np.abs(np.diff(bends, axis=0)) / (1 + np.abs(bends[1:]))).max(axis=1)
    change = np.where(usable[1:] & np.isfinite(change), change, np.inf)
    best = int(np.maximum(change, CLOSE_AGREEMENT).argmin())
    return best + 1 if change[best] < LOOSE_AGREEMENT else None


def _pair_sums(g: Callable[[Array], Array], u: Array, steps: Array, i: Array, j: Array) -> Array:
    """g(u + s) + g(u - s), for each s = steps[i] + steps[j]."""
    sums, done = np.empty(len(i)), 0
    for size in batch_sizes(len(i), 2 * len(u)):
        rows, done = slice(done, done + size), done + size
        offsets = steps[i[rows]] + steps[j[rows]]
        sums[rows] = g(np.vstack([u + offsets, u - offsets])).reshape(2, -1).sum(axis=0)
    return sums
