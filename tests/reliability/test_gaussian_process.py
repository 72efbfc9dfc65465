import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel

from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.likelihood import Likelihood
from tests.support.problems import FIXED_GPS

pytestmark = pytest.mark.filterwarnings("error")
KERNELS = {"rbf": np.inf, "matern52": 2.5, "matern32": 1.5}
X = np.random.default_rng(0).uniform(-2, 2, (25, 2))
Y = np.sin(2 * X[:, 0]) + 0.3 * X[:, 1] ** 2
NEW = np.random.default_rng(1).uniform(-2.5, 2.5, (40, 2))


def peer(gp, rows=slice(None)):
    kernel = ConstantKernel(gp.prior_std**2) * Matern(gp.length_scales, nu=KERNELS[gp.kernel])
    alpha = 1e-10 * gp.prior_std**2 + gp.noise_std**2
    regressor = GaussianProcessRegressor(kernel, alpha=alpha, optimizer=None)
    return regressor.fit(gp.x[rows], gp.y[rows] - gp.prior_mean)


@pytest.mark.parametrize("noise", [False, 0.1])
@pytest.mark.parametrize("kernel", KERNELS)
def test_predictions_match_scikit_learn(kernel, noise):
    gp = GaussianProcess.fit(X, Y, kernel, noise=noise)
    mean, covariance = peer(gp).predict(NEW, return_cov=True)
    assert gp(NEW)[0] == pytest.approx(mean + gp.prior_mean, abs=1e-6)
    assert gp(NEW)[1] == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-4)
    assert gp.covariance(NEW) == pytest.approx(covariance, abs=1e-8)


@pytest.mark.parametrize("kernel", KERNELS)
def test_gradients_match_finite_differences(kernel):
    gp, h = GaussianProcess.fit(X * [1, 100], Y, kernel), 1e-4 * np.array([1, 100])
    points = NEW * [1, 100]
    mean, std, *slopes = gp.gradient(points)
    assert np.array([mean, std]) == pytest.approx(np.array(gp(points)))
    for column, step in enumerate(np.diag(h)):
        change = (np.array(gp(points + step)) - gp(points - step)) / 2
        assert np.array(slopes)[..., column] * h[column] == pytest.approx(change, 1e-3, 1e-9)


@pytest.mark.parametrize("kernel", KERNELS)
def test_gradient_is_finite_at_a_training_point(kernel):
    assert all(np.isfinite(part).all() for part in GaussianProcess.fit(X, Y, kernel).gradient(X))


def test_leave_one_out_matches_refitting():
    gp = GaussianProcess.fit(X, Y, "matern", noise=0.05)
    mean, std = gp.leave_one_out()
    for row in (0, 7, 24):
        (expected,), (spread,) = peer(gp, np.arange(25) != row).predict(X[[row]], return_std=True)
        assert mean[row] == pytest.approx(expected + gp.prior_mean)
        assert std[row] == pytest.approx(np.hypot(spread, 0.05), rel=1e-5)


def test_search_reaches_the_optimum_that_scikit_learn_finds():
    rng = np.random.default_rng(2)
    x = rng.uniform(-3, 3, (120, 2))
    y = np.sin(2 * x[:, 0]) * np.cos(x[:, 1]) + rng.normal(0, 0.1, 120)
    gp = GaussianProcess.fit(x, y, prior_mean=0.0, noise=True)
    theirs = GaussianProcessRegressor(ConstantKernel() * RBF([1, 1]) + WhiteKernel(0.1)).fit(x, y)
    ours = np.log([gp.prior_std**2, *gp.length_scales, gp.noise_std**2])
    assert theirs.log_marginal_likelihood(ours) > theirs.log_marginal_likelihood_value_ - 0.3


