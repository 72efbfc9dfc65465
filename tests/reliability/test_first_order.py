import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from reliability import Inputs, form, sorm
from tests.support.hard_problems import HARD
from tests.support.problems import PROBLEMS
from tests.support.reference_cases import normals, problem_case

pytestmark = pytest.mark.filterwarnings("error")
SMOOTH = ["RP14", "short-column", "ot-cantilever", "pystra-intro", "gamma-pair"]


@pytest.mark.parametrize("name", PROBLEMS)
def test_reference_problems(name):
    problem, (g, inputs) = PROBLEMS[name], problem_case(name)
    result = form(g, inputs)
    assert result.beta == pytest.approx(problem["beta"], abs=1e-3)
    assert result.pf == pytest.approx(ndtr(-result.beta))
    assert sum(result.importance.values()) == pytest.approx(1)
    near = [p for p in result.design_points if abs(p.beta) < abs(result.beta) + 1.001]
    if problem["design_points"] is None:
        assert "too many design points" in result.status and result.combined is None
    else:
        assert len(near) == problem["design_points"]


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.slow] * (h.dimension > 30)) for n, h in HARD.items()],
)
def test_harder_problems(name):
    problem = HARD[name]
    result = form(*problem.case())
    assert result.beta == pytest.approx(problem.beta, abs=2e-3)
    assert problem.points in (None, len(result.design_points))


def test_unused_variables_stay_at_zero():
    result = form(lambda x: 3 - x[:, 0], normals(8))
    assert result.pf == pytest.approx(1.3499e-3, rel=1e-4)
    assert result.design_points[0].u == pytest.approx([3] + [0] * 7, abs=1e-9)
    assert result.importance["u0"] == pytest.approx(1)
    assert result.status == "ok"


@pytest.mark.parametrize(("sign", "pf"), [(1, 0), (-1, 1)])
def test_no_failure_surface(sign, pf):
    uniform = {"distribution": "uniform"}
    inputs = Inputs(
        {"R": uniform | {"lower": 5, "upper": 6}, "S": uniform | {"lower": 1, "upper": 4}}
    )
    result = form(lambda x: sign * (x[:, 0] - x[:, 1]), inputs)
    assert (result.pf, result.beta, result.design_points) == (pf, None, ())
    assert "no failure surface" in result.status


def test_touching_zero_is_not_failure():
    assert form(lambda x: (x[:, 0] - 2.2) ** 2, normals(2)).pf == 0
    assert form(lambda x: np.maximum(2.2 - x[:, 0], 0), normals(2)).pf == 0


def test_a_thin_band_of_failure_is_found():
    assert form(lambda x: np.abs(x[:, 0] - 2.2) - 1e-3, normals(3)).beta == pytest.approx(2.199)


def test_the_origin_on_the_surface():
    result = form(lambda x: x[:, 0] - x[:, 1], normals(2))
    assert result.pf == pytest.approx(0.5)
    assert result.importance == pytest.approx({"u0": 0.5, "u1": 0.5})


def test_a_search_cut_short_gives_no_number():
    def g(x):
        return 7 - x[:, 0] - 2 * x[:, 1]

    short = sorm(g, normals(2), max_iterations=1)
    assert short.status == short.form.status == "not converged"
    assert short.form.pf is short.breitung is short.hohenbichler is short.tvedt is None
    assert form(g, normals(2)).pf == pytest.approx(8.726e-4, rel=1e-4)


def test_an_undefined_region_is_measured_and_reported():
    result = form(lambda x: np.sqrt(x[:, 0]) - 0.3, Inputs({"X": stats.norm(2, 1)}))
    assert result.beta == pytest.approx(1.91)
    assert "undefined (NaN) on about 2.3% of the probability" in result.status


def test_an_undefined_region_too_far_to_matter_goes_unmentioned():
    assert form(lambda x: np.log(x[:, 0] + 5.5) - np.log(3.5), normals(1)).status == "ok"


def test_calls_are_the_points_evaluated():
    sizes = []
    result = sorm(lambda x: (sizes.append(len(x)), 3 - x[:, 0] * x[:, 1])[1], normals(3))
    assert result.calls == sum(sizes) > result.form.calls


@pytest.mark.parametrize("seed", range(10))
def test_units_and_order_change_nothing(seed):
    rng, name = np.random.default_rng(seed), SMOOTH[seed % len(SMOOTH)]
    (g, inputs), problem = problem_case(name), PROBLEMS[name]
    order, units = rng.permutation(inputs.dimension), 10 ** rng.uniform(-9, 9, inputs.dimension)
    variables = {}
    for index in order:
        spec = problem["variables"][inputs.names[index]]
        scaled = {key: units[index] * value for key, value in spec.items() if key != "distribution"}
        variables[inputs.names[index]] = spec | scaled
    unit_of_g = 10 ** rng.uniform(-200, 200)
    changed = sorm(
        lambda x: unit_of_g * g(x[:, np.argsort(order)] / units),
        Inputs(variables, problem["correlation"]),
    )
    original = sorm(g, inputs)
    assert changed.form.beta == pytest.approx(original.form.beta, abs=1e-6)
    assert changed.form.importance == pytest.approx(original.form.importance, abs=1e-4)
    assert changed.tvedt == pytest.approx(original.tvedt, rel=5e-3)


@pytest.mark.parametrize("name", ["short-column", "ot-cantilever", "lognormal-pair", "RP25"])
def test_sensitivities_match_a_second_analysis(name):
    (g, inputs), problem = problem_case(name), PROBLEMS[name]
    result = form(g, inputs)
    for variable, spec in problem["variables"].items():
        for moment, slopes in (("mean", result.dbeta_dmean), ("std", result.dbeta_dstd)):
            if moment in spec:
                step = 0.005 * spec["std"]
                moved = ({variable: spec | {moment: spec[moment] + s}} for s in (step, -step))
                up, down = (
                    form(g, Inputs(problem["variables"] | one, problem["correlation"])).beta
                    for one in moved
                )
                assert slopes[variable] * step == pytest.approx((up - down) / 2, 5e-3, 1e-5)


def test_sensitivities_of_other_families_and_of_a_failing_origin():
    variables = {"a": stats.norm(1, 2), "b": {"distribution": "exponential", "mean": 1}}
    result = form(lambda x: x[:, 0] - 3, Inputs(variables))
    assert result.beta == pytest.approx(-1)
    assert result.dbeta_dmean == pytest.approx({"a": 0.5, "b": 0})
    assert result.dbeta_dstd == {"a": pytest.approx(0.5), "b": None}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: form(lambda x: x, normals(2)), "one value for each"),
        (lambda: form(lambda x: x[:, 0] > 3, normals(2)), "must return numbers"),
        (lambda: form("3 - x", normals(2)), "must be a function"),
        (lambda: form(np.sum, {"x": stats.norm()}), "must be an Inputs"),
        (lambda: form(np.sum, normals(1), max_iterations=0), "max_iterations"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
