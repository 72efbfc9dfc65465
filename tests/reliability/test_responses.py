"""One response's surrogate: the trend, the warps, the pieces and the turned axes."""

import numpy as np
import pytest
from scipy import stats

from reliability.inputs.joint import Inputs
from reliability.learning.initial_design import design_points
from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.likelihood import Likelihood
from reliability.surrogates.kriging.trend import Prior
from reliability.surrogates.kriging.warps import POWERS, Warp
from reliability.surrogates.responses.censoring import above, log_chance
from reliability.surrogates.responses.classifier import fit_classifier
from reliability.surrogates.responses.fitting import fit_response
from reliability.surrogates.responses.spaces import View
from tests.support.learning_problems import normals

pytestmark = pytest.mark.filterwarnings("error")
PART = Inputs(
    {
        "F": {"distribution": "gumbel", "mean": 2e4, "cov": 0.1},
        "E": {"distribution": "lognormal", "mean": 2e11, "cov": 0.05},
        "t": {"distribution": "normal", "mean": 0.02, "cov": 0.04},
    }
)


def points(inputs, x):
    return View(inputs, tuple(range(inputs.dimension))).at_physical(x)


def fitted(function, inputs, size, is_margin=False):
    """The response, and its errors at new points as a share of the values' spread."""
    x, new = design_points(inputs, size), design_points(inputs, 300, "lhs", seed=1)
    response = fit_response(points(inputs, x), function(*x.T), is_margin)
    truth = function(*new.T)
    return response, np.abs(response.band(points(inputs, new)).at(0) - truth) / truth.std()


def trend_case(d, rows):
    rng = np.random.default_rng(d)
    x, new = rng.normal(5, 2, (rows, d)), rng.normal(5, 3, (7, d))
    prior = Prior(
        "matern52", rng.uniform(4, 9, d), 0.7, 0.0, np.full(d, 4.0), np.full(d, 2.0), 3, 5
    )
    return prior, x, np.sin(x[:, 0]) + x.sum(axis=1), new


@pytest.mark.parametrize(("d", "rows"), [(3, 2), (3, 12), (17, 30)])
def test_a_trend_is_the_process_whose_kernel_holds_its_terms(d, rows):
    prior, x, y, new = trend_case(d, rows)
    joint = prior.covariance(np.vstack([x, new]))
    known, across = joint[:rows, :rows], joint[rows:, :rows]
    expected = joint[rows:, rows:] - across @ np.linalg.solve(known, across.T)
    gp = GaussianProcess.from_arrays(prior.given(x, y).to_arrays())
    assert gp(new)[0] == pytest.approx(across @ np.linalg.solve(known, y), rel=1e-6)
    assert gp(new)[1] ** 2 == pytest.approx(expected.diagonal(), rel=1e-5)
    assert gp.covariance(new) == pytest.approx(expected, abs=1e-6)
    alone = np.array([prior.given(np.delete(x, i, 0), np.delete(y, i))(x[i]) for i in range(rows)])
    assert np.array(gp.leave_one_out()) == pytest.approx(alone[..., 0].T, rel=1e-5)
    for column, step in enumerate(1e-5 * np.eye(d)):
        change = (np.array(gp(new + step)) - gp(new - step)) / 2e-5
        assert np.array(gp.gradient(new)[2:])[..., column] == pytest.approx(change, abs=1e-5)


def test_the_trends_likelihood_is_a_normal_density_with_the_right_gradient():
    _, x, y, _ = trend_case(3, 15)
    likelihood = Likelihood(x, y, "matern52", prior_mean=0.0, noise_std=None, frame=x)
    theta = np.log([1.5, 4, 3, 1e-3])
    cost, gradient = likelihood.evaluate(theta)
    for step, slope in zip(1e-6 * np.eye(4), gradient, strict=True):
        assert (likelihood.evaluate(theta + step)[0] - cost) / 1e-6 == pytest.approx(
            slope, abs=1e-3
        )
    prior, ratio = (
        Prior.of(likelihood, theta),
        likelihood.factorised(theta).profile(y[:, None])[1][0],
    )
    covariance = prior.covariance(x) + prior.noise_std**2 * np.eye(15)
    density = stats.multivariate_normal(np.zeros(15), covariance).logpdf(y)
    penalties = likelihood.penalty(theta)[0] + (np.log(ratio / 3) / 3) ** 2 / 2
    constants = 15 * (np.log(np.abs(y).max()) + np.log(2 * np.pi) / 2)
    assert cost - penalties + constants == pytest.approx(-density, abs=1e-4)


