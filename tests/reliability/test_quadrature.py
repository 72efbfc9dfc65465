import json
import subprocess
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from reliability import GaussianProcess, Inputs, gh_qrm
from reliability.estimators.approximation.search import find_design_points
from reliability.estimators.propagation.direct import direct
from reliability.estimators.propagation.hermite import hermite_nodes, moments
from reliability.estimators.propagation.nodes import Node
from reliability.estimators.propagation.quadrature import METHODS, analyse_node
from reliability.surrogates.predictors import standard_predictor
from tests.support.problems import FIXED_GPS
from tests.support.reference_cases import fixed_gp, normals, problem_case, scikit_learn_gp

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def linear(x):
    """w(u) = Φ(-3 - u / 2), so pf = Φ(-3 / √1.25)."""
    return 3 - x[:, 0], np.full(len(x), 0.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FIXED_GPS)
def test_fixed_surrogates(name, method):
    case, result = FIXED_GPS[name], gh_qrm(*fixed_gp(name), method=method)
    expected = case["quadrature"].get(method, case["quadrature"]["form"])
    assert (result.pf, result.std, result.cov) == pytest.approx(tuple(expected.values()), rel=1e-3)
    for node, reference in zip(result.nodes, case["nodes"], strict=True):
        assert getattr(node, method) == pytest.approx(
            reference.get(method, reference["form"]), 2e-3
        )
        assert ("no failure surface" in node.tvedt_status) == (reference["beta"] is None)


@pytest.mark.parametrize("name", FIXED_GPS)
def test_differenced_predictors_agree_with_the_reference(name):
    expected = FIXED_GPS[name]["quadrature"]["form"]["pf"]
    result = gh_qrm(scikit_learn_gp(name), fixed_gp(name)[1], method="form")
    assert result.pf == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", FIXED_GPS)
def test_direct_form(name):
    result = direct(*fixed_gp(name))
    assert result.form == pytest.approx(FIXED_GPS[name]["direct_form"], rel=2e-3)
    assert result.status == "ok"


def test_direct_says_when_the_cap_matters():
    assert direct(linear, normals(1)).beta == pytest.approx(3 / 1.25**0.5)
    capped = direct(linear, normals(1), cap=1)
    assert capped.beta == pytest.approx(np.hypot(1, 2.5), abs=1e-3)
    assert "cap of 1" in capped.status
    assert capped.tvedt is None and "not smooth" in capped.tvedt_status


def test_hermite_nodes_integrate_normal_moments():
    u, weights = hermite_nodes(5)
    assert [weights @ u**k for k in range(0, 10, 2)] == pytest.approx([1, 1, 3, 15, 105])
    assert moments(2e-200 + 1e-200 * u, weights).cov == pytest.approx(0.5)
    assert moments([0] * 5, weights) == (0, 0, None)


def test_a_node_alone_equals_its_place_in_the_whole_and_survives_json():
    gp, inputs = fixed_gp("bracket-blind")
    for node in gh_qrm(gp, inputs).nodes:
        alone = analyse_node(gp, inputs, node.u)
        assert (alone.form, alone.tvedt) == pytest.approx((node.form, node.tvedt), rel=1e-4)
        assert Node.from_dict(json.loads(json.dumps(asdict(alone), allow_nan=False))) == alone


def test_a_fitted_scikit_learn_pipeline():
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import RBF
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    g, inputs = problem_case("axial-beam")
    x = inputs.to_physical(np.random.default_rng(0).uniform(-4, 4, (20, 2)))
    regressor = GaussianProcessRegressor(RBF(5), normalize_y=True, optimizer=None)
    model = make_pipeline(StandardScaler(), regressor).fit(x, g(x))
    assert gh_qrm(model, inputs).pf == pytest.approx(0.029198, rel=0.01)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("activation", ["tanh", pytest.param("relu", marks=pytest.mark.slow)])
def test_an_ensemble_of_neural_networks_against_a_grid(activation):
    from sklearn.neural_network import MLPRegressor

    g, inputs = problem_case("RP22")
    x = np.random.default_rng(0).uniform(-4, 4, (60, 2))
    networks = [
        MLPRegressor(hidden_layer_sizes=8, activation=activation, solver="lbfgs", random_state=seed)
        for seed in range(4)
    ]
    networks = [network.fit(x, g(x)) for network in networks]

    def ensemble(x):
        predictions = [network.predict(x) for network in networks]
        return np.mean(predictions, axis=0), np.std(predictions, axis=0, ddof=1)

    axis = np.linspace(-6, 6, 301)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    mean, std = ensemble(grid)
    exact = np.average(ndtr(-mean / std), weights=stats.norm.pdf(grid).prod(axis=1))
    tolerance = 0.05 if activation == "tanh" else 0.3  # SORM sees one facet of a ReLU network
    assert gh_qrm(ensemble, inputs).combined.pf == pytest.approx(exact, rel=tolerance)


