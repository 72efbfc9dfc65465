"""An error that all runs share, on a lognormal load and strength, where pf has a closed form."""

import numpy as np
import pytest
from scipy.special import ndtr

from reliability import Inputs
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits, Margin
from reliability.events.logic import gate
from reliability.learning.initial_design import design_points
from reliability.learning.model_error import MOST_ERROR, allowed_bias, bounds_of_bias

INPUTS = Inputs({name: {"distribution": "lognormal", "mean": 1, "cov": 0.1} for name in "RS"})


def pf(factor):
    return ndtr(np.log(factor / 1.5) / np.sqrt(2 * np.log(1.01)))


@pytest.fixture(scope="module")
def system():
    margins = (
        Margin(("stress",), lambda x, found: 1.5 * x[:, 0] - found["stress"]),
        Margin(("sag",), lambda x, found: 9 - found["sag"]),
    )
    limits = Limits(margins, {"yield": 0, "sag": 1}, gate("series", [0, 1]), reach=(1,))
    x = design_points(INPUTS, 8)
    return Fitter(INPUTS, limits)(x, {"stress": x[:, 1], "sag": x[:, 1]})


def test_the_bounds_are_those_of_the_closed_form(system):
    found = bounds_of_bias(system, {"stress": 0.01, "sag": 0.01}, seed=0)
    assert found == pytest.approx([pf(1 / 1.01) / pf(1), pf(1.01) / pf(1)], rel=0.02)


def test_only_a_response_that_matters_must_be_accurate(system):
    allowed = allowed_bias(system, 0.05, seed=0)
    assert 1.024 < pf(1 + allowed["stress"]) / pf(1) < 1.053
    assert allowed["sag"] == MOST_ERROR
