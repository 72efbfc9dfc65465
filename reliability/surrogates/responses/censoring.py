"""Conditioning a process on values that it must exceed, by expectation propagation.

Where another piece governs, a piece is censored: it is only known to lie above that run's value.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.trend import Prior
from reliability.tuning import TUNING

SOFTNESS = 1e-6  # the variance of a lower bound, as a share of the process's there
SWEEPS = 3
MOST_CENSORED = 150


def log_chance(gp: GaussianProcess, x: np.ndarray, lower_bounds: np.ndarray) -> float:
    """The log of the probability that the process exceeds all the lower bounds."""
    _, gaps, _, correlation = _in_doubt(gp, x, lower_bounds)
    return _propagate(gaps, correlation, sweeps=1)[0]


def above(
    prior: Prior, gp: GaussianProcess, x: np.ndarray, lower_bounds: np.ndarray
) -> GaussianProcess:
    """`gp`, with a noisy row for each lower bound that tells it something."""
    rows, gaps, stds, correlation = _in_doubt(gp, x, lower_bounds)
    values, variances = stand_ins(gaps, correlation, SWEEPS)
    if not (kept := np.isfinite(variances)).any():
        return gp
    y = np.append(gp.y, (lower_bounds[rows] + stds * values)[kept])
    blur = np.append(np.zeros(len(gp.y)), (stds**2 * variances)[kept])
    return prior.given(np.vstack([gp.x, x[rows[kept]]]), y, blur)


def stand_ins(
    mean: np.ndarray, correlation: np.ndarray, sweeps: int
) -> tuple[np.ndarray, np.ndarray]:
    """Values and error variances that act as the knowledge that these normals are all positive."""
    _, precisions, pulls = _propagate(mean, correlation, sweeps)
    tells = precisions > 1e-3
    variances = np.where(tells, 1 / np.where(tells, precisions, 1), np.inf)
    return pulls * np.where(tells, variances, 0), variances


def _in_doubt(
    gp: GaussianProcess, x: np.ndarray, lower_bounds: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The rows that may not exceed their bound, worst first, with gaps, stds and correlations."""
    if not len(x):
        return np.arange(0), np.empty(0), np.empty(0), np.empty((0, 0))
    mean, std = gp(x)
    std = np.hypot(std, gp.noise_std)
    gaps = (mean - lower_bounds) / std
    rows = np.argsort(gaps)[: min(int(np.sum(gaps < TUNING.certainty)), MOST_CENSORED)]
    correlation = np.clip(gp.covariance(x[rows]) / np.outer(std[rows], std[rows]), -1, 1)
    np.fill_diagonal(correlation, 1)
    return rows, gaps[rows], std[rows], correlation


def _propagate(
    mean: np.ndarray, covariance: np.ndarray, sweeps: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log probability, from the first sweep, and each site's precision and pull."""
    mean, covariance = mean.copy(), covariance.copy()
    precisions, pulls, log_probability = np.zeros(len(mean)), np.zeros(len(mean)), 0.0
    for sweep in range(sweeps):
        for i in range(len(mean)):
            variance = covariance[i, i]
            if variance <= SOFTNESS / 10 or (cavity := 1 / variance - precisions[i]) <= 0:
                log_probability += log_ndtr(mean[i] / SOFTNESS**0.5) * (sweep == 0)
                continue
            centre, spread = (
                (mean[i] / variance - pulls[i]) / cavity,
                math.sqrt(1 / cavity + SOFTNESS),
            )
            if (gap := centre / spread) > TUNING.certainty and not precisions[i]:
                continue
            log_mass = float(log_ndtr(gap))
            log_probability += log_mass * (sweep == 0)
            gap = max(gap, -30.0)
            hazard = math.exp(-gap * gap / 2 - log_ndtr(gap)) / math.sqrt(2 * math.pi)
            left = (1 - hazard * (hazard + gap) / (cavity * spread**2)) / cavity
            moved = centre + (hazard + gap - centre / spread) / (cavity * spread)
            precisions[i], pulls[i] = 1 / left - cavity, moved / left - centre * cavity
            column = covariance[i] / variance
            mean += (moved - mean[i]) * column
            covariance -= np.outer(column, (variance - left) * column)
    return log_probability, precisions, pulls
