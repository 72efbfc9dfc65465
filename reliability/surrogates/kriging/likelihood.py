"""The search for a Gaussian process's hyperparameters.

scikit-learn's own search builds an (n, n, d) gradient and moves the prior variance along a narrow
ridge. Here the mean and variance are solved for exactly, and the gradient needs (n, n) arrays.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from reliability.surrogates.kriging.kernels import NUGGET, correlation, decay, spread_of

# Length scales are in standard deviations of the training inputs. A weak log-normal prior keeps
# a few points from declaring a variable idle, or the response white noise.
LENGTH_BOUNDS = (1e-2, 1e3)
TYPICAL_LENGTH = 2.0  # times √d
COMMON_LOG_SPREAD = 1.5  # of the length scales' mean
OWN_LOG_SPREAD = 0.6  # of each around that mean
NOISE_RATIO_BOUNDS = (1e-12, 1e2)  # noise variance over prior variance
NOISE_RATIO_STARTS = (1e-2, 1e-6)
SEARCH_OPTIONS = {"maxfun": 80, "ftol": 1e-5, "gtol": 2e-2, "maxls": 8}
UNUSABLE = 1e12  # the cost of correlations that cannot be factorised


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """In the data's units. `cost` is minus their log posterior, comparable for the same y."""

    length_scales: np.ndarray
    prior_mean: float
    prior_std: float
    noise_std: float
    cost: float
    theta: np.ndarray  # the logs of the scaled length scales and of the noise ratio


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The restricted likelihood of y. A hyperparameter that is None is free."""

    x: np.ndarray
    y: np.ndarray
    kernel: str
    length_scales: np.ndarray | None = None
    prior_mean: float | None = None
    prior_std: float | None = None
    noise_std: float | None = 0.0

    def maximise(self, starts: list[np.ndarray]) -> Hyperparameters:
        """The best of the local optima reached from each start."""
        lower, upper = self._bounds()
        optima = [self._descend(np.clip(start, lower, upper), lower, upper) for start in starts]
        return min((self.at(theta) for theta in optima), key=lambda found: found.cost)

    def starts(self, restarts: int, seed: int) -> list[np.ndarray]:
        """The prior's centre, then random points around it."""
        rng, d = np.random.default_rng(seed), self.x.shape[1]
        shifts = [0.0, *(rng.uniform(-3, 1) + rng.normal(0, 0.5, d) for _ in range(restarts))]
        centre, ratio = np.full(d, self._typical_log_length), np.log(NOISE_RATIO_STARTS[0])
        return [np.append(centre + shift, ratio) for shift in shifts]

    def with_noise(self, exact: Hyperparameters, prediction: float) -> Hyperparameters:
        """A fit with learned noise if that gains `evidence` in log-likelihood, else `exact`."""
        smooth = np.maximum(exact.theta[:-1], self._typical_log_length)
        starts = [np.append(smooth, np.log(ratio)) for ratio in NOISE_RATIO_STARTS]
        noisy = replace(self, noise_std=None).maximise(starts)
        return noisy if noisy.cost + prediction < exact.cost else exact

    def at(self, theta: np.ndarray) -> Hyperparameters:
        cost, _, mean, variance = self.evaluate(theta)
        std = self._y_scale * np.sqrt(variance)
        lengths = np.exp(theta[:-1]) * self._x_scale
        return Hyperparameters(
            length_scales=lengths if self.length_scales is None else self.length_scales,
            prior_mean=self._y_centre + self._y_scale * mean,
            prior_std=self.prior_std or std,
            noise_std=std * np.exp(theta[-1] / 2) if self.noise_std is None else self.noise_std,
            cost=cost + self._freedom * np.log(self._y_scale),
            theta=theta,
        )

    def costs_of(self, columns: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """Up to a constant, the cost of each column in y's place, from one factorisation."""
        factor = self._factorise(theta)[0]
        if factor is None:
            return np.full(columns.shape[1], UNUSABLE)
        centred = np.column_stack([np.ones(len(columns)), columns - columns.mean(axis=0)])
        products = centred.T @ dpotrs(factor, centred, lower=True)[0]
        misfits = products.diagonal()[1:] - products[0, 1:] ** 2 / products[0, 0]
        return self._freedom / 2 * np.log(np.maximum(misfits, np.finfo(float).tiny))

    @cached_property
    def _x_scale(self) -> np.ndarray:
        return spread_of(self.x)

    @cached_property
    def _scaled_x(self) -> np.ndarray:
        return (self.x - self.x.mean(axis=0)) / self._x_scale

    @cached_property
    def _y_centre(self) -> float:
        return float(self.y.mean() if self.prior_mean is None else self.prior_mean)

    @cached_property
    def _y_scale(self) -> float:
        return float(np.abs(self.y - self._y_centre).max()) or 1.0

    @property
    def _freedom(self) -> int:
        return len(self.y) - (self.prior_mean is None)

    @property
    def _typical_log_length(self) -> float:
        return np.log(TYPICAL_LENGTH * np.sqrt(self.x.shape[1]))

    @property
    def _own_log_spread(self) -> float:
        return OWN_LOG_SPREAD

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        bounds = np.log([*[LENGTH_BOUNDS] * self.x.shape[1], NOISE_RATIO_BOUNDS])
        if self.length_scales is not None:
            bounds[:-1] = np.log(self.length_scales / self._x_scale)[:, None]
        if self.noise_std == 0:
            bounds[-1] = 0.0  # unused
        elif self.noise_std and self.prior_std:
            bounds[-1] = 2 * np.log(self.noise_std / self.prior_std)
        return bounds[:, 0], bounds[:, 1]

    def _descend(self, start: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        if np.array_equal(lower, upper):
            return start
        # L-BFGS-B's first step is the whole gradient; this stretch keeps that step short.
        stretch = np.sqrt(len(self.y))

        def objective(stretched: np.ndarray) -> tuple[float, np.ndarray]:
            cost, gradient, _, _ = self.evaluate(stretched / stretch)
            return cost, gradient / stretch

        bounds = stretch * np.column_stack([lower, upper])
        found = minimize(
            objective, stretch * start, method="L-BFGS-B", jac=True, bounds=bounds,
            options=SEARCH_OPTIONS,
        )  # fmt: skip
        return found.x / stretch

    def _factorise(self, theta: np.ndarray) -> tuple[np.ndarray | None, np.ndarray, np.ndarray]:
        """The correlations' Cholesky factor, the points in length scales, and their r²."""
        return self._factorise_at(self._scaled_x * np.exp(-theta[:-1]), theta)

    def _factorise_at(
        self, z: np.ndarray, theta: np.ndarray
    ) -> tuple[np.ndarray | None, np.ndarray, np.ndarray]:
        r2 = cdist(z, z, "sqeuclidean")
        matrix = correlation(self.kernel, r2)
        matrix.flat[:: len(z) + 1] += NUGGET + self._noise_ratio(theta)
        factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
        return None if failed else factor, z, r2

    def _noise_ratio(self, theta: np.ndarray) -> float:
        return 0.0 if self.noise_std == 0 else np.exp(theta[-1])

    def evaluate(self, theta: np.ndarray) -> tuple[float, np.ndarray, float, float]:
        """The cost, its gradient, and the best mean and variance, all for scaled data."""
        factor, z, r2 = self._factorise(theta)
        if factor is None:
            return UNUSABLE, np.zeros_like(theta), 0.0, 1.0
        y, ratio = (self.y - self._y_centre) / self._y_scale, self._noise_ratio(theta)
        alpha, ones = dpotrs(factor, np.column_stack([y, np.ones_like(y)]), lower=True)[0].T
        cost, mean = np.log(factor.diagonal()).sum(), 0.0
        inverse = dpotri(factor, lower=True, overwrite_c=True)[0]
        inverse += inverse.T - np.diag(inverse.diagonal())
        if self.prior_mean is None:  # integrate the mean out
            mean = alpha.sum() / ones.sum()
            alpha = alpha - mean * ones
            cost += np.log(ones.sum()) / 2
            inverse -= np.outer(ones, ones / ones.sum())
        misfit = (y - mean) @ alpha
        variance = self._variance(misfit, ratio)
        cost += (misfit / variance + self._freedom * np.log(variance)) / 2

        sensitivity = inverse - np.outer(alpha, alpha / variance)  # 2 d(cost)/d(matrix)
        penalty, gradient = self._penalty_and_gradient(theta, sensitivity, z, r2)
        if self.noise_std and not self.prior_std:  # the variance moves with the ratio
            gradient[-1] += (misfit / variance - self._freedom) / 2
        return cost + penalty, gradient, mean, variance

    def _penalty_and_gradient(
        self, theta: np.ndarray, sensitivity: np.ndarray, z: np.ndarray, r2: np.ndarray
    ) -> tuple[float, np.ndarray]:
        """The prior's part of the cost, and the whole cost's gradient."""
        by_ratio = self._noise_ratio(theta) * np.trace(sensitivity) / 2
        sensitivity *= decay(self.kernel, r2)
        by_length = sensitivity.sum(axis=1) @ z**2 - np.sum(z * (sensitivity @ z), axis=0)
        penalty, by_prior = self._prior(theta[:-1])
        return penalty, np.append(by_length + by_prior, by_ratio)

    def _variance(self, misfit: float, ratio: float) -> float:
        if self.prior_std:
            return (self.prior_std / self._y_scale) ** 2
        if self.noise_std:
            return (self.noise_std / self._y_scale) ** 2 / ratio
        return max(misfit / self._freedom, NUGGET)

    def _prior(self, log_lengths: np.ndarray) -> tuple[float, np.ndarray]:
        common = (log_lengths.mean() - self._typical_log_length) / COMMON_LOG_SPREAD
        own = (log_lengths - log_lengths.mean()) / self._own_log_spread
        gradient = common / COMMON_LOG_SPREAD / len(own) + own / self._own_log_spread
        return (common**2 + own @ own) / 2, gradient
