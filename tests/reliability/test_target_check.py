"""A collapse counts against a target by its probability, whatever the shape of its boundary."""

import numpy as np
import pytest

from reliability.events.fitting import Fitter
from reliability.events.limits import Limits
from reliability.learning.prediction import SHARP, predict_pf
from reliability.learning.target_check import check_target
from reliability.learning.targets import Target
from tests.support.learning_problems import normals, tail

pytestmark = pytest.mark.filterwarnings("error")
GRID = [[a, b] for a in (-3, 0, 2, 2.9, 3.05, 3.5, 4.5) for b in (-2, -0.7, 0, 0.7, 2)]
PF_BEYOND_PARABOLA = 4.80e-4  # of a > 3 + b², though Φ(−3) is 1.35e-3


def checked(margins, collapsed, target):
    a, b = np.transpose(GRID)
    values = {name: np.where(collapsed(a, b), -np.inf, y) for name, y in margins(a, b).items()}
    system = Fitter(normals(2), Limits.of_margins(list(values)))(GRID, values)
    return check_target(target, predict_pf(target.part_of(system), 0, SHARP), {}, 0)


def lenient_and_strict(a, b):
    return {"sag": 2.5 - a, "snap": 7 - a - b}


@pytest.mark.parametrize("mode", [None, "own"])
def test_a_collapse_that_the_mode_foretells_is_already_in_its_pf(mode):
    def margins(a, b):
        return {"own": 3 - a + b**2, "other": 9 - b}

    found = checked(margins, lambda a, b: a > 3 + b**2, Target(mode, tail(3.2)))
    assert found.met is not False and found.lower < PF_BEYOND_PARABOLA < found.upper


def test_a_collapse_that_only_another_mode_foretells_can_fail_the_target():
    found = checked(lenient_and_strict, lambda a, b: a > 3, Target("snap", tail(3.8)))
    assert found.met is False and found.lower < tail(3) < found.upper


def test_one_collapse_within_the_targets_beta_does_not_fail_it():
    found = checked(lenient_and_strict, lambda a, b: a > 3 + b**2, Target("snap", tail(3.2)))
    assert found.met is not False and found.lower < PF_BEYOND_PARABOLA < found.upper
