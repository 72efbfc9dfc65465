"""A Gaussian process around a linear trend, whose size beside the process is learned too.

The trend's terms have a proper prior. So a fit to fewer rows than variables still has a std, and
the likelihoods of fits to different rows can be added and compared.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.linalg.lapack import dpotrf
from scipy.spatial.distance import cdist

from reliability.surrogates.kriging.gaussian_process import GaussianProcess, trend_terms
from reliability.surrogates.kriging.kernels import NUGGET, correlation
from reliability.surrogates.kriging.likelihood import RADIUS_ABOVE, Likelihood, terms_at


@dataclass(frozen=True, eq=False)
class Prior:
    """The trend is over (x − centre)/spread. `size` is a term's std over that of the process."""

    kernel: str
    length_scales: np.ndarray
    std: float
    noise_std: float
    centre: np.ndarray
    spread: np.ndarray
    level: float
    size: float

    @classmethod
    def of(cls, likelihood: Likelihood, theta: np.ndarray) -> "Prior":
        found = likelihood.at(theta)
        trend = likelihood.x_centre, likelihood.x_scale, likelihood.level, found.trend_size
        return cls(likelihood.kernel, found.length_scales, found.prior_std, found.noise_std, *trend)

    def covariance(self, x: np.ndarray) -> np.ndarray:
        z, terms = x / self.length_scales, terms_at((x - self.centre) / self.spread, self.level)
        process = correlation(self.kernel, cdist(z, z, "sqeuclidean"))
        return self.std**2 * (process + self.size**2 * terms @ terms.T)

    def given(
        self, x: np.ndarray, y: np.ndarray, variances: np.ndarray | float = 0.0
    ) -> GaussianProcess:
        """The process conditioned on rows, which may have further error variances of their own."""
        z = (x - x.mean(axis=0)) / self.length_scales
        matrix = correlation(self.kernel, cdist(z, z, "sqeuclidean"))
        noise = (self.noise_std**2 + variances) / self.std**2
        for nugget in NUGGET * 100.0 ** np.arange(5):
            factor, failed = dpotrf(matrix + np.diag(nugget + noise + np.zeros(len(y))), lower=True)
            if not failed:
                break
        basis = self._basis(x.mean(axis=0))
        terms, count = trend_terms(basis, z), basis.shape[1]
        white = solve_triangular(factor, np.column_stack([terms, y]), lower=True)
        triangle = np.asarray(np.linalg.qr(np.vstack([white, np.eye(count, count + 1)]), "r"))
        coefficients = solve_triangular(triangle[:count, :count], triangle[:count, count])
        weights = cho_solve((factor, True), y - terms @ coefficients)
        sizes = self.length_scales, 0.0, float(self.std), float(self.noise_std)
        return GaussianProcess(self.kernel, x, y, *sizes, factor, weights, basis, coefficients)

    def _basis(self, origin: np.ndarray) -> np.ndarray:
        """The terms, for points in length scales from `origin`."""
        start, rates = (origin - self.centre) / self.spread, self.length_scales / self.spread
        constants, d = terms_at(start[None], self.level), len(start)
        basis = np.vstack([constants, rates[:, None] * np.eye(d, constants.size, 1)])
        if d > RADIUS_ABOVE:
            basis = np.vstack([basis, np.zeros((d, d + 2))])
            basis[1:, -1] = np.append(2 * start * rates, rates**2) / np.sqrt(2 * d)
        return self.size * basis
