"""The likelihood of any values at fixed correlations, with the trend integrated out.

With correlations K and trend terms F, the values' covariance is variance · (K + ratio · F Fᵀ).
A ratio of 0 is a known mean, and an infinite one gives the restricted likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri, dtrtrs

from reliability.surrogates.kriging.kernels import NUGGET

# The ratios among which one is learned. Its prior keeps a lucky fit to a few rows from passing as
# exact.
RATIOS = np.exp(np.arange(-6, 28, 0.5))
TYPICAL_RATIO, RATIO_LOG_SPREAD = 3.0, 3.0
RATIO_PENALTIES = (np.log(RATIOS / TYPICAL_RATIO) / RATIO_LOG_SPREAD) ** 2 / 2
MANY_COLUMNS = 20  # with which every third ratio is enough


@dataclass(frozen=True, eq=False)
class Factorised:
    """K's Cholesky factor, and the singular vectors and squared values of F when it is whitened."""

    factor: np.ndarray
    directions: np.ndarray
    squares: np.ndarray
    ratio: float | None  # None if it is learned
    variance: float | None  # likewise

    @property
    def freedom(self) -> int:
        return len(self.factor) - len(self.squares) * (self.ratio == np.inf)

    def profile(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each column of values: the least cost, with its ratio and its variance."""
        sizes = np.abs(columns).max(axis=0)
        sizes[sizes == 0] = 1.0
        white = self.whitened(columns / sizes)
        along = self.directions.T @ white
        across = ((white - self.directions @ along) ** 2).sum(axis=0)
        ratios, penalties = np.array([self.ratio]), np.zeros(1)
        if self.ratio is None:
            every = slice(None, None, 1 if len(sizes) < MANY_COLUMNS else 3)
            ratios, penalties = RATIOS[every], RATIO_PENALTIES[every]
        growth = 1 + ratios[:, None] * self.squares
        misfits = across + (1 / growth) @ along**2
        variances = np.maximum(misfits / self.freedom, NUGGET)
        if self.variance:
            variances[:] = self.variance / sizes**2
        costs = (misfits / variances + self.freedom * np.log(variances)) / 2
        volumes = np.log(self.squares[None] if self.ratio == np.inf else growth).sum(axis=1)
        costs += (volumes / 2 + penalties)[:, None]
        best = costs.argmin(axis=0), np.arange(columns.shape[1])
        constant = np.log(self.factor.diagonal()).sum() + self.freedom * np.log(sizes)
        return costs[best] + constant, ratios[best[0]], variances[best] * sizes**2

    def sensitivity(self, y: np.ndarray) -> tuple[float, np.ndarray, float]:
        """The least cost of y, 2 d(cost)/dK, and d(cost)/d(log variance)."""
        (cost,), (ratio,), (variance,) = self.profile(y[:, None])
        whitening = dtrtri(self.factor, lower=True)[0]
        taken = 1 - 1 / np.sqrt(1 + ratio * self.squares)
        root = whitening - (self.directions * taken) @ (self.directions.T @ whitening)
        alpha = root.T @ (root @ y)
        by_variance = (self.freedom - y @ alpha / variance) / 2
        return cost, root.T @ root - np.outer(alpha, alpha / variance), by_variance

    def whitened(self, columns: np.ndarray) -> np.ndarray:
        return np.asarray(dtrtrs(self.factor, columns, lower=True)[0])
