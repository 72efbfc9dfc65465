import copy
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist, pdist

from benchmarks.heuristics import switches
from reliability import learn
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits
from reliability.events.names import ONLY
from reliability.inputs.joint import Inputs
from reliability.learning.diagnostics import find_diagnostics
from reliability.learning.initial_design import design_points
from reliability.learning.rounds import PfRounds
from reliability.learning.stopping import Iteration, StoppingRule
from reliability.learning.verdict import assess
from reliability.tuning import TUNING
from tests.support.learning_problems import BRACKET, FURTHER, normals, reference

pytestmark = pytest.mark.filterwarnings("error")
slow = pytest.mark.slow


def one_round(x, y, inputs, batch=1):
    return PfRounds(Fitter(inputs, Limits.of_margins()), batch=batch)(x, {ONLY: y})


@pytest.fixture(scope="module")
def bracket():
    return learn(BRACKET.g, BRACKET.inputs)


def test_the_bracket_takes_at_most_eleven_runs(bracket):
    assert (bracket.status, bracket.trusted) == ("converged", True)
    assert bracket.calls == len(bracket.surrogate.y) <= 11
    assert bracket.pf == pytest.approx(BRACKET.pf, rel=0.015)
    assert bracket.lower <= BRACKET.pf <= bracket.upper


def test_the_answer_is_a_fit_and_a_verdict_on_all_the_runs(bracket):
    fit = Fitter(BRACKET.inputs, Limits.of_margins())
    surrogate = fit(bracket.surrogate.x, {ONLY: bracket.surrogate.y})
    assert assess(surrogate, BRACKET.inputs) == bracket.history[-1]
    assert bracket.pf == bracket.history[-1].pf


def test_a_smaller_budget_runs_the_same_points_and_is_not_trusted(bracket):
    short = learn(BRACKET.g, BRACKET.inputs, budget=7, tolerance=1e-6)
    assert np.array_equal(short.surrogate.x, bracket.surrogate.x[:7])
    assert (short.status, short.trusted) == ("budget", False)
    assert "budget of 7 runs ran out" in short.reasons[-1]


def test_the_last_batch_is_cut_to_the_budget():
    sizes = []
    learn(lambda x: sizes.append(len(x)) or BRACKET.g(x), BRACKET.inputs, budget=11, batch=4)
    assert sizes == [5, 4, 2]


def test_a_batch_is_spread_out_and_starts_with_the_smaller_batch():
    problem = reference("four-branch-6")
    x = design_points(problem.inputs, 20)
    few, many, all_ = (one_round(x, problem.g(x), problem.inputs, n).points for n in (2, 8, 450))
    assert np.array_equal(few, many[:2])
    assert pdist(many).min() > 0.5
    assert len(np.unique(all_, axis=0)) == 450


def test_a_left_out_run_is_not_tried_again():
    x = design_points(normals(2), 10)
    y = 3 - x[:, 0] + 0.3 * np.sin(x[:, 1])
    lost = one_round(x, y, normals(2)).points
    after = one_round(np.vstack([x, lost]), np.append(y, np.nan), normals(2), batch=20)
    assert cdist(after.points, lost).min() > 0.25


def test_an_undefined_region_is_reported():
    found = learn(lambda x: np.sqrt(x[:, 0]) - 0.3, Inputs({"X": stats.norm(2, 1)}), budget=8)
    assert not found.trusted
    assert any("no result" in reason for reason in found.reasons)


def test_a_model_that_cannot_fail_stops_early_with_a_bound():
    inputs = Inputs({"R": stats.uniform(5, 1), "S": stats.uniform(1, 3)})
    found = learn(lambda x: x[:, 0] - x[:, 1], inputs)
    assert found.calls < 20
    assert not found.trusted
    assert 0 < found.upper < 1e-9


