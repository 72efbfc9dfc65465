"""Conditioning a process on bounds in place of values, by expectation propagation.

Where another piece governs, a piece is censored: it is only known to lie above that run's value.
A rounded value gives two bounds, and a run that only passes or fails gives one.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.trend import Prior
from reliability.tuning import TUNING

SOFTNESS = 1e-6  # the variance of a lower bound, as a share of the process's there
SWEEPS = 3
MOST_CENSORED = 150
LEAST_PRECISION = 1e-3  # of a row that tells something, over that of the process there
FARTHEST, NARROW = 30.0, 1e-2  # in standard deviations
LOG_ROOT_2PI = math.log(2 * math.pi) / 2


class Sites(NamedTuple):
    """For each row, the normal factor that stands for its bounds, and what the others predict."""

    precisions: np.ndarray
    pulls: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    log_masses: np.ndarray  # of the bounds, under that prediction


def log_chance(gp: GaussianProcess, x: np.ndarray, lower_bounds: np.ndarray) -> float:
    """The log of the probability that the process exceeds all the lower bounds."""
    _, gaps, _, correlation = _in_doubt(gp, x, lower_bounds)
    return float(_propagate(gaps, correlation, sweeps=1).log_masses.sum())


def above(
    prior: Prior, gp: GaussianProcess, x: np.ndarray, lower_bounds: np.ndarray
) -> GaussianProcess:
    """`gp`, with a noisy row for each lower bound that tells it something."""
    rows, gaps, stds, correlation = _in_doubt(gp, x, lower_bounds)
    found = _propagate(gaps, correlation, SWEEPS)
    if not (kept := found.precisions > LEAST_PRECISION).any():
        return gp
    variances, stds = 1 / found.precisions[kept], stds[kept]
    y = np.append(gp.y, lower_bounds[rows[kept]] + stds * found.pulls[kept] * variances)
    blur = np.append(np.zeros(len(gp.y)), stds**2 * variances)
    return prior.given(np.vstack([gp.x, x[rows[kept]]]), y, blur)


def within(
    prior: Prior, x: np.ndarray, low: np.ndarray, high: np.ndarray, unit: float
) -> tuple[GaussianProcess, float]:
    """The process between these bounds at each row, and the log of the probability of that.

    One of a row's bounds may be infinite. `unit` is a difference that is clearly not 0.
    """
    signs = np.where(np.isfinite(low), 1.0, -1.0)
    edges, covariance = np.where(signs > 0, low, high), prior.covariance(x)
    scaled = covariance * np.outer(signs, signs) / unit**2
    found = _propagate(-signs * edges / unit, scaled, 2 * SWEEPS, (high - low) / unit)
    # A row that tells nothing stays, so that the process has a row for each run.
    precisions = np.maximum(found.precisions, LEAST_PRECISION / found.variances)
    values = found.means + (found.pulls - found.precisions * found.means) / precisions
    y, blur = edges + signs * unit * values, unit**2 / precisions
    joint = np.linalg.cholesky(scaled + np.diag(1 / precisions))
    white, total = np.linalg.solve(joint, signs * y / unit), found.variances + 1 / precisions
    apart = np.sum((values - found.means) ** 2 / total + np.log(total)) / 2
    evidence = found.log_masses.sum() + apart - white @ white / 2 - np.log(joint.diagonal()).sum()
    return prior.given(x, y, blur), float(evidence)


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
    mean: np.ndarray, covariance: np.ndarray, sweeps: int, widths: np.ndarray | None = None
) -> Sites:
    """For normals that all lie between 0 and their widths, which are infinite by default."""
    mean, covariance = mean.copy(), covariance.copy()
    tops = [math.inf] * len(mean) if widths is None else widths.tolist()
    precisions, pulls, log_masses = np.zeros((3, len(mean)))
    means, variances = mean.copy(), covariance.diagonal().copy()
    for _, i in product(range(sweeps), range(len(mean))):
        variance = covariance[i, i]
        if variance <= SOFTNESS / 10 or (cavity := 1 / variance - precisions[i]) <= 0:
            log_masses[i] = log_ndtr(min(mean[i], tops[i] - mean[i]) / SOFTNESS**0.5)
            continue
        centre, spread = (mean[i] / variance - pulls[i]) / cavity, math.sqrt(1 / cavity + SOFTNESS)
        means[i], variances[i] = centre, 1 / cavity
        if min(centre, tops[i] - centre) > TUNING.certainty * spread and not precisions[i]:
            log_masses[i] = 0.0
            continue
        log_masses[i], shift, removed = _truncated(-centre / spread, (tops[i] - centre) / spread)
        left = (1 - removed / (cavity * spread**2)) / cavity
        moved = centre + shift / (cavity * spread)
        precisions[i], pulls[i] = 1 / left - cavity, moved / left - centre * cavity
        column = covariance[i] / variance
        mean += (moved - mean[i]) * column
        covariance -= np.outer(column, (variance - left) * column)
    return Sites(precisions, pulls, means, variances, log_masses)


def _truncated(low: float, high: float) -> tuple[float, float, float]:
    """A standard normal between these: the log of its mass, its mean, and 1 less its variance."""
    if low + high < 0:
        log_mass, mean, removed = _truncated(-high, -low)
        return log_mass, -mean, removed
    if (excess := low - FARTHEST) > 0:  # where the moments would lose their digits
        _, mean, removed = _truncated(FARTHEST, high - excess)
        return float(log_ndtr(-low)), mean + excess, removed
    if high - low < NARROW:
        middle, width = (low + high) / 2, high - low
        return math.log(width) - middle**2 / 2 - LOG_ROOT_2PI, middle, 1 - width**2 / 12
    log_mass = float(log_ndtr(-low))
    if math.isinf(high):
        hazard = math.exp(-low * low / 2 - LOG_ROOT_2PI - log_mass)
        return log_mass, hazard, hazard * (hazard - low)
    log_mass += math.log1p(-math.exp(log_ndtr(-high) - log_mass))
    below, over = (math.exp(-end * end / 2 - LOG_ROOT_2PI - log_mass) for end in (low, high))
    return log_mass, below - over, (below - over) ** 2 - low * below + high * over
