import json
from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from reliability.inputs.joint import Inputs
from reliability.learning.initial_design import design_points
from reliability.learning.verdict import assess
from reliability.surrogates.kriging.fitting import fit_surrogate
from tests.support.learning_problems import BRACKET, FURTHER, normals, tail
from tests.support.problems import FIXED_GPS

pytestmark = pytest.mark.filterwarnings("error")


def judge(x, y, inputs, **settings):
    return assess(fit_surrogate(x, y, inputs, **settings), inputs)


def judge_design(problem, size, method="box", seed=0, **settings):
    x = design_points(problem.inputs, size, method, seed=seed)
    return judge(x, problem.g(x), problem.inputs, **settings)


def fixed(name):
    case = FIXED_GPS[name]
    given = {key: case[key] for key in ("length_scales", "prior_mean", "prior_std")}
    inputs = Inputs(case["variables"])
    return fit_surrogate(case["x_train"], case["y_train"], inputs, kernel="rbf", **given)


def says(assessment, words):
    return not assessment.trusted and any(words in reason for reason in assessment.reasons)


@pytest.mark.parametrize("name", FIXED_GPS)
def test_pf_is_equation_11_and_the_paths_respect_equation_29(name):
    surrogate, case = fixed(name), FIXED_GPS[name]
    found = assess(surrogate, surrogate.inputs)
    assert abs(found.pf - case["exact_pf"]) < 4 * found.sampling_error < 0.06 * found.pf
    assert 0 < found.path_std < 1.1 * case["quadrature"]["exact"]["std"]


def test_path_spread_matches_paths_on_a_dense_grid():
    surrogate, u = fixed("root-three-points"), np.linspace(-6, 0, 601)
    rng, gp = np.random.default_rng(0), surrogate.gp
    paths = rng.multivariate_normal(gp(u)[0], gp.covariance(u), 4000, method="eigh")
    pf = (paths < 0) @ (stats.norm.pdf(u) * 0.01)
    found = assess(surrogate, surrogate.inputs)
    assert found.path_std == pytest.approx(pf.std(), rel=0.08)
    assert dict(found.path_quantiles)[0.95] == pytest.approx(np.quantile(pf, 0.95), rel=0.08)
    assert says(found, "too few")


def test_ten_box_points_give_the_bracket_for_ten_seeds():
    found = [judge_design(BRACKET, 10, seed=seed) for seed in range(10)]
    assert all(each.pf == pytest.approx(BRACKET.pf, rel=0.03) for each in found)
    assert sum(each.trusted and each.lower <= BRACKET.pf <= each.upper for each in found) >= 8


@pytest.mark.parametrize(
    "seeds", [range(5), pytest.param(range(5, 40), marks=pytest.mark.slow)], ids=str
)
def test_the_overconfident_latin_hypercube_is_never_trusted_wrongly(seeds):
    for seed in seeds:
        found = judge_design(BRACKET, 10, "lhs", seed, kernel="rbf", space="physical")
        assert not found.trusted or found.lower <= BRACKET.pf <= found.upper


def test_extrapolation_is_not_trusted():
    x = design_points(normals(2), 12, width=1.0)
    found = judge(x, 3.5 - x[:, 0], normals(2))
    assert says(found, "outside the training data")
    assert says(found, "No run lies near the failure surface")


def test_an_unvisited_tail_is_named():
    x = design_points(normals(2), 20)
    x[:, 1] = np.abs(x[:, 1])
    assert says(judge(x, 3 - x[:, 0], normals(2)), "low b")


def test_errors_beyond_the_claimed_std_are_not_trusted():
    problem = FURTHER["wavy"]
    found = judge_design(problem, 30, kernel="matern", length_scales=5.0, prior_std=0.1)
    assert found.leave_one_out.error_ratio > 10
    assert says(found, "leave-one-out errors")


def test_no_failure_gives_an_upper_bound():
    inputs = Inputs({"R": stats.uniform(5, 1), "S": stats.uniform(1, 3)})
    x = design_points(inputs, 10)
    found = judge(x, x[:, 0] - x[:, 1], inputs)
    assert found.lower == 0 <= found.pf < found.upper
    assert found.upper > tail(4)  # the runs reach no farther
    assert says(found, "only an upper bound")


def test_failure_everywhere_asks_about_the_sign():
    x = design_points(normals(2), 10)
    assert says(judge(x, x[:, 0] - 20, normals(2)), "check its sign")


@pytest.mark.parametrize("no_result", [np.nan, -np.inf])
def test_failed_runs_count_where_they_matter(no_result):
    x = np.linspace(-4, 6, 21)
    assert says(judge(x, np.where(x == 3, no_result, 2.9 - x), normals(1)), "no result in 1 of 21")
    assert judge(x, np.where(x == 6, no_result, 2.9 - x), normals(1)).trusted


def test_the_interval_has_room_for_what_noise_does():
    x = design_points(normals(1), 300)
    y = 3 - x[:, 0] + np.random.default_rng(0).normal(0, 0.3, 300)
    found = judge(x, y, normals(1))
    assert found.noise_std == pytest.approx(0.3, rel=0.1)
    assert found.lower < tail(3) < tail(3 / np.hypot(1, 0.3)) < found.upper


@pytest.mark.parametrize("value", [0.0, 5.0, -5.0])
def test_a_constant_response_is_plain_json_and_not_trusted(value):
    found = judge(design_points(normals(2), 8), np.full(8, value), normals(2))
    record = json.loads(json.dumps(asdict(found), allow_nan=False))
    assert record["trusted"] is False
    assert record["leave_one_out"]["q2"] is None


def test_a_surrogate_in_standard_space_is_tied_to_its_inputs():
    x = design_points(normals(1), 6)
    surrogate = fit_surrogate(x, 3 - x, normals(1))
    assert assess(surrogate, normals(1)) == assess(surrogate, surrogate.inputs)
    with pytest.raises(ValueError, match="other inputs"):
        assess(surrogate, Inputs({"a": stats.norm(1, 2)}))
