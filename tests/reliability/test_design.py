import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.special import ndtr

from reliability import Inputs
from reliability.learning.initial_design import default_size, design_points, learning_design
from reliability.surrogates.responses.spaces import View
from tests.support.learning_problems import BRACKET, normals, reference


@pytest.mark.parametrize("variables", [1, 2, 6])
def test_box_keeps_its_first_points_when_it_grows(variables):
    longest = design_points(normals(variables), 40, seed=3)
    for size in (1, 3, 10, 12):
        assert np.array_equal(design_points(normals(variables), size, seed=3), longest[:size])


@pytest.mark.parametrize("seed", range(10))
def test_ten_points_reach_every_tail_and_stay_apart(seed):
    u = BRACKET.inputs.to_standard(design_points(BRACKET.inputs, 10, seed=seed))
    assert np.abs(u).max() <= 4
    assert np.all(u.max(axis=0) > 3.7)
    assert np.all(u.min(axis=0) < -3.7)
    assert pdist(u).min() > 1.2


def test_box_lies_in_standard_space_whatever_the_inputs():
    inputs = reference("short-column").inputs
    u = inputs.to_standard(design_points(inputs, 20, width=2.0))
    assert u == pytest.approx(design_points(normals(4), 20) / 2, abs=1e-8)


def test_latin_hypercube_has_one_point_in_each_stratum():
    strata = np.floor(12 * ndtr(design_points(normals(3), 12, "lhs")))
    assert np.sort(strata, axis=0).T.tolist() == [list(range(12))] * 3


def test_points_have_twelve_digits_and_follow_the_seed():
    x = design_points(BRACKET.inputs, 10)
    assert all(float(f"{value:.11e}") == value for value in x.flat)
    assert not np.array_equal(x, design_points(BRACKET.inputs, 10, seed=1))


def test_learning_starts_from_fewer_points():
    assert default_size(2, learning=False) == 10
    assert all(d + 1 < default_size(d, True) < default_size(d, False) for d in range(1, 30))


@pytest.mark.parametrize(
    "bad",
    [{"size": 0}, {"size": 2.5}, {"method": "grid"}, {"width": 0}, {"width": 9}, {"seed": -1}],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        design_points(normals(2), **({"size": 5} | bad))


def test_a_simplex_gives_the_mean_of_any_quadratic_in_many_variables():
    inputs = Inputs({f"x{i}": {"distribution": "normal", "mean": 0, "std": 1} for i in range(30)})
    centre, *corners, _ = learning_design(View(inputs, tuple(range(30))), 33)
    rng, x = np.random.default_rng(0), np.array(corners)
    slopes, curvatures = rng.normal(size=30), rng.normal(size=(30, 30))
    values = x @ slopes + np.sum(x @ curvatures * x, axis=1)
    assert not centre.any() and values.mean() == pytest.approx(np.trace(curvatures))