@pytest.mark.parametrize(
    "fixed", [{}, {"prior_mean": 0.3}, {"prior_std": 2.0}, {"noise_std": 0.1}], ids=str
)
def test_likelihood_gradient_matches_finite_differences(fixed):
    likelihood = Likelihood(X, Y, "matern52", **({"noise_std": None} | fixed))
    theta = np.array([0.3, 0.8, -4.0])
    changes = [
        likelihood.at(theta + step).cost - likelihood.at(theta - step).cost
        for step in 1e-5 * np.eye(3)
    ]
    assert likelihood.evaluate(theta)[1] == pytest.approx(np.array(changes) / 2e-5, rel=1e-5)


@pytest.mark.parametrize("name", FIXED_GPS)
def test_given_hyperparameters_are_held(name):
    case = FIXED_GPS[name]
    fixed = {key: case[key] for key in ("length_scales", "prior_mean", "prior_std")}
    gp = GaussianProcess.fit(case["x_train"], case["y_train"], **fixed)
    assert [gp.length_scales.tolist(), gp.prior_mean, gp.prior_std] == list(fixed.values())
    assert gp.noise_std == 0
    assert gp(case["x_train"])[0] == pytest.approx(case["y_train"], abs=1e-4 * gp.prior_std)


def test_dense_points_on_a_parabola_leave_a_sound_variance():
    x, between = np.linspace(0, 1, 30), np.linspace(0, 1, 1001)
    mean, std = GaussianProcess.fit(x, x**2)(between)
    assert mean == pytest.approx(between**2, abs=1e-4)
    assert np.all((std > 0) & (std < 1e-3))


@pytest.mark.parametrize(
    ("x_unit", "y_unit", "y_shift"), [(2e11, 1e8, 0), (1e-9, 1e-12, 0), (1, 1, 1e8)]
)
def test_fit_does_not_depend_on_units(x_unit, y_unit, y_shift):
    mean, std = GaussianProcess.fit(X, Y)(NEW)
    scaled = GaussianProcess.fit((X + 10) * x_unit, Y * y_unit + y_shift)((NEW + 10) * x_unit)
    assert (scaled[0] - y_shift) / y_unit == pytest.approx(mean, abs=1e-4)
    assert scaled[1] / y_unit == pytest.approx(std, rel=1e-3)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("gap", [0, 1e-9, 1e-7, 1e-5])
def test_nearly_repeated_points_do_not_throw_the_mean(gap, kernel):
    gp = GaussianProcess.fit([0, 0.5, 0.5 + gap, 1], [0, 1, 1.001, 0], kernel)
    mean, _ = gp(np.linspace(0, 1, 101))
    assert mean.min() > -0.05
    assert mean.max() < 1.05
    assert mean[50] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("gap", [3e-5, 1e-4, 1e-3])
def test_close_points_that_may_show_a_real_slope_keep_the_mean_bounded(gap):
    gp = GaussianProcess.fit([0, 0.5, 0.5 + gap, 1], [0, 1, 1.001, 0])
    assert gp(gp.x)[0] == pytest.approx(gp.y, abs=1e-3)
    assert np.abs(gp(np.linspace(0, 1, 101))[0]).max() < 2


@pytest.mark.parametrize("rows", [150, 600])
def test_noise_is_learned_and_kept_out_of_the_std(rows):
    rng = np.random.default_rng(3)
    x, inside = rng.uniform(-2, 2, rows), np.linspace(-1.5, 1.5, 20)
    gp = GaussianProcess.fit(x, np.sin(2 * x) + rng.normal(0, 0.1, rows), restarts=0)
    mean, std = gp(inside)
    assert gp.noise_std == pytest.approx(0.1, rel=0.15)
    assert std.max() < 0.04
    assert np.all(np.abs(mean - np.sin(2 * inside)) < 4 * std)


def test_exact_data_get_no_noise():
    assert GaussianProcess.fit(X, Y).noise_std == 0


def test_repeated_rows_count_once():
    twice = GaussianProcess.fit(np.vstack([X, X[:9]]), np.append(Y, Y[:9]))
    assert np.array_equal(twice(NEW), GaussianProcess.fit(X, Y)(NEW))


