"""The distribution of the next value, given a few measured ones and their family.

The parameters are integrated out under the prior that favours no location and no scale. For a
normal, that gives Student's t, as in EN 1990 Annex D. For it and the extreme-value families, a new
value then falls below the p-fractile with a probability of exactly p, however few the values.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.numerics import Array

POSTERIOR_POINTS = 301
SEARCH = np.linspace(-8, 30, 1901)  # the logarithm of a scale or a shape


@dataclass(frozen=True)
class PredictiveDistribution:
    """In the terms of the values that it was made from."""

    tails: Callable[[Array], tuple[Array, Array]]  # the probabilities below and above
    log_likelihood: float  # of the family's best member


def of_normal(y: Array) -> PredictiveDistribution:
    n, scale = len(y), y.std(ddof=1) * np.sqrt(1 + 1 / len(y))

    def tails(at: Array) -> tuple[Array, Array]:
        t = (at - y.mean()) / scale
        return special.stdtr(n - 1, t), special.stdtr(n - 1, -t)

    return PredictiveDistribution(tails, -n / 2 * (np.log(2 * np.pi * y.var()) + 1))


def of_smallest(y: Array) -> PredictiveDistribution:
    """The Gumbel of smallest values. Its location integrates out in closed form."""
    n = len(y)

    def log_sums(log_scales: Array) -> Array:
        return special.logsumexp(y * np.exp(-log_scales)[:, None], axis=1)

    def profile(logs: Array) -> Array:
        return y.sum() * np.exp(-logs) - n * (logs + log_sums(logs) + 1 - np.log(n))

    logs, weights, best = _posterior(profile, lambda logs: profile(logs) + logs, n)

    def tails(at: Array) -> tuple[Array, Array]:
        log_above = -n * np.logaddexp(0, at[:, None] * np.exp(-logs) - log_sums(logs))
        return -np.expm1(log_above) @ weights, np.exp(log_above) @ weights

    return PredictiveDistribution(tails, best)


def of_largest(y: Array) -> PredictiveDistribution:
    mirrored = of_smallest(-y)
    return PredictiveDistribution(lambda at: mirrored.tails(-at)[::-1], mirrored.log_likelihood)


def of_gamma(y: Array, is_exponential: bool = False) -> PredictiveDistribution:
    """From the values' logarithms. The scale integrates out in closed form."""
    n, log_sum = len(y), special.logsumexp(y)

    def profile(logs: Array) -> Array:
        k = np.exp(logs)
        return n * (k * (np.log(n * k) - 1 + y.mean() - log_sum) - special.gammaln(k))

    def posterior(logs: Array) -> Array:
        k = np.exp(logs)
        prior = np.log(np.maximum(k * k * special.polygamma(1, k) - k, 0.5)) / 2
        return special.gammaln(n * k) - n * (special.gammaln(k) - k * (y.mean() - log_sum)) + prior

    fixed = np.zeros(1), np.ones(1), float(profile(np.zeros(1))[0])
    logs, weights, best = fixed if is_exponential else _posterior(profile, posterior, n)

    def tails(at: Array) -> tuple[Array, Array]:
        k, ratio = np.exp(logs), (at - log_sum)[:, None]
        below = special.betainc(k, n * k, special.expit(ratio))
        return below @ weights, special.betainc(n * k, k, special.expit(-ratio)) @ weights

    return PredictiveDistribution(tails, best)


def _posterior(
    profile: Callable[[Array], Array], density: Callable[[Array], Array], n: int
) -> tuple[Array, Array, float]:
    """Nodes and weights for a parameter's logarithm, and the profile's largest value."""
    centre, steps = SEARCH[profile(SEARCH).argmax()], np.linspace(-4.5, 4.5, POSTERIOR_POINTS)
    logs = centre + np.sinh(steps) / np.sqrt(n)
    logs, steps = logs[logs < SEARCH[-1]], steps[logs < SEARCH[-1]]
    weights = special.softmax(density(logs) + np.log(np.cosh(steps)))
    return logs, weights, float(profile(logs).max())
