import numpy as np
import pytest
from scipy import stats

from reliability.inputs.joint import Inputs
from reliability.learning.initial_design import design_points
from reliability.surrogates.kriging.fitting import fit_surrogate
from reliability.surrogates.kriging.surrogate import Surrogate, Unwarped
from reliability.surrogates.kriging.warps import Warp
from tests.support.learning_problems import BRACKET, normals, reference

pytestmark = pytest.mark.filterwarnings("error")
X = design_points(BRACKET.inputs, 12)
Y = BRACKET.g(X)
WARPS = [Warp("log", -3.0), Warp("log", 2.5), Warp("asinh", 0.4)]


@pytest.mark.parametrize("warp", [Warp(), *WARPS], ids=str)
def test_a_warp_keeps_the_sign_and_knows_its_inverse_and_slope(warp):
    y = np.array([-2, -1e-3, -1e-9, 0, 1e-6, 0.3, 2])
    z = warp(y)
    assert np.array_equal(np.sign(z), np.sign(y))
    assert warp.stretch(z)[0] * z == pytest.approx(y, rel=1e-12)
    assert np.exp(warp.log_slope(z)) == pytest.approx((warp(y + 1e-6) - warp(y - 1e-6)) / 2e-6)


@pytest.mark.parametrize("warp", WARPS, ids=str)
def test_unwarping_keeps_the_margin_and_has_the_right_gradient(warp):
    u = design_points(normals(2), 9)
    gp = fit_surrogate(u, np.sin(u[:, 0]) + 0.2 * u[:, 1], normals(2), kernel="matern").gp
    predictor, new = Unwarped(gp, warp), np.random.default_rng(0).normal(size=(20, 2))
    assert np.divide(*predictor(new)) == pytest.approx(np.divide(*gp(new)))
    slopes = np.array(predictor.gradient(new)[2:])
    for column, step in enumerate(1e-5 * np.eye(2)):
        change = (np.array(predictor(new + step)) - predictor(new - step)) / 2e-5
        assert slopes[..., column] == pytest.approx(change, rel=1e-4, abs=1e-7)


def test_the_log_warp_finds_the_limit_in_limit_minus_response():
    surrogate = fit_surrogate(X, Y, BRACKET.inputs)
    assert surrogate.warp.kind == "log"
    assert -surrogate.warp.scale == pytest.approx(0.2 / 85, rel=0.15)
    assert surrogate(X)[0] == pytest.approx(Y, abs=1e-6)
    assert surrogate.leave_one_out()[0] == pytest.approx(Y)


def test_a_named_kernel_gives_a_plain_process():
    surrogate = fit_surrogate(X, Y, BRACKET.inputs, kernel="RBF")
    assert (surrogate.gp.kernel, surrogate.warp.kind) == ("rbf", "none")


def test_the_space_in_which_the_response_is_simple_wins():
    inputs = Inputs({"a": stats.lognorm(0.8), "b": stats.lognorm(0.8)})
    x = design_points(inputs, 12)
    assert fit_surrogate(x, x[:, 0] - x[:, 1], inputs).standard is None
    assert fit_surrogate(x, np.log(x[:, 0] / x[:, 1]), inputs).space == "standard"


@pytest.mark.parametrize("space", ["standard", "physical"])
def test_arrays_survive_a_file_without_pickles(space, tmp_path):
    surrogate = fit_surrogate(X, Y, BRACKET.inputs, space=space)
    np.savez(tmp_path / "fit.npz", **surrogate.to_arrays())
    with np.load(tmp_path / "fit.npz", allow_pickle=False) as arrays:
        loaded = Surrogate.from_arrays(arrays, BRACKET.inputs)
        with pytest.raises(ValueError, match="2 variables, not 3"):
            Surrogate.from_arrays(arrays, normals(3))
    assert loaded.space == space
    assert np.array_equal(loaded(1.01 * X), surrogate(1.01 * X))


def test_given_length_scales_are_physical():
    surrogate = fit_surrogate(X, Y, BRACKET.inputs, length_scales=[1e11, 2e5])
    assert surrogate.space == "physical"
    assert surrogate.gp.length_scales.tolist() == [1e11, 2e5]
    with pytest.raises(ValueError, match="physical units"):
        fit_surrogate(X, Y, BRACKET.inputs, space="standard", length_scales=[1e11, 2e5])


def test_rows_outside_the_support_are_used():
    inputs, x = Inputs({"t": stats.uniform(0, 1)}), np.linspace(-0.5, 1.5, 7)
    surrogate = fit_surrogate(x, x**2, inputs)
    assert len(surrogate.gp.y) == 7
    assert surrogate([0.3])[0] == pytest.approx(0.09, abs=0.005)
    with pytest.raises(ValueError, match="t = -0.5 lies outside"):
        fit_surrogate(x, x**2, inputs, space="standard")


def test_a_left_out_run_does_not_enter_the_fit():
    surrogate = fit_surrogate(X, np.append(Y[:-1], np.nan), BRACKET.inputs)
    assert np.array_equal(surrogate(X), fit_surrogate(X[:-1], Y[:-1], BRACKET.inputs)(X))


def test_a_run_counted_as_failure_is_predicted_to_fail():
    safest = np.arange(len(Y)) == Y.argmax()
    surrogate = fit_surrogate(X, np.where(safest, -np.inf, Y), BRACKET.inputs)
    assert surrogate(X[safest])[0] < 0


def test_variables_that_barely_vary_do_not_spoil_the_fit():
    problem = reference("RP14")
    x, new = np.split(design_points(problem.inputs, 120), [80])
    mean, _ = fit_surrogate(x, problem.g(x), problem.inputs)(new)
    assert mean == pytest.approx(problem.g(new), abs=0.01 * problem.g(x).std())


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        (X[:, :1], Y, "1 columns"),
        (X, np.append(Y[:-1], np.inf), "y must be finite"),
        (X, np.full(12, np.nan), "at least 2 different points"),
        (X, np.full(12, -np.inf), "at least 2 different points"),
    ],
)
def test_bad_runs_name_the_cause(x, y, cause):
    with pytest.raises(ValueError, match=cause):
        fit_surrogate(x, y, BRACKET.inputs)


def test_runs_that_count_as_failure_claim_the_region_around_them():
    inputs = normals(2)
    x = design_points(inputs, 12)
    surrogate = fit_surrogate(x, np.where(x[:, 1] > 2, -np.inf, 6 - x[:, 0] - x[:, 1]), inputs)
    crashed = x[x[:, 1] > 2]
    assert len(crashed) and (surrogate(0.9 * crashed)[0] < 0).all()