def test_the_quantile_form_with_gaussian_and_skewed_errors():
    gaussian = gh_qrm(lambda x, z: 3 - x[:, 0] + ndtri(z) / 2, normals(2), quantile=True)
    assert gaussian.pf == pytest.approx(ndtr(-3 / 1.25**0.5), rel=1e-5)
    assert gaussian.cov == pytest.approx(gh_qrm(linear, normals(2)).cov, rel=1e-5)
    error = stats.gumbel_r(scale=0.4)
    skewed = gh_qrm(lambda x, z: 3 - x[:, 0] + error.ppf(z), normals(1), 31, quantile=True)
    assert skewed.pf == pytest.approx(error.expect(lambda e: ndtr(-3 - e), lb=-5), rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_w_never_rises(seed):
    rng = np.random.default_rng(seed)
    g, inputs = problem_case(rng.choice(["RP22", "RP53", "four-branch-6", "short-column"]))
    x = inputs.to_physical(rng.uniform(-4, 4, (rng.integers(5, 25), inputs.dimension)))
    gp = GaussianProcess.fit(x, g(x), rng.choice(["rbf", "matern52"]), restarts=1)
    w = [node.form for node in gh_qrm(gp, inputs, method="form").nodes]
    assert (np.diff(w) <= 1e-9).all() and w[0] > w[-1]


def test_nodes_where_the_origin_or_everything_fails():
    origin = analyse_node(linear, normals(2), -8)
    assert (origin.beta, origin.tvedt) == pytest.approx((-1, ndtr(1)))
    assert origin.tvedt_status == "the origin fails"
    everything = analyse_node(lambda x: (np.tanh(x[:, 0]), 1), normals(2), -2)
    assert (everything.beta, everything.form, everything.tvedt) == (None, 1, 1)
    assert "no failure surface" in everything.form_status


def test_sampling_stands_in_where_sorm_is_undefined():
    result = gh_qrm(lambda x: ((2 - x).max(axis=1), 0.1), normals(2), nodes=3)
    for node in result.nodes:
        assert node.tvedt == pytest.approx(ndtr(-2 - 0.1 * node.u) ** 2, rel=0.04)
        assert node.form_status == "ok"
    assert "at 3 of 3 nodes" in result.status and "sampling is used" in result.status


def test_sampling_stands_in_where_the_search_does_not_converge(monkeypatch):
    cut_short = partial(find_design_points, max_iterations=1)
    monkeypatch.setattr("reliability.estimators.propagation.nodes.find_design_points", cut_short)
    node = analyse_node(linear, normals(2), 0)
    assert node.beta is None and node.form == pytest.approx(ndtr(-3), rel=0.04)
    assert node.form_status == "not converged, so sampling is used"


def test_several_design_points_at_the_nodes():
    result = gh_qrm(lambda x: (3 - np.abs(x[:, 0]), 0.5), normals(2), nodes=7)
    assert "several design points" in result.status
    assert result.combined.pf == pytest.approx(2 * ndtr(-3 / 1.25**0.5), rel=1e-3)


def test_a_nan_prediction_is_never_safe():
    node = analyse_node(lambda x: (5 + np.sqrt(2 - x[:, 0]), 0.1), normals(1), 0)
    assert node.tvedt == pytest.approx(ndtr(-2), rel=1e-3)
    assert "undefined (NaN)" in node.tvedt_status


def test_the_chain_rule_matches_differences():
    g, inputs = problem_case("short-column")
    u = np.random.default_rng(0).uniform(-3, 3, (30, 4))
    gp = GaussianProcess.fit(inputs.to_physical(u[5:]), g(inputs.to_physical(u[5:])), "matern52")
    analytic = standard_predictor(gp, inputs).gradient(u[:5])
    differenced = standard_predictor(gp.__call__, inputs).gradient(u[:5])
    for one, other in zip(analytic, differenced, strict=True):
        assert one == pytest.approx(other, abs=1e-4 * np.abs(other).max())


def test_a_node_needs_no_slow_imports():
    script = """
import sys
from reliability import Inputs
from reliability.estimators.propagation.quadrature import analyse_node
families = ["normal", "lognormal", "gumbel", "weibull", "gamma"]
variables = {name: {"distribution": name, "mean": 1, "cov": 0.2} for name in families}
analyse_node(lambda x: (6.5 - x.sum(axis=1), 0.1), Inputs(variables, [[*families[3:], 0.3]]), 1)
print(*{"scipy.stats", "scipy.optimize", "sklearn"} & set(sys.modules))
"""
    root = Path(__file__).parents[2]
    assert not subprocess.check_output([sys.executable, "-c", script], cwd=root).strip()


@pytest.mark.parametrize(
    ("predictor", "options", "cause"),
    [
        (linear, {"nodes": 0}, "nodes"),
        (linear, {"nodes": 2.5}, "nodes"),
        (linear, {"method": "sorm"}, "form, breitung, tvedt"),
        (3, {}, "must be a callable"),
        (lambda x: x[:, 0], {}, r"\(mean, std\)"),
        (lambda x: (x[:, 0], -1), {}, "negative std"),
    ],
)
def test_bad_arguments(predictor, options, cause):
    with pytest.raises(ValueError, match=cause):
        gh_qrm(predictor, Inputs({"x": stats.norm()}), **options)