def test_a_constant_column_is_harmless():
    gp = GaussianProcess.fit(np.column_stack([X, np.full(25, 7e9)]), Y)
    mean, _ = gp(np.column_stack([NEW, np.full(40, 7e9)]))
    assert mean == pytest.approx(GaussianProcess.fit(X, Y)(NEW)[0], abs=0.1)


@pytest.mark.parametrize("y", [[3, 3, 3], [0, 0, 0], [1, 2], [1, 3, 2]])
def test_little_data_interpolate_and_claim_no_certainty(y):
    gp = GaussianProcess.fit(np.arange(len(y)), y)
    assert gp(np.arange(len(y)))[0] == pytest.approx(y, abs=1e-6)
    assert gp([10])[1] > 0.3


def test_arrays_survive_a_file_without_pickles(tmp_path):
    gp = GaussianProcess.fit(X, Y, "matern32")
    np.savez(tmp_path / "gp.npz", **gp.to_arrays())
    with np.load(tmp_path / "gp.npz", allow_pickle=False) as arrays:
        assert np.array_equal(GaussianProcess.from_arrays(arrays)(NEW), gp(NEW))
    with pytest.raises(ValueError, match="format 99"):
        GaussianProcess.from_arrays(gp.to_arrays() | {"format": 99})
    with pytest.raises(ValueError, match="'kernel' is missing"):
        GaussianProcess.from_arrays({"format": 1})


def test_prediction_never_holds_all_correlations():
    gp, many = GaussianProcess.fit(X, Y), np.zeros((200_000, 2))
    tracemalloc.start()
    gp(many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(many) * len(X) * 8 / 3


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("surrogates.kriging.surrogate", "sklearn scipy.stats scipy.optimize"),
        ("learning.stopping", "numpy"),
    ],
)
def test_light_modules_stay_light(module, heavy):
    code = f"import sys, reliability.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2])
    assert not set(heavy.split()) & set(loaded.decode().split())


@pytest.mark.parametrize(
    ("x", "y", "settings", "cause"),
    [
        ([0], [1], {}, "at least 2 different points"),
        ([], [], {}, "at least 2 different points"),
        ([1, 1], [1, 2], {}, "at least 2 different points"),
        ([0, 1], [1, np.nan], {}, "y must be finite"),
        ([0, np.inf], [1, 2], {}, "x must be finite"),
        ([0, 1], [1, 2, 3], {}, "2 rows"),
        (["a", "b"], [1, 2], {}, "arrays of numbers"),
        ([0, 1, 1], [1, 2, 3], {"noise": False}, "two different results"),
        (X, Y, {"kernel": "cubic"}, "unknown kernel"),
        (X, Y, {"length_scales": [1, 2, 3]}, "length_scales"),
        (X, Y, {"length_scales": [1, -2]}, "length_scales"),
        (X, Y, {"prior_std": 0}, "prior_std"),
        (X, Y, {"prior_mean": np.nan}, "prior_mean"),
        (X, Y, {"noise": -1}, "noise"),
        (X, Y, {"noise": "loud"}, "noise"),
        (X, Y, {"restarts": -1}, "restarts"),
        (np.arange(5001), np.arange(5001), {}, "limit of 5000"),
    ],
)
def test_bad_input_names_the_cause(x, y, settings, cause):
    with pytest.raises(ValueError, match=cause):
        GaussianProcess.fit(x, y, **settings)


def test_points_of_the_wrong_width_are_refused():
    with pytest.raises(ValueError, match=r"shape \(n, 2\)"):
        GaussianProcess.fit(X, Y)(np.zeros((4, 3)))


@pytest.mark.slow
def test_two_thousand_rows_of_ten_variables():
    x = np.random.default_rng(4).normal(size=(2200, 10))
    y = np.sin(x[:, 0]) + x[:, 1] * x[:, 2] + x.sum(axis=1)
    mean, _ = GaussianProcess.fit(x[:2000], y[:2000], restarts=0)(x[2000:])
    assert np.std(mean - y[2000:]) < 0.005 * y.std()
