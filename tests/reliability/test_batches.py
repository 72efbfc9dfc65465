"""What a batch saves in rounds, and what an unfinished study says of the runs to come."""

import numpy as np
import pytest

from reliability import Learner
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits
from reliability.events.names import ONLY
from reliability.learning.diagnostics import find_diagnostics
from reliability.learning.initial_design import design_points
from reliability.learning.prediction import ROUGH, predict_pf
from reliability.learning.rounds import PfRounds
from reliability.learning.stopping import Iteration, StoppingRule
from reliability.learning.validation import missing_validation
from tests.support.learning_problems import normals
from tests.support.simulators import weakest_link

RULE = StoppingRule(100, 0.05)


def entry(runs, pf, half_width, settled=True, **fields):
    return Iteration(runs, pf, pf - half_width, pf + half_width, settled, **fields)


@pytest.mark.parametrize(
    ("before", "fields", "expected"),
    [
        (entry(12, 0.1, 0.02, settled=False), {}, "converged"),
        (entry(17, 0.1, 0.02, settled=False), {}, None),
        (entry(12, 0.1, 0.03), {}, None),
        (entry(12, 0.12, 0.01), {}, None),
        (entry(12, 0.1, 0.02), {"settled": False}, None),
        (entry(12, 0.1, 0.02), {"cost": 3.0, "next_costs": (1,)}, None),
    ],
)
def test_a_batch_that_confirms_the_interval_before_it_ends_learning(before, fields, expected):
    assert RULE.status([before, entry(20, 0.1, 0.003, **fields)]) == expected


def test_a_batch_with_room_makes_the_validation_runs_beside_the_probes():
    inputs = normals(4)
    fit, x = Fitter(inputs, Limits.of_margins()), design_points(inputs, 7)
    first = PfRounds(fit, batch=16)(x, {ONLY: 3 - x.sum(axis=1) / 2})
    assert first.iteration.due >= len(first.review.prediction.probes) + 3
    x = np.vstack([x, first.points])
    assert missing_validation(fit(x, {ONLY: 3 - x.sum(axis=1) / 2}), 0) == []


def test_a_plane_takes_few_rounds_of_eight():
    learner, rounds = Learner(normals(3), batch=8), 0
    while len(x := learner.ask()):
        learner.tell(x, 3 - x.sum(axis=1) / np.sqrt(3))
        rounds += 1
    found = learner.result()
    assert rounds <= 3 and found.trusted and found.lower <= 1.3499e-3 <= found.upper


@pytest.mark.parametrize(
    ("last", "batch", "expected"),
    [
        (entry(20, 0.1, 0.003, due=0), 1, 1),
        (entry(20, 0.1, 0.003, due=5), 4, 8),
        (entry(20, 0.1, 0.079, due=5), 1, 20),
        (entry(20, 0.1, 0.079), 1, None),
        (Iteration(20, 1e-9, 0, 1e-3, False, due=5), 1, None),
        (Iteration(20, 0, 0, 1e-12, False, due=5), 1, 5),
    ],
)
def test_the_forecast_of_runs(last, batch, expected):
    assert RULE.runs_to_go(last, batch) == expected


@pytest.mark.parametrize(("runs", "is_advised"), [(20, False), (52, True)])
def test_many_runs_that_leave_pf_vague_get_advice_that_names_the_cure(runs, is_advised):
    chain = weakest_link(8)
    x = design_points(chain.inputs, runs, "lhs")
    system = Fitter(chain.inputs, Limits.of_margins())(x, {ONLY: chain.g(x)})
    reasons = " ".join(each.reason for each in find_diagnostics(predict_pf(system, 0, ROUGH)))
    assert "by more than a quarter" in reasons
    assert ("return each one separately" in reasons) == is_advised
