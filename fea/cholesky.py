"""Solves K u = f by CHOLMOD's supernodal Cholesky factorisation."""

from collections.abc import Callable

import numpy as np
from cvxopt import cholmod, matrix, spmatrix
from scipy.sparse import bsr_array

from fea.errors import FeaError

MAX_ROUNDING_ERROR = 1e-4  # relative to the largest displacement
ILL_CONDITIONED = (
    "the stiffness matrix is too ill-conditioned to solve: the part is extremely slender or "
    "barely supported, or Poisson's ratio is too near 0.5"
)


def solver_of(stiffness: bsr_array, free: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """From forces to displacements, which are zero where `free` is false."""
    factor = _factorise(_lower_triangle(stiffness, free))

    def respond(load: np.ndarray) -> np.ndarray:
        in_place, result = matrix(load[free]), np.zeros_like(load)
        cholmod.solve(factor, in_place)
        result[free] = np.ravel(in_place)
        return result

    def solve(forces: np.ndarray) -> np.ndarray:
        displacement = respond(forces)
        correction = respond(forces - stiffness @ displacement)  # as large as the rounding error
        if not np.abs(correction).max() <= MAX_ROUNDING_ERROR * np.abs(displacement).max():
            raise FeaError(ILL_CONDITIONED)
        return displacement + correction

    return solve


def _lower_triangle(stiffness: bsr_array, free: np.ndarray) -> spmatrix:
    """Built column by column, the only order that cvxopt takes in quickly.

    The blocks on the diagonal stay whole: CHOLMOD ignores their upper entries.
    """
    block_rows = np.repeat(np.arange(len(stiffness.indptr) - 1), np.diff(stiffness.indptr))
    kept = np.flatnonzero(stiffness.indices >= block_rows)
    blocks = stiffness.data[kept], stiffness.indices[kept], np.searchsorted(kept, stiffness.indptr)
    upper = bsr_array(blocks, shape=stiffness.shape).tocsr()[free][:, free].tocoo(copy=False)
    return spmatrix(matrix(upper.data), matrix(upper.col), matrix(upper.row))


def _factorise(lower: spmatrix) -> object:
    cholmod.options.update(supernodal=2, nmethods=1)  # keep the mesh's nested-dissection order
    try:
        factor = cholmod.symbolic(lower, p=matrix(np.arange(lower.size[0])))
        cholmod.numeric(lower, factor)
    except ArithmeticError:
        raise FeaError(ILL_CONDITIONED) from None
    except MemoryError:
        raise MemoryError(
            f"there is too little memory for {lower.size[0]:,} degrees of freedom"
        ) from None
    return factor
