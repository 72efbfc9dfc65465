"""Responses that are noisy, are counted in whole steps, or jump."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist, pdist

from reliability import Learner, learn
from reliability.events.assembly import system_from_arrays
from reliability.events.collapse import mode_or_collapse
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits, Margin
from reliability.events.names import ONLY, jump_of
from reliability.events.rounding import step_count
from reliability.learning.initial_design import design_points
from reliability.learning.rounds import PfRounds
from reliability.learning.stopping import Iteration, StoppingRule
from reliability.learning.verdict import assess
from reliability.surrogates.kriging.trend import Prior
from reliability.surrogates.responses.censoring import within
from tests.support.learning_problems import normals, tail
from tests.support.structures import in_series

pytestmark = pytest.mark.filterwarnings("error")
PLANE = normals(2)
BOX = design_points(PLANE, 40)


def height(x):
    return x @ [0.6, 0.8]


def fitted(y, x=BOX, limits=None, inputs=PLANE):
    limits = limits or Limits.of_margins()
    return Fitter(inputs, limits)(x, {limits.responses[0]: y})


def beside_the_surface(level, count=24):
    """The box, and runs that lie ever closer to a surface on both its sides."""
    offsets = level + 0.5 * (-0.85) ** np.arange(count)
    along = np.repeat(np.random.default_rng(0).normal(size=count // 2), 2)
    return np.vstack([BOX[:10], np.outer(offsets, [0.6, 0.8]) + np.outer(along, [0.8, -0.6])])


@pytest.mark.parametrize(("low", "high"), [(0.5, 2), (-np.inf, -1), (1, np.inf), (-9, -8.999)])
def test_one_row_between_bounds_is_a_truncated_normal(low, high):
    prior = Prior("rbf", np.ones(1), 2.0, 0.0, np.zeros(1), np.ones(1), 1.0, 1e-9)
    gp, evidence = within(prior, np.zeros((1, 1)), np.array([low]), np.array([high]), 1e-3)
    exact = stats.truncnorm(low / 2, high / 2, scale=2)
    assert np.ravel(gp([[0.0]])) == pytest.approx([exact.mean(), exact.std()], rel=5e-3)
    assert evidence == pytest.approx(np.log(np.diff(stats.norm.cdf([low, high], 0, 2))), abs=1e-3)


def test_the_probability_of_several_signs_is_that_of_sampling():
    prior = Prior("matern52", np.ones(1), 1.0, 0.0, np.zeros(1), np.ones(1), 1.0, 0.5)
    x, fails = np.array([[-1.0], [0], [0.4], [1.5]]), np.array([False, False, True, True])
    _, evidence = within(prior, x, np.where(fails, -np.inf, 0), np.where(fails, 0, np.inf), 1.0)
    paths = np.random.default_rng(0).multivariate_normal(np.zeros(4), prior.covariance(x), 200_000)
    assert np.exp(evidence) == pytest.approx(np.all((paths < 0) == fails, axis=1).mean(), rel=0.05)


@pytest.mark.parametrize(
    ("values", "count"),
    [
        ([3, 17, -9, 40, 4], 49),
        ([0.35, 0.4, 1.15, 0.05, 0.9], 22),
        (np.round(np.array([0, 1, 5, 11, 4]) / 3, 6), 11),
        (np.random.default_rng(0).normal(size=6), 0),
        ([0, 0.731, 1], 0),
        ([1, -1, 1, -1], 0),
    ],
)
def test_steps_are_counted_only_if_chance_cannot_explain_them(values, count):
    assert step_count(np.array(values, dtype=float)) == count


@pytest.mark.parametrize(("needed", "beta"), [(30, 3.0), (29.9, 3.0), (30.1, 2.9)])
def test_failure_begins_at_the_first_step_that_fails(needed, beta):
    x = beside_the_surface(beta)
    limits = in_series({"only": Margin(("steps",), lambda _, r: r["steps"] - needed)})
    system = fitted(np.floor(60 - 10 * height(x)), x, limits)
    stored = system_from_arrays(system.to_arrays(), PLANE, limits)
    assert stored.responses["steps"].step == pytest.approx(1)
    found = assess(stored, PLANE)
    assert found.lower < tail(beta) < found.upper < 1.2 * found.lower  # half a step is 18%


def test_a_margin_in_whole_steps_is_learned_to_the_tolerance():
    found = learn(lambda x: np.floor(30 - 10 * height(x)), PLANE, budget=40)
    assert found.status == "converged" and found.trusted and found.lower < tail(3) < found.upper


def printed(values, digits):
    return np.array([float(f"{each:.{digits}g}") for each in values])


@pytest.mark.parametrize(
    ("g", "beta"),
    [
        (lambda x: 22.9 - printed(10 * np.exp(0.27 * height(x)), 2), np.log(2.25) / 0.27),
        (lambda x: 1.01 - 1.05 ** np.ceil(5 * (height(x) - 3)), 3),
        (lambda x: 1 - 29.95 / np.maximum(np.floor(60 - 10 * height(x)), 1), 3),
        (lambda x: np.minimum(np.floor(30 - 10 * height(x)), 25), 3),
    ],
    ids=["two digits", "growing steps", "a quotient", "capped"],
)
def test_uneven_steps_are_learned(g, beta):
    found = learn(g, PLANE, budget=50)
    assert found.trusted and found.lower < tail(beta) < found.upper


def test_a_plateau_beside_the_limit_is_no_step():
    system = fitted(0.1 - np.maximum(np.exp(height(BOX)) - 3, 0) ** 3)
    assert not system.responses[ONLY].step


def test_a_formula_on_a_grid_of_inputs_is_not_taken_for_rounded():
    x = np.reshape(np.meshgrid(*[[-4.0, -2, 0, 1, 4]] * 2), (2, -1)).T
    assert assess(fitted(3 - x[:, 0], x), PLANE).pf == pytest.approx(tail(3), rel=0.02)


def test_a_difference_of_rounded_inputs_is_not_taken_for_rounded():
    x = np.round(np.vstack([BOX[:8], [[1.2, 1.06], [2.14, 2], [0.5, 0.51]]]) * 9, 2)
    assert not fitted(x[:, 0] - x[:, 1], x / 9).responses[ONLY].step


def test_steps_under_a_random_limit_are_noise():
    limits = in_series({"only": Margin(("y",), lambda x, r: 9 + 3 * x[:, 1] - r["y"])}, reach=(0,))
    response = fitted(np.round(3 * BOX[:, 0]), limits=limits).responses["y"]
    assert not response.step and response.pieces[0].gp.noise_std == pytest.approx(0.29, rel=0.3)


def test_steps_under_a_limit_that_hardly_varies_still_move_it():
    x = np.column_stack([beside_the_surface(3, 40), np.zeros(50)])
    margin = Margin(("steps",), lambda x, r: r["steps"] - 29.9 + 0.01 * x[:, 2])
    limits = in_series({"only": margin}, (0, 1))
    system = fitted(np.floor(60 - 10 * height(x[:, :2])), x, limits, normals(3))
    assert assess(system, system.inputs).pf == pytest.approx(tail(3), rel=0.06)


def test_noise_is_not_mistaken_for_short_length_scales():
    for seed in range(4):
        noise = np.random.default_rng(seed).normal(0, 0.05, len(BOX))
        assert fitted(3 - height(BOX) + noise).gp.noise_std == pytest.approx(0.05, rel=0.35)


@pytest.mark.parametrize(("noise", "count"), [("auto", 1), (False, 0)])
def test_the_run_before_stopping_lies_close_beside_another(noise, count):
    rounds, x = PfRounds(Fitter(PLANE, Limits.of_margins(), noise=noise)), BOX[:5]
    settled = 0
    while settled < 3:
        found = rounds(x, {ONLY: 3 - height(x) + 0.3 * np.sin(x[:, 0])})
        x, settled = np.vstack([x, found.points]), settled + found.iteration.settled
    assert np.sum(np.isclose(pdist(x), 0.05)) == count


def test_runs_that_share_their_noise_by_chance_do_not_end_learning():
    """Only the runs far from all others are 0.1 too safe, so they fit a plane exactly."""
    learner = Learner(PLANE, budget=14)
    runs = np.empty((0, 2))
    while len(x := learner.ask()):
        is_apart = cdist(x, runs).min(axis=1, initial=9) > 0.06
        learner.tell(x, 3 - height(x) + np.where(is_apart, 0.1, -0.1))
        runs = np.vstack([runs, x])
    found = learner.result()
    assert found.status != "converged" and found.surrogate.gp.noise_std > 0


def noisy(runs, half_width, floor=0.0, settled=True):
    return Iteration(runs, 1, 1 - half_width, 1 + half_width, settled, due=0, noise_floor=floor)


@pytest.mark.parametrize(
    ("last", "budget", "status", "to_go"),
    [
        (noisy(40, 0.101), 100, "noise", 124),
        (noisy(40, 0.101), 170, None, 124),
        (noisy(40, 0.201), 200, None, 607),
        (noisy(40, 0.201, floor=0.06), 200, "noise", None),
        (noisy(40, 0.101, settled=False), 40, "budget", 124),
        (noisy(40, 0.101, floor=None), 100, None, 8),
    ],
)
def test_learning_stops_where_the_budget_cannot_average_the_noise(last, budget, status, to_go):
    rule = StoppingRule(budget, 0.05)
    assert (rule.status([noisy(39, 0.2), last]), rule.runs_to_go(last, 1)) == (status, to_go)


def test_a_noisy_margin_is_trusted_with_the_interval_that_its_runs_allow():
    rng = np.random.default_rng(0)
    found = learn(lambda x: 3 - height(x) + rng.normal(0, 0.08, len(x)), PLANE, budget=60)
    assert found.status == "noise" and found.trusted and found.calls < 60
    assert found.lower < tail(3) < tail(3 / np.hypot(1, 0.08)) < found.upper


def snaps(x):
    return np.where(height(x) < 3, 1 + 0.1 * height(x), 9 + 0.1 * x[:, 0])


def test_a_jump_is_found_stored_and_located():
    x, limits = beside_the_surface(3), in_series({"sag": Margin(("w",), lambda _, r: 4 - r["w"])})
    arrays = fitted(snaps(x), x, limits).to_arrays()
    stored = system_from_arrays(arrays, PLANE, limits)
    assert arrays["format"] == 3 and np.array_equal(stored.has_jumped, height(x) > 3)
    assert np.array_equal(stored.y, 4 - snaps(x))
    assert assess(stored, PLANE).pf == pytest.approx(tail(3), rel=0.15)


@pytest.mark.parametrize(
    "g",
    [
        lambda x: 3 - height(x),
        lambda x: np.minimum(3 - height(x), 1e4 * (3 - height(x))),
        lambda x: np.maximum(3 - height(x), 1e4 * (3 - height(x))),
        lambda x: np.minimum(1 + 0.1 * x[:, 0], 1e4 * (3 - height(x))),
        lambda x: np.floor(3 - height(x)),
    ],
    ids=["plane", "steep beyond", "steep before", "other units", "steps"],
)
def test_a_kink_or_a_step_is_no_jump(g):
    for x in (BOX, beside_the_surface(3)):
        assert jump_of(ONLY) not in fitted(g(x), x).responses


@pytest.mark.parametrize(("scatter", "is_jump"), [(0.1, True), (2, False)])
def test_a_jump_counts_as_failure_only_if_no_strength_withstands_it(scatter, is_jump):
    x = np.column_stack([beside_the_surface(3), np.zeros(34)])
    margin = Margin(("w",), lambda x, r: 5 + scatter * x[:, 2] - r["w"])
    system = fitted(snaps(x[:, :2]), x, in_series({"sag": margin}, (0, 1)), normals(3))
    assert (jump_of("w") in system.responses) == is_jump


def test_a_target_applies_to_a_mode_that_jumps():
    x = beside_the_surface(3)
    system = Fitter(PLANE, Limits.of_margins(["snap", "far"]))(
        x, {"snap": 4 - snaps(x), "far": 6 - x[:, 0]}
    )
    assert assess(mode_or_collapse(system, "snap"), PLANE).pf == pytest.approx(tail(3), rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("g", [lambda x: 4 - snaps(x), lambda x: np.sign(3 - height(x))])
def test_a_jump_is_learned_to_the_tolerance(g):
    found = learn(g, PLANE, budget=60)
    assert found.status == "converged" and found.trusted and found.lower < tail(3) < found.upper
