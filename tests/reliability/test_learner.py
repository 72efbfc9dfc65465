"""The ask-and-tell interface, and the one final verdict."""

import numpy as np
import pytest
from scipy.special import ndtr

from reliability import Learner, learn, optimise, sweep
from reliability.learning.decision import ModelError, TargetResult, final_verdict
from tests.support.learning_problems import normals
from tests.support.loops import judgement

PLANE = normals(2)


def g(x):
    return 3 - x[:, 0] + 0.1 * x[:, 1]


def finished(learner, model):
    while not learner.done:
        x = learner.ask()
        learner.tell(x, model(x))
    return learner.result()


def test_it_asks_for_the_points_of_learn_and_finds_the_closed_form():
    keywords = {"seed": 3, "batch": 2, "target": {"beta": 2.5}}
    found, learned = finished(Learner(PLANE, **keywords), g), learn(g, PLANE, **keywords)
    assert found == learned and np.array_equal(found.surrogate.x, learned.surrogate.x)
    assert found.meets_target and found.lower < ndtr(-3 / np.hypot(1, 0.1)) < found.upper


def test_the_answer_states_a_region_that_could_hide_between_the_runs():
    line, x = normals(1), np.array([[-4.0], [-1.0], [1.0], [2.0], [3.0], [4.0]])
    learner = Learner(line)
    learner.tell(x, 3.5 - x[:, 0])
    region = learner.result().unexplored
    assert (region.radius, region.probability) == pytest.approx((1, ndtr(1) - ndtr(-1)), abs=0.01)


def test_results_may_come_back_one_by_one_in_any_order_and_rounded():
    learner = Learner(PLANE, batch=3)
    first = learner.ask()
    learner.tell(last := first[-1].round(2), g(last[None]))
    assert np.array_equal(learner.ask(), first[:-1]) and not learner.done
    learner.tell(first[:-1], g(first[:-1]))
    assert len(learner.ask()) == 3
    early = learner.result()
    assert (early.status, early.trusted, early.calls) == ("unfinished", False, 5)


def test_earlier_runs_count_towards_the_initial_design_and_the_budget():
    learner, earlier = Learner(PLANE, budget=6), np.array([[0.0, 0.0], [1.0, 2.0]])
    learner.tell(earlier, g(earlier))
    assert len(learner.ask()) == 3 and [0, 0] not in learner.ask().tolist()
    found = finished(learner, g)
    assert (found.calls, found.status, len(learner.ask())) == (6, "budget", 0)


@pytest.mark.parametrize(
    ("x", "margins", "cause"),
    [
        ([[1, 2, 3]], [1], "with the columns"),
        ([[1, np.nan]], [1], "finite"),
        ([[1, 2]], {"a": [1, 2]}, "one value for each"),
        ([[1, 2]], {"b": [1]}, "same modes"),
    ],
)
def test_a_wrong_report_loses_nothing(x, margins, cause):
    learner = Learner(PLANE)
    learner.tell(learner.ask()[:1], {"a": [3]})
    due = learner.ask()
    with pytest.raises(ValueError, match=cause):
        learner.tell(x, margins)
    assert np.array_equal(learner.ask(), due)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"minimise": abs}, "need `over`"),
        ({"over": {"t": [1, 2]}, "minimise": lambda t: t}, "needs a target"),
        ({"over": {"t": [1, 2]}, "target": {"beta": 3}}, "needs minimise"),
        ({"over": {"t": [1, 2]}, "model_takes": ["T"]}, "not in `over`"),
    ],
)
def test_keywords_that_do_not_go_together(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        Learner(PLANE, **keywords)


@pytest.mark.slow
def test_an_optimum_and_a_curve_are_those_of_the_functions():
    line, over, cost, target = normals(1), {"t": [2, 5]}, lambda t: t, {"beta": 3}
    learner = Learner(line, over=over, minimise=cost, target=target)
    found = finished(learner, lambda x: x[:, 1] - x[:, 0])
    assert learner.names == (*line.names, "t")
    assert found == optimise(lambda x, t: t - x[:, 0], line, over, cost, target)
    assert found.meets_target and found.optimum.values["t"] == pytest.approx(3, abs=0.02)
    curve = finished(Learner(line, over=over, points=2), lambda x: x[:, 1] - x[:, 0])
    assert curve == sweep(lambda x, t: t - x[:, 0], line, over, 2)


def target(pf):
    return TargetResult(None, pf, 3.0, 1e-3, 0.9e-3, 1.1e-3, False, (), fails_system=True)


@pytest.mark.parametrize(
    ("keywords", "trusted", "met"),
    [
        ({"status": "converged"}, True, True),
        ({"status": "budget"}, False, None),
        ({"reasons": ["The optimum is not confirmed."]}, False, None),
        ({"model": ModelError(factors=(0.8, 1.25), is_corrected=True)}, True, None),
        ({"model": ModelError(factors=(1.0, 1.25))}, True, None),
        ({"model": ModelError(factors=(0.99, 1.01))}, True, True),
    ],
)
def test_every_known_error_bears_on_the_decision(keywords, trusted, met):
    verdict = final_verdict(judgement(target(1.2e-3)), **keywords)
    assert (verdict.trusted, verdict.meets_target) == (trusted, met)


def test_a_target_can_be_decided_before_pf_is_known():
    rough = judgement(target(0.1), reasons=("The interval is wide.",))
    assert final_verdict(rough, "decided").meets_target
    assert final_verdict(rough, "converged").meets_target is None
