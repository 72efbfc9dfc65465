"""A Gaussian process around a linear trend, whose size beside the process is learned too.

The trend's terms have a proper prior. So a fit to fewer rows than variables still has a std, and
the likelihoods of fits to different rows can be added and compared.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, solve_triangular
from scipy.linalg.lapack import dpotrf, dtrtri, dtrtrs
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from reliability.surrogates.kriging.gaussian_process import GaussianProcess, trend_terms
from reliability.surrogates.kriging.kernels import NUGGET, correlation, decay, spread_of
from reliability.surrogates.kriging.likelihood import NOISE_RATIO_STARTS, UNUSABLE, Likelihood

# The variance of a term over that of the process. Its prior keeps a lucky fit to a few rows from
# passing as exact.
RATIOS = np.exp(np.arange(-6, 28, 0.5))
TYPICAL_RATIO, RATIO_LOG_SPREAD = 3.0, 3.0
RATIO_PENALTIES = (np.log(RATIOS / TYPICAL_RATIO) / RATIO_LOG_SPREAD) ** 2 / 2
MANY_COLUMNS = 20  # with which every third ratio is enough
# In more variables, many slight curvatures add up, so the squared radius is a term too.
RADIUS_ABOVE = 15
AIMING = {"maxfun": 25, "ftol": 1e-4, "gtol": 1e-3, "maxls": 6}
ROTATED_LOG_SPREAD = 1.8
LEAST_LEVEL, MOST_LEVEL = 3.0, 1e3  # the constant term's prior std, over a slope's


@dataclass(frozen=True, eq=False)
class Factorised:
    """The correlations at one theta, and the singular vectors of the terms that they whiten."""

    factor: np.ndarray
    directions: np.ndarray
    squares: np.ndarray

    def profile(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each column of values: the least cost, with its ratio and its variance."""
        rows, sizes = len(columns), np.maximum(np.abs(columns).max(axis=0), 1e-300)
        white = dtrtrs(self.factor, columns / sizes, lower=True)[0]
        along = self.directions.T @ white
        across = np.sum((white - self.directions @ along) ** 2, axis=0)
        every = slice(None, None, 1 if len(sizes) < MANY_COLUMNS else 3)
        growth = 1 + RATIOS[every, None] * self.squares
        misfits = across + (1 / growth) @ along**2
        variances = np.maximum(misfits / rows, NUGGET)
        costs = (misfits / variances + rows * np.log(variances)) / 2
        costs += (np.log(growth).sum(axis=1) / 2 + RATIO_PENALTIES[every])[:, None]
        best = costs.argmin(axis=0), np.arange(columns.shape[1])
        constant = np.log(self.factor.diagonal()).sum() + rows * np.log(sizes)
        return costs[best] + constant, RATIOS[every][best[0]], variances[best] * sizes**2