@pytest.mark.parametrize("kind", ["log", "asinh", *POWERS])
def test_a_warp_knows_its_inverse_and_slope(kind):
    warp, y = Warp(kind, -3.0), np.array([-20, -1e-3, 0, 0.3, 2.9])
    assert warp.inverse(warp(y)) == pytest.approx(y)
    slopes = (warp(y + 1e-7) - warp(y - 1e-7)) / 2e-7
    assert np.exp(warp.log_slope(warp(y))) == pytest.approx(slopes, rel=1e-5)


def test_floors_act_as_rejection_sampling_does():
    prior, x, y, new = trend_case(3, 3)
    gp, rng = prior.given(x, y), np.random.default_rng(0)
    lower_bounds = gp(new[:5])[0] - gp(new[:5])[1] * [0, 1, -0.5, 0.5, 2]
    paths = rng.multivariate_normal(gp(new)[0], gp.covariance(new), 200_000)
    kept = paths[(paths[:, :5] > lower_bounds).all(axis=1)]
    mean, std = above(prior, gp, new[:5], lower_bounds)(new)
    assert np.abs((mean - kept.mean(axis=0)) / kept.std(axis=0)).max() < 0.1
    assert std == pytest.approx(kept.std(axis=0), rel=0.1)
    assert log_chance(gp, new[:5], lower_bounds) == pytest.approx(np.log(len(kept) / 2e5), abs=0.2)


def test_a_product_of_powers_needs_few_runs_whether_or_not_it_is_taken_from_a_limit():
    assert fitted(lambda f, e, t: f / (e * t**3), PART, 6)[1].max() < 1e-4
    assert fitted(lambda f, e, t: 0.03 - f / (e * t**3), PART, 12, True)[1].max() < 1e-3


@pytest.mark.parametrize(
    ("function", "is_margin"),
    [
        (lambda f, e, t: np.minimum(0.03 - f / (e * t**3), 5.4e7 - f / t**2), True),
        (lambda f, e, t: np.maximum(f / t**2 / 5e7, (2e11 / e) ** 2 * t / 0.02), False),
        (lambda f, e, t: np.maximum(f / t - 1e6, 0), False),
    ],
    ids=["raw units", "the larger of two", "a plateau"],
)
def test_a_kink_is_found_and_fitted_as_two_pieces(function, is_margin):
    response, errors = fitted(function, PART, 30, is_margin)
    assert len(response.pieces) == 2
    assert errors.max() < 0.01


def test_a_plateau_of_large_values_overflows_nowhere():
    x = design_points(normals(2), 6)
    y = np.append(np.full(5, 2.5e8), -1e8)
    response = fit_response(points(normals(2), x), y, is_margin=True)
    assert response.band(points(normals(2), x)).at(0) == pytest.approx(y, rel=1e-3)


def test_a_smooth_response_stays_in_one_piece():
    response, errors = fitted(lambda a, b: np.sin(a / 2) + a * b / 9, normals(2), 25)
    assert len(response.pieces) == 1
    assert errors.max() < 0.02


def test_the_axes_turn_to_an_oblique_ridge():
    response, errors = fitted(
        lambda a, b, c, d: np.sin((a - b + c + d) / 4) + b / 5, normals(4), 30
    )
    assert response.pieces[0].rotation is not None
    assert errors.max() < 0.01


def test_signs_alone_place_a_surface():
    x = design_points(normals(2), 60)
    sides = fit_classifier(points(normals(2), x), x @ [0.6, 0.8] > 2, np.ones(60, dtype=bool))
    index = sides.band(points(normals(2), np.outer([0, 1.3, 2.7], [0.6, 0.8]))).index()
    assert index[0] > 2 > 0 > index[2] and index[1] > 0


def test_a_view_of_some_correlated_variables_depends_on_them_alone():
    inputs = Inputs(dict.fromkeys("abc", stats.lognorm(0.3)), [["a", "b", 0.7], ["a", "c", -0.4]])
    view, x = View(inputs, (1, 2)), design_points(inputs, 9)
    seen = view.at_physical(x).standard
    assert view.at_physical(x * [1.5, 1, 1]).standard == pytest.approx(seen)
    assert view.at_standard(view.lifted(seen)).physical == pytest.approx(x[:, 1:])
