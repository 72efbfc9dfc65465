import numpy as np
import pytest
from scipy.special import ndtr

from reliability import sorm
from reliability.estimators.approximation.series import union
from tests.support.hard_problems import HARD
from tests.support.problems import PROBLEMS
from tests.support.reference_cases import normals, problem_case, rotation

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", [n for n, p in PROBLEMS.items() if p["openturns"]["breitung"]])
def test_agrees_with_openturns(name):
    result = sorm(*problem_case(name))
    for formula in ("breitung", "hohenbichler", "tvedt"):
        expected = PROBLEMS[name]["openturns"][formula]
        assert getattr(result, formula) == (expected and pytest.approx(expected, rel=0.005))


@pytest.mark.parametrize("decimals", [15, 6])
def test_curvatures_of_a_turned_paraboloid_survive_rounding_in_g(decimals):
    kappa, turn = np.array([-0.2, 0.0, 0.1, 0.7]), rotation(5, 1)

    def g(x):
        u = x @ turn
        return (3 - u[:, 0] + u[:, 1:] ** 2 @ kappa / 2).round(decimals)

    assert sorm(g, normals(5)).curvatures == pytest.approx(kappa, abs=5e-3)


def test_a_failing_origin():
    result = sorm(lambda x: -1 - x.sum(1) / 2**0.5 + 0.05 * np.diff(x)[:, 0] ** 2, normals(2))
    assert result.form.beta == pytest.approx(-1)
    assert (result.form.pf, result.breitung) == pytest.approx((0.8413, 0.8226), abs=1e-4)
    assert result.tvedt == pytest.approx(0.8137, abs=0.005)


@pytest.mark.parametrize("name", ["RP33", "RP75", "RP89", "four-branch-6", "parabola"])
def test_several_design_points_are_announced_and_combined(name):
    result = sorm(*problem_case(name))
    assert "several design points" in result.status
    assert result.tvedt < 0.7 * PROBLEMS[name]["pf"]
    assert result.combined.tvedt == pytest.approx(PROBLEMS[name]["pf"], rel=0.02)


def test_safe_regions_combine_when_the_origin_fails():
    result = sorm(lambda x: np.abs(x[:, 0] - 0.2) - 1, normals(2))
    assert result.combined.form == pytest.approx(ndtr(1.2) - ndtr(-0.8))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("RP25", "not smooth"), ("RP77", "not smooth"), ("RP63", "curved"), ("sphere-10d", "curved")],
)
def test_undefined_is_none_with_the_reason(name, cause):
    result = sorm(*problem_case(name))
    assert result.breitung is result.hohenbichler is result.tvedt is None
    assert cause in result.status


def test_a_huge_correction_is_flagged():
    assert "check it by sampling" in sorm(*HARD["concave-30"].case()).status


def test_union_of_independent_identical_and_opposite_half_spaces():
    east, north = np.eye(2)
    assert union([0.1, 0.02], np.array([east, north])) == pytest.approx(1 - 0.9 * 0.98)
    assert union([1e-9, 1e-8], np.array([east, east])) == pytest.approx(1e-8, abs=0, rel=1e-6)
    assert union([0.3, 0.3], np.array([east, -east])) == pytest.approx(0.6)
