"""Limit states over standard normals whose β and pf are known in closed form or by quadrature.

They are of the same kinds as the reference problems, but rarer, in more variables, with more
regions, and turned away from the axes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr

from tests.support.reference_cases import normals, rotation


@dataclass(frozen=True)
class Hard:
    dimension: int
    aligned: Callable  # g before the rotation
    beta: float
    pf: float
    points: int | None = 1  # None if they are not counted

    def case(self, seed=0):
        turn = rotation(self.dimension, seed)
        return lambda x: self.aligned(x @ turn), normals(self.dimension)


def expectation(function, density=stats.norm.pdf, low=-12, high=12):
    def weighted(t):
        return function(t) * density(t)

    return integrate.quad(weighted, low, high, epsabs=0, epsrel=1e-7, limit=200)[0]


def plane(d, beta):
    return Hard(d, lambda u: beta - u[:, 0], beta, ndtr(-beta))


def series(d, betas):
    """Independent modes, each in units of its own."""
    betas, units = np.array(betas), 10.0 ** (np.arange(len(betas)) % 3 - 1)
    pf = -np.expm1(np.log(ndtr(betas)).sum())
    return Hard(
        d, lambda u: (units * (betas - u[:, : len(betas)])).min(axis=1), betas.min(), pf, len(betas)
    )


def parallel(d, betas):
    betas, units = np.array(betas), 3.0 ** (np.arange(len(betas)) % 3)
    beta, pf = np.linalg.norm(betas), ndtr(-betas).prod()
    return Hard(d, lambda u: (units * (betas - u[:, : len(betas)])).max(axis=1), beta, pf)


def box(d, beta):
    pf = -np.expm1(d * np.log1p(-2 * ndtr(-beta)))
    return Hard(d, lambda u: beta - np.abs(u).max(axis=1), beta, pf, 2 * d)


def sphere(d, radius):
    pf = stats.chi2.sf(radius**2, d)
    return Hard(d, lambda u: radius**2 - (u**2).sum(axis=1), radius, pf, None)


def paraboloid(d, beta, kappa):
    spread = stats.chi2(d - 1)
    pf = expectation(lambda r: ndtr(-beta - kappa * r / 2), spread.pdf, 0, spread.isf(1e-20))
    return Hard(d, lambda u: beta - u[:, 0] + kappa * (u[:, 1:] ** 2).sum(axis=1) / 2, beta, pf)


def island(d, centre, radius):
    def g(u):
        return (u[:, 0] - centre) ** 2 + (u[:, 1:] ** 2).sum(axis=1) - radius**2

    return Hard(d, g, centre - radius, stats.ncx2.cdf(radius**2, d, centre**2))


def product(d, level):
    pf = 2 * expectation(lambda t: ndtr(-level / t), low=1e-3)
    return Hard(d, lambda u: level - u[:, 0] * u[:, 1], np.sqrt(2 * level), pf, 2)


def wavy(d, height):
    def surface(t):
        return height + 0.8 * np.sin(3 * t + 1)

    across = np.linspace(-4, 4, 8001)
    beta = np.hypot(across, surface(across)).min()
    pf = expectation(lambda t: ndtr(-surface(t)))
    return Hard(d, lambda u: surface(u[:, 1]) - u[:, 0], beta, pf, None)


def jump(d):
    """The nearest failure lies on a jump in g."""

    def g(u):
        return np.where(u[:, 1] > 2, 3.5, 9) - u[:, 0]

    return Hard(d, g, np.hypot(2, 3.5), ndtr(-2) * ndtr(-3.5))


def narrow_and_far(d):
    """The nearest region is so narrow that one twice as far away holds most of pf."""
    narrow = paraboloid(d - 1, 3, 1)

    def g(u):
        return np.minimum(narrow.aligned(u[:, 1:]), 100 * (6 - u[:, 0]))

    return Hard(d, g, 3, narrow.pf + ndtr(-6), None)


def pass_or_fail(d, beta):
    return Hard(d, lambda u: np.where(u[:, 0] > beta, -1.0, 1.0), beta, ndtr(-beta))


def undefined_side(d):
    """g is NaN on the far side from its failures, and nearer."""
    return Hard(d, lambda u: 0 * np.sqrt(u[:, 0] + 3) + 3.2 - u[:, 0], 3, ndtr(-3) + ndtr(-3.2), 2)


def steep(d, beta):
    return Hard(d, lambda u: 1e9 * (np.exp(4 * beta) - np.exp(4 * u[:, 0])), beta, ndtr(-beta))


def saturating(d, beta):
    return Hard(d, lambda u: 1e-9 * np.tanh(3 * (beta - u[:, 0])), beta, ndtr(-beta))


def rounded(d, beta):
    """A solver that prints six decimals."""
    smooth = paraboloid(d, beta, 0.2)
    return Hard(d, lambda u: smooth.aligned(u).round(6), beta, smooth.pf)


HARD = {
    "plane-1": plane(1, 6),
    "plane-100": plane(100, 6),
    "plane-far": plane(5, 10),
    "series-3": series(3, [5.8, 5.9, 6]),
    "series-10": series(10, [4, 4.1, 4.2, 4, 4.3, 4.1]),
    "series-100": series(100, [5, 5.1, 4.9]),
    "parallel-2": parallel(2, [4, 4]),
    "parallel-5": parallel(5, [1.5, 2, 2.5, 1, 2]),
    "parallel-20": parallel(20, [2, 3, 2.5]),
    "parallel-100": parallel(100, [3, 3]),
    "box-6": box(6, 5.5),
    "box-20": box(20, 4.5),
    "sphere-2": sphere(2, 6.3),
    "sphere-5": sphere(5, 7),
    "sphere-100": sphere(100, 14),
    "convex-10": paraboloid(10, 4, 1),
    "convex-100": paraboloid(100, 1, 0.1),
    "concave-30": paraboloid(30, 7, -0.1),
    "origin-fails-60": paraboloid(60, -2, 0.4),
    "island-2": island(2, 4, 0.1),
    "island-6": island(6, 4, 1),
    "product-2": product(2, 18),
    "product-50": product(50, 10),
    "wavy-2": wavy(2, 5),
    "wavy-8": wavy(8, 4),
    "jump-3": jump(3),
    "jump-12": jump(12),
    "jump-50": jump(50),
    "narrow-and-far-20": narrow_and_far(20),
    "pass-or-fail-4": pass_or_fail(4, 4),
    "pass-or-fail-30": pass_or_fail(30, 4),
    "undefined-5": undefined_side(5),
    "steep-4": steep(4, 5),
    "saturating-15": saturating(15, 5),
    "rounded-4": rounded(4, 3),
}
