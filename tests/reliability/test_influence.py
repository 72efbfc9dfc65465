"""Design values and shares, against closed forms."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from reliability import Inputs
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits
from reliability.learning.initial_design import design_points
from reliability.learning.sensitivity import design_values


def normal(mean, std, **more):
    return {"distribution": "normal", "mean": mean, "std": std, **more}


def values_of(inputs, **modes):
    x = design_points(inputs, 14)
    margins = {name: g(*x.T) for name, g in modes.items()}
    return design_values(Fitter(inputs, Limits.of_margins(list(modes)))(x, margins))


def test_a_linear_margin_gives_the_textbook_values():
    variables = {"R": normal(30, 3, fractile=0.05), "S": normal(-12.5, 4, characteristic=-15)}
    found = values_of(Inputs(variables | {"idle": normal(1, 1)}), only=lambda r, s, _: r + s)
    r, s, idle = found.values()
    assert [r.alpha, s.alpha, idle.alpha] == pytest.approx([0.6, 0.8, 0], abs=1e-3)
    assert [r.value, s.value] == pytest.approx([30 - 0.6 * 3.5 * 3, -12.5 - 0.8 * 3.5 * 4], 1e-3)
    assert r.partial_factor == pytest.approx((30 - 1.645 * 3) / 23.7, 1e-3)
    assert s.partial_factor == pytest.approx(23.7 / 15, 1e-3)  # a load, though it points down
    assert idle.partial_factor is None
    assert [r.share, s.share, idle.share] == pytest.approx([0.36, 0.64, 0], abs=1e-3)
    betas = [each.beta_if_known for each in found.values()]
    assert betas == pytest.approx([3.5 / 0.8, 3.5 / 0.6, 3.5], abs=0.02)


def test_the_shares_count_every_mode():
    inputs = Inputs({"a": normal(0, 1), "b": normal(0, 1), "c": normal(0, 1)})
    found = values_of(inputs, one=lambda a, b, c: 3 - a, two=lambda a, b, c: 16 - 3 * b + 4 * c)
    one, two = ndtr(-3), ndtr(-3.2)
    shares = np.array([one, 0.36 * two, 0.64 * two]) / (one + two)
    assert [each.share for each in found.values()] == pytest.approx(shares, abs=0.01)
    assert found["a"].alpha == pytest.approx(-1, abs=1e-3)
    expected = [3.2, -ndtri(one + ndtr(-4)), -ndtri(one + ndtr(-16 / 3))]
    assert [each.beta_if_known for each in found.values()] == pytest.approx(expected, abs=0.02)


def test_knowing_one_of_two_correlated_loads_tells_of_the_other():
    inputs = Inputs({"a": normal(0, 1), "b": normal(0, 1)}, [["a", "b", 0.6]])
    found = values_of(inputs, only=lambda a, b: 4 - a - b)
    assert [each.share for each in found.values()] == pytest.approx([0.5, 0.5], abs=1e-3)
    assert found["a"].beta_if_known == pytest.approx(4 / 0.8, abs=0.02)
