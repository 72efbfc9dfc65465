"""Running sums of independent samples: their means, and the standard errors of those."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.numerics import Array

KEPT_FAILURES = 20_000


@dataclass(frozen=True)
class Tally:
    """Sums over independent, unbiased samples of each column, in units of `unit`."""

    method: str
    count: int
    sums: Array
    squares: Array
    unit: float = 0.0  # keeps the squares of a very small pf from underflowing
    failures: tuple[tuple[Array, Array], ...] = ()  # points and weights, of the first batches

    @classmethod
    def empty(cls, method: str) -> "Tally":
        return cls(method, 0, np.zeros(1), np.zeros(1))

    def plus(self, rows: Array) -> "Tally":
        unit = self.unit or float(rows.max())
        rows = rows / (unit or 1.0)
        sums, squares = rows.sum(axis=0), np.einsum("ij,ij->j", rows, rows)
        sums, squares = self.sums + sums, self.squares + squares
        return Tally(self.method, self.count + len(rows), sums, squares, unit, self.failures)

    def keeping(self, u: Array, weights: Array) -> "Tally":
        """With those of these points that have a weight, unless it has enough."""
        if not weights.any() or sum(len(kept) for kept, _ in self.failures) >= KEPT_FAILURES:
            return self
        return replace(self, failures=(*self.failures, (u[weights > 0], weights[weights > 0])))

    @property
    def means(self) -> Array:
        return self.unit * self.sums / max(self.count, 1)

    @property
    def covs(self) -> Array:
        """The standard error of each mean over that mean; infinite until it can be told."""
        with np.errstate(all="ignore"):
            variance = (self.count * self.squares / self.sums**2 - 1) / (self.count - 1)
        return np.where(np.isfinite(variance), np.sqrt(np.maximum(variance, 0)), np.inf)