@pytest.mark.parametrize(
    ("problem", "most_runs"),
    [
        pytest.param(FURTHER["rare-two-sided"], 50, id="two regions at 1e-8"),
        pytest.param(FURTHER["hidden-mode"], 70, id="hidden mode", marks=slow),
        pytest.param(FURTHER["noisy"], 60, id="noisy", marks=slow),
        pytest.param(reference("four-branch-6"), 60, id="four-branch-6", marks=slow),
        pytest.param(reference("oscillator"), 32, id="oscillator", marks=slow),
    ],
)
def test_learning_finds_the_true_pf(problem, most_runs):
    found = learn(problem.g, problem.inputs, budget=most_runs)
    assert found.trusted
    assert found.lower <= problem.pf <= found.upper
    assert found.upper - found.lower <= 2 * 0.05 * found.pf


@slow
def test_a_pass_or_fail_response_is_trusted_only_once_its_surface_is_located():
    problem = FURTHER["pass-or-fail"]
    assert learn(problem.g, problem.inputs, budget=20).status == "budget"
    found = learn(problem.g, problem.inputs, budget=40)
    assert found.trusted and found.lower < problem.pf < found.upper


@pytest.mark.parametrize(
    "bad",
    [{"budget": 1}, {"tolerance": 0}, {"tolerance": np.nan}, {"batch": 0}, {"seed": -1}, {"g": 3}],
    ids=str,
)
def test_bad_arguments_are_named_before_any_run(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        learn(**({"g": pytest.fail, "inputs": normals(2)} | bad))


def test_g_must_return_a_value_a_point():
    with pytest.raises(ValueError, match="one value for each of the 5 points"):
        learn(lambda x: x, normals(2))


def record(pf, half_width, settled=True):
    return pf, pf - half_width, pf + half_width, settled


@pytest.mark.parametrize(
    ("history", "runs", "expected"),
    [
        ([], 5, None),
        ([record(0.1, 0.004)], 9, None),
        ([record(0.1, 0.004), record(0.101, 0.003)], 9, "converged"),
        ([record(0.1, 0.004), record(0.101, 0.003)], 20, "converged"),
        ([record(0.1, 0.02), record(0.1, 0.003)], 9, None),
        ([record(0.1, 0.004), record(0.11, 0.003)], 9, None),
        ([record(0.1, 0.004, settled=False), record(0.1, 0.003)], 9, None),
        ([record(0.1, 0.02), record(0.1, 0.003)], 20, "budget"),
    ],
)
def test_stopping_takes_two_narrow_rounds_that_agree(history, runs, expected):
    assert StoppingRule(20, 0.05).status([Iteration(runs, *each) for each in history]) == expected


@pytest.mark.parametrize("level", [3.0, 0.0])
def test_a_response_that_never_changes_gives_no_pf_and_spares_the_budget(level):
    inputs = Inputs({name: {"distribution": "normal", "mean": 0, "std": 1} for name in "ab"})
    learned = learn(lambda x: np.full(len(x), level), inputs, budget=100)
    assert (learned.pf, learned.trusted) == (0, False)
    assert "never changes" in learned.reasons[0]
    assert learned.calls < 30


def two_modes_in_one_margin(x):
    return np.minimum(3 - x[:, 0], 40 * (3 - x[:, 1:].sum(axis=1) / np.sqrt(3)))


def test_a_piece_with_too_few_runs_is_not_trusted_and_gets_a_run_where_it_governs():
    x = design_points(normals(4), 60)
    x = x[two_modes_in_one_margin(x) == 3 - x[:, 0]][:24]
    x = np.vstack([x, [[0, 3.5, 3.5, 3.5], [-1, 4, 3, 3.6]]])
    found = one_round(x, two_modes_in_one_margin(x), normals(4)).review.prediction
    narrow = replace(found, lower=found.pf, upper=found.pf)
    (piece,) = (each for each in find_diagnostics(narrow) if "only 2 runs on one" in each.reason)
    assert two_modes_in_one_margin(piece.remedy[None]) < 3 - piece.remedy[0]


def test_every_heuristic_of_the_benchmark_has_a_switch_that_restores_it():
    before = copy.deepcopy(TUNING)
    forms = [form.off for form in switches.MODEL_SELECTION.values()]
    others = switches.INTERVAL | switches.CHOICE_OF_RUNS | switches.OPTIMISATION
    for switch in [*forms, *others.values()]:
        with switch() as replacement:
            assert before != TUNING or callable(replacement)
        assert before == TUNING