@dataclass(frozen=True, eq=False)
class TrendLikelihood(Likelihood):
    """`frame` holds the points that give x its centre and scale. Noise is 0 or learned."""

    prior_mean: float | None = 0.0
    frame: np.ndarray = field(kw_only=True)
    is_rotated: bool = False  # so that some axes should be idle

    def theta_at(self, share: float) -> np.ndarray:
        """Equal length scales, at this share of the typical one."""
        lengths = np.full(self.x.shape[1], self._typical_log_length + np.log(share))
        return np.append(lengths, np.log(NOISE_RATIO_STARTS[0]))

    def penalty(self, theta: np.ndarray) -> float:
        return self._prior(theta[:-1])[0]

    def factorised(self, theta: np.ndarray) -> Factorised | None:
        factor = self._factorise(theta)[0]
        return None if factor is None else self._with_terms(factor)

    def evaluate(self, theta: np.ndarray) -> tuple[float, np.ndarray, float, float]:
        factor, z, r2 = self._factorise(theta)
        if factor is None:
            return UNUSABLE, np.zeros_like(theta), 0.0, 1.0
        cost, sensitivity, variance = self._cost_and_sensitivity(factor)
        penalty, gradient = self._penalty_and_gradient(theta, sensitivity, z, r2)
        return cost + penalty, gradient, 0.0, variance

    def aimed(self, theta: np.ndarray) -> np.ndarray:
        """A matrix for x that turns the axis of the shortest length scale to its best direction."""
        scaled, axis = self._scaled_x, int(theta[:-1].argmin())
        rates, stretch = np.exp(-theta[:-1]), len(self.y) * 1.0

        def objective(move: np.ndarray) -> tuple[float, np.ndarray]:
            z = scaled * rates
            z[:, axis] += rates[axis] * scaled @ move / stretch
            factor, _, r2 = self._factorise_at(z, theta)
            if factor is None:
                return UNUSABLE, np.zeros_like(move)
            cost, sensitivity, _ = self._cost_and_sensitivity(factor)
            sensitivity *= decay(self.kernel, r2)
            by_point = sensitivity @ z[:, axis] - sensitivity.sum(axis=1) * z[:, axis]
            return cost, rates[axis] * by_point @ scaled / stretch

        bounds = [(0, 0) if column == axis else (-stretch, stretch) for column in range(len(rates))]
        start, rotation = np.zeros(len(rates)), np.eye(len(rates))
        found = minimize(
            objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options=AIMING
        )
        rotation[:, axis] += found.x / stretch
        return rotation / self._x_scale[:, None]

    def _cost_and_sensitivity(self, factor: np.ndarray) -> tuple[float, np.ndarray, float]:
        """The sensitivity is 2 d(cost)/d(correlations). Last comes the variance."""
        y, parts = self.y / self._y_scale, self._with_terms(factor)
        (cost,), (ratio,), (variance,) = parts.profile(y[:, None])
        whitening = dtrtri(factor, lower=True)[0]
        taken = 1 - 1 / np.sqrt(1 + ratio * parts.squares)
        root = whitening - (parts.directions * taken) @ (parts.directions.T @ whitening)
        alpha = root.T @ (root @ y)
        return cost, root.T @ root - np.outer(alpha, alpha / variance), variance

    def prior(self, theta: np.ndarray) -> "Prior":
        parts = self.factorised(theta)
        assert parts, "theta has a finite cost"
        _, (ratio,), (variance,) = parts.profile(self.y[:, None])
        lengths, noise = np.exp(theta[:-1]) * self._x_scale, variance * self._noise_ratio(theta)
        trend = self.frame.mean(axis=0), self._x_scale, self._level, float(np.sqrt(ratio))
        return Prior(self.kernel, lengths, np.sqrt(variance), np.sqrt(noise), *trend)

    def _with_terms(self, factor: np.ndarray) -> Factorised:
        terms = _terms(self._scaled_x, self._level)
        directions, values, _ = np.linalg.svd(dtrtrs(factor, terms, lower=True)[0], False)
        return Factorised(factor, directions, values**2)

    @property
    def _own_log_spread(self) -> float:
        """The trend takes the slopes, so the rest is often idle in a variable. But many free length
        scales would fit by chance."""
        return (
            ROTATED_LOG_SPREAD
            if self.is_rotated
            else min(1.0, RADIUS_ABOVE / self.x.shape[1]) ** 0.5
        )

    @cached_property
    def _level(self) -> float:
        spread = self.y.std() if len(self.y) > 2 else np.inf
        if not spread:  # a plateau, which is all constant term
            return MOST_LEVEL
        return float(np.clip(2 * abs(self.y.mean()) / spread, LEAST_LEVEL, MOST_LEVEL))

    @cached_property
    def _x_scale(self) -> np.ndarray:
        return spread_of(self.frame)

    @cached_property
    def _scaled_x(self) -> np.ndarray:
        return (self.x - self.frame.mean(axis=0)) / self._x_scale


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

    def covariance(self, x: np.ndarray) -> np.ndarray:
        z, terms = x / self.length_scales, _terms((x - self.centre) / self.spread, self.level)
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
        constants, d = _terms(start[None], self.level), len(start)
        basis = np.vstack([constants, rates[:, None] * np.eye(d, constants.size, 1)])
        if d > RADIUS_ABOVE:
            basis = np.vstack([basis, np.zeros((d, d + 2))])
            basis[1:, -1] = np.append(2 * start * rates, rates**2) / np.sqrt(2 * d)
        return self.size * basis


def _terms(scaled: np.ndarray, level: float) -> np.ndarray:
    rows, d = scaled.shape
    radius = [(np.sum(scaled**2, axis=1) - d) / np.sqrt(2 * d)] * (d > RADIUS_ABOVE)
    return np.column_stack([np.full(rows, level), scaled, *radius])
