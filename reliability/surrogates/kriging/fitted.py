"""The arrays that a fit leaves."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class ProcessArrays:
    kernel: str
    x: np.ndarray
    y: np.ndarray
    length_scales: np.ndarray
    prior_mean: float
    prior_std: float
    noise_std: float
    cholesky: np.ndarray  # lower factor of the training correlations, with nugget and noise
    weights: np.ndarray  # their inverse, times y − prior_mean
    # A trend, if there is one. `basis` gives its terms from points in length scales from the rows'
    # mean, each with a prior std of `prior_std`. `weights` are then for what the trend leaves.
    basis: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    coefficients: np.ndarray = field(default_factory=lambda: np.empty(0))
