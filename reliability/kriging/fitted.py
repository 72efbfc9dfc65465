"""The arrays that a fit leaves."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Fitted:
    kernel: str
    x: np.ndarray
    y: np.ndarray
    length_scales: np.ndarray
    prior_mean: float
    prior_std: float
    noise_std: float
    cholesky: np.ndarray  # lower factor of the training correlations, with nugget and noise
    weights: np.ndarray  # their inverse, times y − prior_mean
