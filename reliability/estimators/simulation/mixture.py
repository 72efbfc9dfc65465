"""Mixtures of Gaussians, each round but for a few axes, which suits many variables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability.numerics import Array, dots

LEAST_STD = 0.05
EDGE_MARGIN = 1.15
SAMPLES_PER_AXIS = 4
CLEAR_SHIFT = 2.0  # a squared mean below this many times its own noise is taken as 0


@dataclass(frozen=True)
class Gaussian:
    """It has `stds` along the orthonormal rows of `axes`, and `bulk` in every other direction."""

    mean: Array
    axes: Array
    stds: Array
    bulk: float

    @classmethod
    def round(cls, mean: Array, std: float = 1.0) -> "Gaussian":
        return cls(mean, np.empty((0, len(mean))), np.empty(0), std)

    @classmethod
    def fit(cls, u: Array, weights: Array, effective: float) -> "Gaussian":
        """Match weighted points that are worth `effective` independent ones.

        Sampling noise alone spreads equal variances between the Marchenko-Pastur edges, so only
        an axis outside them keeps a variance of its own. A narrow axis needs plenty of points.
        """
        weights = weights / weights.sum()
        mean = weights @ u
        if mean @ mean < CLEAR_SHIFT * (weights @ dots(u - mean, u - mean)) / effective:
            mean = np.zeros_like(mean)
        variances, axes = np.linalg.eigh((weights * (u - mean).T) @ (u - mean))
        variances = np.maximum(variances, LEAST_STD**2)
        noise, plenty = math.sqrt(len(mean) / effective), effective > SAMPLES_PER_AXIS * len(mean)
        ratios = variances / (np.median(variances) if plenty else variances.mean())
        own = ratios > (1 + noise) ** 2 * EDGE_MARGIN
        own |= plenty & (ratios < (1 - noise) ** 2 / EDGE_MARGIN)
        bulk = 1.0 if own.all() else math.sqrt(variances[~own].mean())
        return cls(mean, axes.T[own], np.sqrt(variances[own]), bulk)

    def widened(self) -> "Gaussian":
        """With no std below 1, which gives importance weights a finite variance."""
        return replace(self, stds=np.maximum(self.stds, 1), bulk=max(self.bulk, 1))

    def inflated(self) -> "Gaussian":
        """As much wider as keeps it overlapping itself, which is little in many variables."""
        factor = 1 + 1 / math.sqrt(len(self.mean))
        return replace(self, stds=factor * self.stds, bulk=factor * self.bulk)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal((size, len(self.mean)))
        along = (noise @ self.axes.T) * (self.stds - self.bulk)
        return self.mean + self.bulk * noise + along @ self.axes

    def log_ratio(self, u: Array, squares: Array) -> Array:
        """The log of its density over the standard normal's, given each point's |u|²."""
        along = self.axes @ u.T - (self.axes @ self.mean)[:, None]
        distance = (squares - 2 * (u @ self.mean) + self.mean @ self.mean) / self.bulk**2
        distance += (self.stds**-2 - self.bulk**-2) @ along**2
        log_volume = np.log(self.stds / self.bulk).sum() + len(self.mean) * math.log(self.bulk)
        return (squares - distance) / 2 - log_volume


@dataclass(frozen=True)
class Mixture:
    parts: tuple[Gaussian, ...]
    shares: Array

    @classmethod
    def of(cls, parts: Sequence[Gaussian], shares: Sequence[float] | Array) -> "Mixture":
        return cls(tuple(parts), np.asarray(shares) / np.sum(shares))

    @classmethod
    def blend(cls, *weighted: tuple[float, "Mixture"]) -> "Mixture":
        parts = [part for _, mixture in weighted for part in mixture.parts]
        return cls.of(parts, np.concatenate([weight * each.shares for weight, each in weighted]))

    def each(self, change: Callable[[Gaussian], Gaussian]) -> "Mixture":
        return Mixture(tuple(map(change, self.parts)), self.shares)

    def sample(self, size: int, rng: np.random.Generator) -> Array:
        counts = rng.multinomial(size, self.shares)
        return np.vstack([part.sample(n, rng) for part, n in zip(self.parts, counts, strict=True)])

    def weights(self, u: Array) -> Array:
        """The standard normal density over the mixture's."""
        terms, scale = self._terms(u)
        return np.exp(-scale) / terms.sum(axis=0)

    def responsibilities(self, u: Array) -> Array:
        """A row for each part: the chance that each point came from it."""
        terms, _ = self._terms(u)
        return terms / terms.sum(axis=0)

    def _terms(self, u: Array) -> tuple[Array, Array]:
        squares = dots(u, u)
        logs = np.array([part.log_ratio(u, squares) for part in self.parts])
        scale = logs.max(axis=0)
        return self.shares[:, None] * np.exp(logs - scale), scale
