"""The search for a Gaussian process's hyperparameters.

scikit-learn's own search builds an (n, n, d) gradient and moves the prior variance along a narrow
ridge. Here the mean and variance are solved for exactly, and the gradient needs (n, n) arrays.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from reliability.surrogates.kriging.factorised import Factorised
from reliability.surrogates.kriging.kernels import NUGGET, correlation, decay, spread_of

# Length scales are in standard deviations of the training inputs. A weak log-normal prior keeps
# a few points from declaring a variable idle, or the response white noise.
LENGTH_BOUNDS = (1e-2, 1e3)
TYPICAL_LENGTH = 2.0  # times √d
COMMON_LOG_SPREAD = 1.5  # of the length scales' mean
OWN_LOG_SPREAD, ROTATED_LOG_SPREAD = 0.6, 1.8  # of each around that mean
NOISE_RATIO_BOUNDS = (1e-12, 1e2)  # noise variance over prior variance
NOISE_RATIO_STARTS = (1e-2, 1e-6)
SEARCH_OPTIONS = {"maxfun": 80, "ftol": 1e-5, "gtol": 2e-2, "maxls": 8}
AIMING = {"maxfun": 25, "ftol": 1e-4, "gtol": 1e-3, "maxls": 6}
UNUSABLE = 1e12  # the cost of correlations that cannot be factorised
# In more variables, many slight curvatures add up, so the squared radius is a term of a trend too.
RADIUS_ABOVE = 15
LEAST_LEVEL, MOST_LEVEL = 3.0, 1e3


@dataclass(frozen=True, eq=False)
class Hyperparameters:
    """In the data's units. `cost` is minus their log posterior, comparable for the same y."""

    length_scales: np.ndarray
    prior_mean: float
    prior_std: float
    noise_std: float
    trend_size: float  # a term's std over that of the process
    cost: float
    theta: np.ndarray  # the logs of the scaled length scales and of the noise ratio


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Of y around a constant mean, or with a `frame` around a linear trend.

    A hyperparameter that is None is free.
    """

    x: np.ndarray
    y: np.ndarray
    kernel: str
    length_scales: np.ndarray | None = None
    prior_mean: float | None = None
    prior_std: float | None = None
    noise_std: float | None = 0.0
    frame: np.ndarray | None = None  # the points that give the trend its centre and scale
    is_rotated: bool = False  # so that some axes should be idle

    def maximise(self, starts: list[np.ndarray]) -> Hyperparameters:
        """The best of the local optima reached from each start."""
        return min((self.at(self.optimum_near(s)) for s in starts), key=lambda found: found.cost)

    def optimum_near(self, start: np.ndarray) -> np.ndarray:
        lower, upper = self._bounds()
        start = np.clip(start, lower, upper)
        if np.array_equal(lower, upper):
            return start
        # L-BFGS-B's first step is the whole gradient; this stretch keeps that step short.
        stretch = np.sqrt(len(self.y))

        def objective(stretched: np.ndarray) -> tuple[float, np.ndarray]:
            cost, gradient = self.evaluate(stretched / stretch)
            return cost, gradient / stretch

        bounds = stretch * np.column_stack([lower, upper])
        found = minimize(
            objective, stretch * start, method="L-BFGS-B", jac=True, bounds=bounds,
            options=SEARCH_OPTIONS,
        )  # fmt: skip
        return found.x / stretch

    def starts(self, restarts: int, seed: int) -> list[np.ndarray]:
        """The prior's centre, then random points around it."""
        rng, d = np.random.default_rng(seed), self.x.shape[1]
        shifts = [0.0, *(rng.uniform(-3, 1) + rng.normal(0, 0.5, d) for _ in range(restarts))]
        return [self.theta_at(1) + np.append(np.resize(shift, d), 0) for shift in shifts]

    def theta_at(self, share: float) -> np.ndarray:
        """Equal length scales, at this share of the typical one."""
        lengths = np.full(self.x.shape[1], self._typical_log_length + np.log(share))
        return np.append(lengths, np.log(NOISE_RATIO_STARTS[0]))

    def with_noise(self, exact: Hyperparameters, evidence: float) -> Hyperparameters:
        """A fit with learned noise if that gains `evidence` in log-likelihood, else `exact`."""
        smooth = np.maximum(exact.theta[:-1], self._typical_log_length)
        starts = [np.append(smooth, np.log(ratio)) for ratio in NOISE_RATIO_STARTS]
        noisy = replace(self, noise_std=None).maximise(starts)
        return noisy if noisy.cost + evidence < exact.cost else exact

    def at(self, theta: np.ndarray) -> Hyperparameters:
        cost, ratio, variance, mean = UNUSABLE, 0.0, self._y_scale**2, self._y_centre
        if parts := self.factorised(theta):
            (cost,), (ratio,), (variance,) = parts.profile(self._centred[:, None])
            if ratio == np.inf:  # the mean is free: its generalised least-squares estimate
                ones, y = parts.whitened(np.column_stack([np.ones(len(self.y)), self._centred])).T
                mean += ones @ y / (ones @ ones)
        lengths = np.exp(theta[:-1]) * self.x_scale
        return Hyperparameters(
            length_scales=lengths if self.length_scales is None else self.length_scales,
            prior_mean=mean,
            prior_std=self.prior_std or np.sqrt(variance),
            noise_std=self.noise_std or np.sqrt(variance * self._noise_ratio(theta)),
            trend_size=float(np.sqrt(ratio)),
            cost=cost + self.penalty(theta)[0],
            theta=theta,
        )

    def factorised(self, theta: np.ndarray) -> Factorised | None:
        z = self._scaled_x * np.exp(-theta[:-1])
        return self._factorised(cdist(z, z, "sqeuclidean"), theta, 1.0)

    def evaluate(self, theta: np.ndarray) -> tuple[float, np.ndarray]:
        """The cost of y over its largest size, and its gradient."""
        z = self._scaled_x * np.exp(-theta[:-1])
        r2 = cdist(z, z, "sqeuclidean")
        if not (parts := self._factorised(r2, theta, self._y_scale)):
            return UNUSABLE, np.zeros_like(theta)
        cost, sensitivity, by_variance = parts.sensitivity(self._centred / self._y_scale)
        by_ratio = self._noise_ratio(theta) * np.trace(sensitivity) / 2
        if self.noise_std and not self.prior_std:  # the variance moves against the ratio
            by_ratio -= by_variance
        sensitivity *= decay(self.kernel, r2)
        by_length = sensitivity.sum(axis=1) @ z**2 - np.sum(z * (sensitivity @ z), axis=0)
        penalty, by_prior = self.penalty(theta)
        return cost + penalty, np.append(by_length + by_prior, by_ratio)

    def penalty(self, theta: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log prior of the length scales, and its gradient."""
        logs, spread = theta[:-1], self._own_log_spread
        mean = logs.sum() / len(logs)
        common, own = (mean - self._typical_log_length) / COMMON_LOG_SPREAD, (logs - mean) / spread
        return (common**2 + own @ own) / 2, common / COMMON_LOG_SPREAD / len(own) + own / spread

    def aimed(self, theta: np.ndarray) -> np.ndarray:
        """A matrix for x that turns the axis of the shortest length scale to its best direction."""
        scaled, axis = self._scaled_x, int(theta[:-1].argmin())
        rates, stretch = np.exp(-theta[:-1]), len(self.y) * 1.0

        def objective(move: np.ndarray) -> tuple[float, np.ndarray]:
            z = scaled * rates
            z[:, axis] += rates[axis] * scaled @ move / stretch
            r2 = cdist(z, z, "sqeuclidean")
            if not (parts := self._factorised(r2, theta, self._y_scale)):
                return UNUSABLE, np.zeros_like(move)
            cost, sensitivity, _ = parts.sensitivity(self._centred / self._y_scale)
            sensitivity *= decay(self.kernel, r2)
            by_point = sensitivity @ z[:, axis] - sensitivity.sum(axis=1) * z[:, axis]
            return cost, rates[axis] * by_point @ scaled / stretch

        bounds = [(0, 0) if column == axis else (-stretch, stretch) for column in range(len(rates))]
        start, rotation = np.zeros(len(rates)), np.eye(len(rates))
        found = minimize(
            objective, start, method="L-BFGS-B", jac=True, bounds=bounds, options=AIMING
        )
        rotation[:, axis] += found.x / stretch
        return rotation / self.x_scale[:, None]

    @cached_property
    def level(self) -> float:
        """The constant term's prior std, over a slope's."""
        spread = self.y.std() if len(self.y) > 2 else np.inf
        if not spread:  # a plateau, which is all constant term
            return MOST_LEVEL
        return float(np.clip(2 * abs(self.y.mean()) / spread, LEAST_LEVEL, MOST_LEVEL))

    @cached_property
    def x_centre(self) -> np.ndarray:
        return np.asarray((self.x if self.frame is None else self.frame).mean(axis=0))

    @cached_property
    def x_scale(self) -> np.ndarray:
        return spread_of(self.x if self.frame is None else self.frame)

    @cached_property
    def _scaled_x(self) -> np.ndarray:
        return (self.x - self.x_centre) / self.x_scale

    @cached_property
    def _terms(self) -> np.ndarray:
        is_constant = self.frame is None
        return np.ones((len(self.x), 1)) if is_constant else terms_at(self._scaled_x, self.level)

    @cached_property
    def _y_centre(self) -> float:
        return float(self.y.mean() if self.prior_mean is None else self.prior_mean)

    @cached_property
    def _centred(self) -> np.ndarray:
        return self.y - self._y_centre

    @cached_property
    def _y_scale(self) -> float:
        return float(np.abs(self._centred).max()) or 1.0

    @cached_property
    def _typical_log_length(self) -> float:
        return np.log(TYPICAL_LENGTH * np.sqrt(self.x.shape[1]))

    @property
    def _own_log_spread(self) -> float:
        """A trend takes the slopes, so the rest is often idle in a variable. But many free length
        scales would fit by chance."""
        if self.frame is None:
            return OWN_LOG_SPREAD
        by_dimension: float = min(1.0, RADIUS_ABOVE / self.x.shape[1]) ** 0.5
        return ROTATED_LOG_SPREAD if self.is_rotated else by_dimension

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        bounds = np.log([*[LENGTH_BOUNDS] * self.x.shape[1], NOISE_RATIO_BOUNDS])
        if self.length_scales is not None:
            bounds[:-1] = np.log(self.length_scales / self.x_scale)[:, None]
        if self.noise_std == 0:
            bounds[-1] = 0.0  # unused
        elif self.noise_std and self.prior_std:
            bounds[-1] = 2 * np.log(self.noise_std / self.prior_std)
        return bounds[:, 0], bounds[:, 1]

    def _factorised(self, r2: np.ndarray, theta: np.ndarray, unit: float) -> Factorised | None:
        """For values in this unit."""
        matrix = correlation(self.kernel, r2)
        matrix.flat[:: len(r2) + 1] += NUGGET + self._noise_ratio(theta)
        factor, failed = dpotrf(matrix.T, lower=True, overwrite_a=True)
        if failed:
            return None
        ratio = None if self.frame is not None else np.inf if self.prior_mean is None else 0.0
        directions, values, _ = np.linalg.svd(dtrtrs(factor, self._terms, lower=True)[0], False)
        std = self.prior_std or (self.noise_std and self.noise_std * np.exp(-theta[-1] / 2))
        return Factorised(factor, directions, values**2, ratio, (std / unit) ** 2 if std else None)

    def _noise_ratio(self, theta: np.ndarray) -> float:
        return 0.0 if self.noise_std == 0 else np.exp(theta[-1])


def terms_at(scaled: np.ndarray, level: float) -> np.ndarray:
    """A trend's terms: the constant, each variable, and in many variables the squared radius."""
    rows, d = scaled.shape
    radius = [(np.sum(scaled**2, axis=1) - d) / np.sqrt(2 * d)] * (d > RADIUS_ABOVE)
    return np.column_stack([np.full(rows, level), scaled, *radius])
