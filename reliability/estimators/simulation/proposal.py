"""The density for importance sampling: begun from what was explored, then fitted."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import log_ndtr

from reliability.estimators.simulation.mixture import Gaussian, Mixture
from reliability.numerics import Array, dots, norms

LEAST_ROUNDS, MOST_ROUNDS = 2, 8
WORTHWHILE_GAIN = 1.5  # in effective samples, from one round to the next
LEAST_EFFECTIVE = 15
CLUSTERS = 6
CLUSTER_ITERATIONS = 5
CHAIN_WORTH = 0.1  # of a sample from a Markov chain, in independent samples
LEAST_SHARE = 1e-3
LEAST_RELATIVE_SHARE = 0.2  # of a design point: the nearest may have only a narrow region
FITTED, INFLATED, WIDENED, ANCHORED, DEFENSIVE = 0.5, 0.15, 0.2, 0.1, 0.05
WIDE_STD = 2.5


def fit_proposal(
    integrand: Callable[[Array], Array],
    centres: Array,
    failures: Array,
    size: int,
    rng: np.random.Generator,
    clustered: bool,
) -> Mixture:
    """Fit a mixture to integrand × density by cross-entropy rounds of `size` samples.

    `centres` are design points and `failures` are samples of the failure region; one of the two
    may be empty. The first mixture keeps a share to the end, so no region once seen is lost.
    """
    sources = [_around(centres)] if len(centres) else []
    sources += [_over(failures, clustered)] if len(failures) else []
    fitted = first = Mixture.blend(*((1.0, source) for source in sources))
    anchors = sources[0].each(Gaussian.widened)
    effective = 0.0
    for done in range(1, MOST_ROUNDS + 1):
        proposal = _guarded(fitted, first.each(Gaussian.widened))
        u = proposal.sample(size, rng)
        heights = integrand(u)
        u, heights = u[heights > 0], heights[heights > 0]
        weights = heights * proposal.weights(u)
        if not weights.any():
            break
        weights /= weights.max()
        fitted, before, effective = _refitted(fitted, u, weights), effective, _effective(weights)
        if done >= LEAST_ROUNDS and LEAST_EFFECTIVE < effective < WORTHWHILE_GAIN * before:
            break
    return _guarded(fitted, anchors)


def _guarded(fitted: Mixture, anchors: Mixture) -> Mixture:
    """Add wider densities. The standard normal among them bounds every weight."""
    origin = np.zeros_like(fitted.parts[0].mean)
    defence = Mixture.of([Gaussian.round(origin), Gaussian.round(origin, WIDE_STD)], [1, 1])
    return Mixture.blend(
        (FITTED, fitted),
        (INFLATED, fitted.each(Gaussian.inflated)),
        (WIDENED, fitted.each(Gaussian.widened)),
        (ANCHORED, anchors),
        (DEFENSIVE, defence),
    )


def _around(centres: Array) -> Mixture:
    """A unit Gaussian at each design point; the less likely ones get more than their due."""
    tails = log_ndtr(-norms(centres))
    shares = np.maximum(np.exp((tails - tails.max()) / 2), LEAST_RELATIVE_SHARE)
    return Mixture.of([Gaussian.round(u) for u in centres], shares)


def _over(failures: Array, clustered: bool) -> Mixture:
    """A Gaussian over all the samples, one over each cluster, and one round the origin."""
    groups = [failures]
    if clustered:
        labels = _clusters(failures)
        groups += [failures[labels == label] for label in np.unique(labels)]
    parts = [
        Gaussian.fit(group, np.ones(len(group)), CHAIN_WORTH * len(group))
        if CHAIN_WORTH * len(group) > LEAST_EFFECTIVE
        else Gaussian.round(group.mean(axis=0))
        for group in groups
    ]
    shell = Gaussian.round(np.zeros(failures.shape[1]), math.sqrt(np.mean(failures**2)))
    return Mixture.of([shell, *parts], [len(failures) / 2, *map(len, groups)])


def _clusters(u: Array) -> Array:
    """k-means labels, begun from points as far apart as can be."""
    centres = u[:1]
    while len(centres) < CLUSTERS:
        centres = np.vstack([centres, u[_squared_distances(u, centres).min(axis=1).argmax()]])
    for _ in range(CLUSTER_ITERATIONS):
        labels = _squared_distances(u, centres).argmin(axis=1)
        centres = np.array([u[labels == label].mean(axis=0) for label in np.unique(labels)])
    return labels


def _squared_distances(u: Array, centres: Array) -> Array:
    return dots(u, u)[:, None] - 2 * u @ centres.T + dots(centres, centres)


def _refitted(mixture: Mixture, u: Array, weights: Array) -> Mixture:
    """One step of weighted expectation-maximisation. A part with little data keeps its shape."""
    parts, shares = [], []
    for part, own in zip(mixture.parts, mixture.responsibilities(u) * weights, strict=True):
        if own.sum() >= min(LEAST_SHARE, 1 / len(mixture.parts)) * weights.sum():
            effective = _effective(own)
            parts.append(
                Gaussian.fit(u, own, effective)
                if effective > LEAST_EFFECTIVE + u.shape[1] / 4
                else part
            )
            shares.append(own.sum())
    return Mixture.of(parts, shares)


def _effective(weights: Array) -> float:
    """How many samples of equal weight these are worth."""
    return float(weights.sum() ** 2 / (weights @ weights))
