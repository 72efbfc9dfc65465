"""The points whose failure is in doubt, and pf over the process's sample paths through them."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpstrf
from scipy.special import log_ndtr, softmax

from reliability.kriging.surrogate import Surrogate
from reliability.trust.surrogate_sample import WIDENING, Sample

POINTS = 400
PATHS = 2000
RANK_TOLERANCE = 1e-3  # of a point's variance


@dataclass(frozen=True, eq=False)
class Frontier:
    """A few of a sample's points, weighted to stand for all whose sign could change."""

    u: np.ndarray
    weights: np.ndarray
    margins: np.ndarray  # μ/σ
    std: np.ndarray
    correlation: np.ndarray
    failing: float  # the probability that μ < 0

    def errors(self, rng: np.random.Generator) -> np.ndarray:
        """(path − μ)/σ at the points, a row for each sample path."""
        factor, order, rank, _ = dpstrf(self.correlation, tol=RANK_TOLERANCE, lower=True)
        root = np.tril(factor)[np.argsort(order), :rank]
        half = rng.standard_normal((PATHS // 2, rank)) @ root.T
        return np.vstack([half, -half])

    def pf(self, errors: np.ndarray) -> np.ndarray:
        """The probability of failure of each path."""
        unchanged = self.failing - self.weights[self.margins < 0].sum()
        return np.clip(unchanged + (errors < -self.margins) @ self.weights, 0, 1)


def find_frontier(surrogate: Surrogate, sample: Sample, rng: np.random.Generator) -> Frontier:
    """Resample in proportion to weight × doubt, in strata of μ/σ."""
    margins = sample.mean / sample.std
    log_weights = np.log(np.maximum(sample.weights, 1e-300))
    odds = softmax(log_weights + log_ndtr(-np.abs(margins) / WIDENING))
    possible = np.flatnonzero(odds > 1e-12)
    order = possible[np.argsort(margins[possible])]
    picks = np.searchsorted(
        np.cumsum(odds[order])[:-1], (np.arange(POINTS) + rng.random()) / POINTS
    )
    rows = np.unique(order[picks])
    covariance = surrogate.gp.covariance(surrogate.coordinates(sample.u[rows]))
    correlation = np.clip(covariance / np.outer(sample.std[rows], sample.std[rows]), -1, 1)
    np.fill_diagonal(correlation, 1)
    return Frontier(
        u=sample.u[rows],
        weights=sample.weights[rows] / np.minimum(POINTS * odds[rows], 1),
        margins=margins[rows],
        std=sample.std[rows],
        correlation=correlation,
        failing=float(sample.weights[sample.mean < 0].sum()),
    )
