"""Fits a Gaussian process. The search for its hyperparameters is our own, in likelihood.py.

scikit-learn only factorises the chosen kernel's matrix and solves for the weights.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import pdist
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern

from reliability.arguments import whole_number
from reliability.surrogates.kriging.fitted import ProcessArrays
from reliability.surrogates.kriging.kernels import NUGGET, SMOOTHNESS
from reliability.surrogates.kriging.likelihood import Hyperparameters, Likelihood
from reliability.surrogates.kriging.training import as_table, distinct_rows, pose

# The log-likelihood that noise must gain. It is high, as the kernel's own misfit looks like noise,
# unless two points almost coincide: an exact fit would take their difference for a steep slope.
NOISE_EVIDENCE, NOISE_EVIDENCE_AT_TWINS = 6.0, 2.0
TWIN_DISTANCE = 1e-3  # in length scales
SEARCH_ROWS = 400  # each step of the search costs n³, and more rows barely move its result


def fit(
    x: ArrayLike,
    y: ArrayLike,
    kernel: str,
    length_scales: ArrayLike | None,
    prior_mean: float | None,
    prior_std: float | None,
    noise: str | bool | float,
    restarts: int,
    seed: int,
) -> ProcessArrays:
    """See `GaussianProcess.fit`."""
    restarts = whole_number("restarts", restarts, 0)
    seed = whole_number("seed", seed, 0)
    points, values = as_table(x, y)
    rows = distinct_rows(points, values)
    likelihood, try_noise = pose(
        points[rows], values[rows], kernel, length_scales, prior_mean, prior_std, noise
    )
    searched = thinned(likelihood, seed)
    found = searched.maximise(searched.starts(restarts, seed))
    if try_noise:
        twins = pdist(searched.x / found.length_scales).min() < TWIN_DISTANCE
        found = searched.with_noise(found, NOISE_EVIDENCE_AT_TWINS if twins else NOISE_EVIDENCE)
    return condition(likelihood, found)


def thinned(likelihood: Likelihood, seed: int) -> Likelihood:
    """The likelihood of at most SEARCH_ROWS rows, drawn at random, with y's extremes."""
    x, y = likelihood.x, likelihood.y
    if len(y) <= SEARCH_ROWS:
        return likelihood
    drawn = np.random.default_rng(seed).choice(len(y), SEARCH_ROWS - 2, replace=False)
    rows = np.union1d(drawn, [y.argmin(), y.argmax()])
    return replace(likelihood, x=x[rows], y=y[rows])


def condition(likelihood: Likelihood, found: Hyperparameters) -> ProcessArrays:
    """The process with these hyperparameters, given all the likelihood's rows."""
    x, y = likelihood.x, likelihood.y
    if len(y) > SEARCH_ROWS:
        found = _on_all_rows(likelihood, found)
    smoothness = SMOOTHNESS[likelihood.kernel]
    regressor = GaussianProcessRegressor(
        RBF() if np.isinf(smoothness) else Matern(nu=smoothness),
        alpha=NUGGET + (found.noise_std / found.prior_std) ** 2,
        optimizer=None,
    ).fit((x - x.mean(axis=0)) / found.length_scales, (y - found.prior_mean) / found.prior_std)
    return ProcessArrays(
        kernel=likelihood.kernel,
        x=x,
        y=y,
        length_scales=found.length_scales,
        prior_mean=float(found.prior_mean),
        prior_std=float(found.prior_std),
        noise_std=float(found.noise_std),
        cholesky=regressor.L_,
        weights=regressor.alpha_ * found.prior_std,
    )


def _on_all_rows(likelihood: Likelihood, found: Hyperparameters) -> Hyperparameters:
    """The mean and variance again, so that rows which the search left out can widen the std."""
    noise_std = likelihood.noise_std or (None if found.noise_std else 0.0)
    whole = replace(likelihood, length_scales=found.length_scales, noise_std=noise_std)
    return whole.maximise([found.theta])
