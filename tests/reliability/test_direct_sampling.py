"""Sampling the limit state itself, against closed forms and the reference problems."""

import numpy as np
import pytest
from scipy.special import ndtr

from reliability.direct_sampling import assessment
from reliability.direct_sampling.assessment import analyse
from reliability.direct_sampling.influence import design_values
from reliability.direct_sampling.probability import Effort, probability
from tests.support.exact_events import event_of, optimised, reference_event
from tests.support.problems import PROBLEMS, SYSTEMS
from tests.support.reference_cases import STANDARD, normals
from tests.support.sizing_problems import REFERENCE, Sized

EFFORT, QUICK = Effort(0.005, 1, 10**7), Effort(0.02, 1, 10**7)


def single(g, dimension=2):
    return event_of(normals(dimension), {"g": g})


def test_a_linear_margin_has_its_closed_forms():
    event = single(lambda x: 3.5 - 0.6 * x[:, 0] + 0.8 * x[:, 1])
    found = analyse(event, [], EFFORT)
    assert found.system.pf == pytest.approx(ndtr(-3.5), rel=0.02)
    assert found.system.upper / found.system.lower == pytest.approx(1.02, abs=0.002)
    assert [row.pf for row in found.approximations] == pytest.approx([ndtr(-3.5)] * 3, rel=1e-4)
    load, strength = design_values(event, found, 1).values()
    assert (load.alpha, strength.alpha) == pytest.approx((-0.6, 0.8), abs=1e-4)
    assert (load.share, load.beta_if_known) == pytest.approx((0.36, 3.5 / 0.8), abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("beta", [0.5, 4.0])
def test_the_interval_contains_the_truth_in_95_of_100(beta):
    event = single(lambda x: beta - x[:, 0])
    found = [probability(event, Effort(0.02, seed, 10**7)) for seed in range(100)]
    assert sum(each.lower <= ndtr(-beta) <= each.upper for each in found) >= 89  # 3 σ below 95


@pytest.mark.slow
@pytest.mark.parametrize("name", PROBLEMS)
def test_each_reference_problem_is_within_2_percent(name):
    found = probability(reference_event(PROBLEMS[name]), EFFORT)
    assert found.pf == pytest.approx(PROBLEMS[name]["pf"], rel=0.02)
    assert not found.reasons


@pytest.mark.slow
@pytest.mark.parametrize("name", SYSTEMS)
def test_each_reference_system_and_its_modes(name):
    problem = SYSTEMS[name]
    found = analyse(reference_event(problem), [], EFFORT)
    assert found.system.pf == pytest.approx(problem["pf"], rel=0.02)
    assert not found.system.reasons
    for mode, pf in problem["mode_pf"].items():
        assert found.of_mode(mode).pf == pytest.approx(pf, rel=0.08, abs=1e-20)


def test_cut_sets_have_their_closed_form_and_their_shares():
    modes = {
        n: lambda x, i=i, b=b: b - x[:, i]
        for i, (n, b) in enumerate(zip("abc", (2, 1, 3), strict=True))
    }
    found = analyse(event_of(normals(3), modes, [["a", "b"], ["c"]]), [], QUICK)
    both, alone = ndtr(-2) * ndtr(-1), ndtr(-3)
    pf = both + alone - both * alone
    assert found.system.pf == pytest.approx(pf, rel=0.06)
    shares = [mode.share for mode in found.modes.values()]
    assert shares == pytest.approx([both / pf, both / pf, alone / pf], abs=0.04)
    assert found.governing == "a"


def test_an_undefined_region_widens_the_interval_and_ends_the_trust():
    found = probability(single(lambda x: 3 - x[:, 0] + 0 * np.sqrt(x[:, 1] + 3)), EFFORT)
    assert (found.lower, found.upper) == pytest.approx((ndtr(-3), 2 * ndtr(-3)), rel=0.04)
    assert "undefined" in found.reasons[0]
    assert [found.meets(pf) for pf in (1e-3, 2e-3, 3e-3)] == [False, None, True]


def test_an_undefined_mode_is_harmless_where_another_decides():
    modes = {"a": lambda x: 2 - x[:, 0], "b": lambda x: -np.sqrt(x[:, 0])}
    found = probability(event_of(normals(1), modes, "parallel"), QUICK)
    assert (found.pf, found.undefined) == pytest.approx((ndtr(-2), 0), rel=0.06)


def test_with_no_failure_the_bound_is_sampled_until_it_decides_the_target():
    event = single(lambda x: 1 + x[:, 0] ** 2, 1)
    found = probability(event, EFFORT, 1e-5)
    assert (found.pf, found.cov, found.meets(1e-5)) == (0, None, True)
    assert found.upper == pytest.approx(3 / found.samples, rel=0.01)
    assert probability(event, Effort(0.005, 1, 50_000), 1e-5).meets(1e-5) is None


@pytest.mark.parametrize("calls", [1, 100, 3000, 30_000])
def test_too_few_evaluations_are_never_trusted_beyond_a_true_bound(calls):
    found = probability(single(lambda x: 4 - x[:, 0]), Effort(0.005, 1, calls))
    assert "did not reach" in found.reasons[0] if found.pf else found.upper > ndtr(-4)


def test_a_system_that_misses_one_of_its_modes_is_not_trusted(monkeypatch):
    event = event_of(normals(1), {"a": lambda x: 3 - x[:, 0], "b": lambda x: 2 + x[:, 0]})

    def blind(own, *arguments):
        return probability(own.of_mode("a") if own is event else own, *arguments)

    monkeypatch.setattr(assessment, "probability", blind)
    found = analyse(event, [], QUICK).system
    assert "missed a failure region" in found.reasons[0]
    assert found.meets(0.01) is None


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", REFERENCE)
def test_each_published_optimum_is_found_and_passes(name):
    sized = REFERENCE[name]
    optimum, _, _ = optimised(sized, EFFORT)
    assert optimum.feasible and not optimum.reasons
    assert 0 <= optimum.cost / sized.entry["optimum"]["cost"] - 1 < 0.005
    assert sized.least_slack(optimum.values) > 0


def plain_sizing(over, mode="t - x"):
    """β is t."""
    entry = {"over": {"t": over}, "variables": {"x": STANDARD}, "minimise": "t"}
    return optimised(Sized(entry | {"modes": {"g": mode}, "target_beta": 3.0}), EFFORT)[0]


def test_a_stock_size_is_taken_if_it_passes_and_named_if_it_is_too_close_to_call():
    assert plain_sizing([2, 2.98, 3.02, 3.04, 4]).values == {"t": 3.02}
    close = plain_sizing([2, 3.002, 3.5, 4])
    assert (close.values, close.rival, close.reasons) == ({"t": 3.5}, {"t": 3.002}, ())


def test_where_nothing_passes_the_best_design_is_given():
    optimum = plain_sizing([1, 2.5])
    assert (optimum.values, optimum.feasible, optimum.reasons) == ({"t": 2.5}, False, ())


def test_a_margin_with_no_slope_gives_the_optimum_or_says_that_it_did_not():
    optimum = plain_sizing([1, 6], "where(x < t, 1, -1)")
    assert optimum.reasons or optimum.values["t"] == pytest.approx(3.01, abs=0.02)
    assert optimum.holding == (None,)
