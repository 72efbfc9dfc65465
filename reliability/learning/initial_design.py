"""Where to run the model before anything is known about it."""

import numpy as np
from scipy.linalg import helmert
from scipy.special import ndtri

from reliability.arguments import check_choice, check_inputs, positive_number, whole_number
from reliability.inputs.joint import Inputs
from reliability.surrogates.kriging.kernels import SHELL_ABOVE
from reliability.surrogates.responses.spaces import View

DIGITS = 12  # last-bit differences between machines must not change a run's identity
CANDIDATES = 16  # for each point of the box design
RIM = 0.05  # of the half-width: how close to its faces the first points lie
WIDTH, MAX_WIDTH = 4.0, 8.0  # in standard deviations


def default_size(dimension: int, learning: bool) -> int:
    """Few runs if learning will place the rest, else five for each variable."""
    return dimension + 3 if learning else max(10, 5 * dimension)


def design_points(
    inputs: Inputs, size: int, method: str = "box", width: float = WIDTH, seed: int = 0
) -> np.ndarray:
    """(size, d) physical points.

    "box" fills ±width in standard normal space, so it reaches the tails. It starts at the medians,
    and keeps its first points when it grows. "lhs" is a Latin hypercube over the inputs' own
    distribution: it seldom reaches a failure, and changes altogether with its size.
    """
    check_inputs(inputs)
    check_choice("method", method, ("box", "lhs"))
    size, seed = whole_number("size", size), whole_number("seed", seed, 0)
    if positive_number("width", width) > MAX_WIDTH:
        raise ValueError(f"width must be at most {MAX_WIDTH:g} standard deviations, not {width!r}")
    rng, d = np.random.default_rng(seed), inputs.dimension
    u = width * box(size, d, rng) if method == "box" else ndtri(_latin_hypercube(size, d, rng))
    return rounded(inputs.to_physical(u))


def learning_design(view: View, size: int, width: float = WIDTH, seed: int = 0) -> np.ndarray:
    """The first points of learning: the box, or in many variables a simplex.

    There the box lies far outside the shell that holds the probability. A regular simplex on that
    shell, with its centre, gives the mean of all the slight curvatures at once: the slopes cancel.
    """
    if (d := view.dimension) <= SHELL_ABOVE:
        return design_points(view.inputs, size, "box", width, seed)
    rng = np.random.default_rng(seed)
    rotation = np.linalg.qr(rng.standard_normal((d, d)))[0]
    corners = np.sqrt(d + 1) * helmert(d + 1).T @ rotation
    u = np.vstack([np.zeros(d), corners, rng.standard_normal((max(size - d - 2, 0), d))])
    return rounded(view.inputs.to_physical(view.lifted(u[:size])))


def rounded(x: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.{DIGITS}g}") for value in x.flat]).reshape(x.shape)


def box(size: int, dimension: int, rng: np.random.Generator) -> np.ndarray:
    """A best-candidate sequence in ±1: of a few random points, the loneliest is next.

    The first 2d after the centre lie on the rim, to reach every tail. The rest fill the inside.
    """
    points = np.zeros((size, dimension))
    for count in range(1, size):
        candidates = 2 * _latin_hypercube(CANDIDATES, dimension, rng) - 1
        if on_rim := count <= 2 * dimension:
            outermost = np.abs(candidates).argsort(axis=1).argsort(axis=1) >= dimension - 2
            rim = np.sign(candidates) * rng.uniform(1 - RIM, 1, candidates.shape)
            candidates = np.where(outermost, rim, candidates)
        gaps = np.linalg.norm(candidates[:, None] - points[:count], axis=2).min(axis=1)
        margins = (
            np.inf if on_rim else np.sqrt(8 * dimension) * (1 - np.abs(candidates).max(axis=1))
        )
        points[count] = candidates[np.minimum(gaps, margins).argmax()]
    return points


def _latin_hypercube(size: int, dimension: int, rng: np.random.Generator) -> np.ndarray:
    """In the unit cube. SciPy's would cost the slow import of scipy.stats."""
    strata = rng.random((size, dimension)).argsort(axis=0)
    return (strata + rng.random((size, dimension))) / size
