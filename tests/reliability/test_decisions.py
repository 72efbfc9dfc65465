"""Targets, optima and curves, against closed forms."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.special import ndtr

from reliability import Inputs, learn, optimise, sweep
from reliability.design.choices import DesignVariable
from reliability.design.initial_design import first_points
from reliability.design.search import DesignSearch
from reliability.design.sizing import open_to_more_runs
from reliability.design.slopes import untested_designs
from reliability.design.space import DesignSpace
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits, Margin
from reliability.events.logic import SERIES, gate
from reliability.events.names import ONLY
from reliability.learning.initial_design import design_points
from reliability.learning.prediction import SHARP, predict_pf
from reliability.learning.review import Question, Review
from reliability.learning.target_check import TargetCheck
from reliability.learning.targets import Target
from tests.support import tie
from tests.support.exact_events import plain_cost
from tests.support.learning_problems import normals, reference
from tests.support.sizing_problems import REFERENCE

TARGET = {"beta": 3.8}


def plate(x, w, t):
    return tie.margin(x, w * t)


def wavy(x, c):
    return c - x[:, 0] + 0.4 * np.sin(1.5 * x[:, 1]) + 0.1 * np.abs(x[:, 1] - 0.5)


def learned_exactly(**over):
    """The stress is a product of powers, which a few runs fix."""
    space = DesignSpace(
        tuple(DesignVariable.of(*entry) for entry in over.items()), lambda _: tie.INPUTS
    )
    margin = Margin(("stress",), lambda x, y: x[:, 1] - y["stress"])
    limits = Limits((margin,), {"yield": 0}, 0, (0, *range(2, 2 + len(over))))
    x = first_points(space, 12 + len(over), 4.0, 0)
    return space, Fitter(space.joint, limits)(x, {"stress": x[:, 0] / x[:, 2:].prod(axis=1)})


def searched(space, cost, whole):
    cost = plain_cost(space, cost)
    search = DesignSearch.on_surrogate(space, cost, [Target(None, ndtr(-3.8))], whole, 0)
    return search.cheapest_from(space.positions(space.designs_of(whole)[-1])).candidate


def cheapest(cost, **over):
    space, whole = learned_exactly(**over)
    found = searched(space, cost, whole)
    return space.offered(found.position), found


def test_one_surrogate_gives_the_pf_of_any_design():
    space, whole = learned_exactly(w=[20, 60], t=[5, 25])
    for design in ([25.0, 17.0], [55.0, 12.0]):
        found = predict_pf(space.at(whole, np.array(design)), 0, SHARP)
        assert found.lower < tie.pf(np.prod(design)) < found.upper < 1.1 * found.pf


def test_the_search_finds_an_optimum_that_no_bound_holds():
    design, _ = cheapest(lambda d: d[0] + 4 * d[1], w=[20, 90], t=[5, 25])
    assert design @ [1, 4] == pytest.approx(4 * np.sqrt(tie.area_for(3.8)), rel=0.005)


def test_the_search_of_stock_sizes_agrees_with_trying_them_all():
    stock = {"a": [4, 5, 6, 8, 10], "b": [5, 7, 9, 12], "c": [6, 8, 11, 15, 20]}
    prices = np.array([5, 3, 2.1])
    passing = [d for d in product(*stock.values()) if tie.beta(np.prod(d)) >= 3.8]
    design, found = cheapest(lambda d: d @ prices, **stock)
    assert (tuple(design), found.is_proven) == (min(passing, key=lambda d: d @ prices), True)


def test_where_nothing_passes_the_search_gives_the_safest():
    design, found = cheapest(lambda d: d.sum(), w=[10, 25], t=[5, 18])
    assert design.tolist() == [25, 18]
    assert found.shortfall == pytest.approx(3.8 - tie.beta(450), abs=0.1)


def test_the_search_follows_a_mode_that_only_the_design_moves():
    space, whole = learned_exactly(w=[20, 90], t=[5, 25])
    margins = (*whole.limits.margins, Margin((), lambda x, _: 4 * x[:, 3] - 1.5 * x[:, 2]))
    both = replace(
        whole, limits=replace(whole.limits, margins=margins, system=gate(SERIES, [0, 1]))
    )
    w, t = space.offered(searched(space, lambda d: d[0] + 4 * d[1], both).position)
    assert 1 < 4 * t / (1.5 * w) < 1.002
    assert w * t == pytest.approx(tie.area_for(3.8), rel=0.005)


@pytest.mark.parametrize(("mesh_error", "is_open"), [(0, True), (3, False)])
def test_an_undecided_target_needs_runs_unless_they_cannot_narrow_it(mesh_error, is_open):
    x = design_points(normals(2), 10)
    system = Fitter(normals(2), Limits.of_margins())(x, {ONLY: wavy(x, 3)})
    found = predict_pf(system, 0, SHARP)
    interval = found.lower, found.upper + mesh_error * (found.upper - found.lower)
    check = TargetCheck(Target(None, found.pf), found.pf, *interval, found, [], False)
    assert bool(open_to_more_runs(Review(Question(), found, [], [check]))) == is_open


@pytest.mark.slow
def test_a_range_whose_very_end_passes_is_not_left_undecided():
    b, weights = np.polynomial.hermite_e.hermegauss(80)
    pf = np.average(ndtr(-wavy(np.column_stack([0 * b, b]), 3)), weights=weights)
    asked = {"c": [2, 3]}, lambda c: c, {"pf": 1.03 * pf}
    found = optimise(wavy, normals(2), *asked, budget=60, tolerance=0.2, seed=1)
    assert (found.status, found.meets_target) == ("converged", True)


@pytest.mark.slow
def test_a_column_with_a_limit_on_its_shape_is_sized():
    def g(x, b, h):
        buckling = x[:, 0] * np.pi**2 * x[:, 1] * b * h**3 / (12 * x[:, 2] ** 2) - 1.4622e6
        return {"buckling": buckling, "shape": b - h}

    given = {"k": (0.6, 0.1), "E": (1e4, 0.05), "L": (3e3, 0.01)}
    inputs = Inputs(
        {n: {"distribution": "lognormal", "mean": m, "cov": c} for n, (m, c) in given.items()}
    )
    over = {"b": [150, 350], "h": [150, 350]}
    found = optimise(g, inputs, over, lambda b, h: b * h, {"pf": 0.05}, budget=60)
    assert (found.status, found.meets_target) == ("converged", True)
    assert found.optimum.values == pytest.approx({"b": 238.45, "h": 238.45}, rel=0.0012)


def test_a_value_that_no_near_run_has_varied_is_tried():
    space, whole = learned_exactly(w=[20, 60], t=[5, 8, 25])
    x = np.array([[1e5, 355, w, 8] for w in (38, 40, 43)])
    near = type(whole)(whole.view, whole.limits, whole.responses, x, whole.values)
    assert np.array(untested_designs(space, near, np.array([40.0, 8.0]))).tolist() == [[40, 5]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"over": {"w": [3, 3]}}, "two different values"),
        ({"over": {"w": [5, 3]}}, "lowest value comes first"),
        ({"over": {f"x{n}": [1, 2] for n in range(11)}}, "from 1 to 10"),
        ({"over": {"R": [1, 2]}}, "both a variable and a design value"),
        ({"over": {"depth": [1, 2]}}, "neither g nor the inputs take any of depth"),
        ({"target": {"beta": 9}}, "beta must be from 0.5 to 6.5"),
        ({"target": {"beta": 3, "pf": 1e-3}}, "one of beta and pf"),
        ({"target": {"beta": {"sag": 3}}}, "the limit state names no modes"),
        ({"minimise": lambda **_: np.nan}, "the cost must be a finite number"),
    ],
)
def test_bad_arguments_waste_at_most_one_run(options, cause):
    rows = []

    def g(x, w=1):
        rows.append(len(x))
        return tie.margin(x, w)

    defaults = {"over": {"w": [400, 900]}, "minimise": lambda **_: 1.0, "target": TARGET}
    with pytest.raises(ValueError, match=cause):
        optimise(g, tie.INPUTS, **defaults | options)
    assert sum(rows) <= 1


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "met"), [(3.6, False), (3.8, None), (4.0, True), (11, True)])
def test_a_target_is_met_missed_or_too_close_to_call(beta, met):
    found = learn(lambda x: tie.margin(x, tie.area_for(beta)), tie.INPUTS, target=TARGET)
    assert found.meets_target is met


@pytest.mark.slow
def test_a_rare_mode_is_learned_for_its_own_target_and_a_clear_case_stops_early():
    inputs = Inputs({name: {"distribution": "normal", "mean": 0, "std": 1} for name in "abc"})

    def g(x):
        return {"sag": 2 - x[:, 0], "snap": 3.7 - x[:, 1] + np.sin(x[:, 2]) ** 3 / 3}

    assert learn(g, inputs, target={"beta": {"sag": 1.5, "snap": 3.8}}).meets_target is False
    problem = reference("oscillator")
    whole, early = (
        learn(problem.g, problem.inputs, target=TARGET, until_decided=each)
        for each in (False, True)
    )
    assert (whole.meets_target, early.meets_target, early.status) == (False, False, "decided")
    assert early.calls < whole.calls


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", REFERENCE)
def test_a_published_optimum_is_found(name):
    problem = REFERENCE[name]
    found = problem.optimised()
    assert (found.trusted, found.meets_target) == (True, True)
    assert found.optimum.cost == pytest.approx(problem.entry["optimum"]["cost"], rel=0.005)
    assert problem.least_slack(found.optimum.values) > -0.005
    assert len(found.optimum.confirmations) >= 2


@pytest.mark.slow
def test_a_stock_size_that_is_too_close_to_call_is_named_and_not_chosen():
    sizes = [400, 500, round(tie.area_for(3.8), 2), 700, 900]
    found = optimise(tie.margin, tie.INPUTS, {"area": sizes}, lambda area: area, TARGET)
    assert (found.optimum.values, found.optimum.rival) == ({"area": 700}, {"area": sizes[2]})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("over", "met", "side"),
    [
        ({"w": [10, 25], "t": [5, 18]}, False, "upper"),
        ({"w": [40, 60], "t": [25, 40]}, True, "lower"),
    ],
)
def test_a_range_in_which_nothing_passes_or_everything_does(over, met, side):
    found = optimise(plate, tie.INPUTS, over, lambda w, t: w * t, TARGET)
    assert (found.meets_target, found.optimum.feasible) == (met, met)
    assert found.optimum.bounds == {"w": side, "t": side}
    assert found.lower < tie.pf(found.optimum.cost) < found.upper


def test_a_budget_that_runs_out_decides_nothing():
    found = optimise(
        tie.margin, tie.INPUTS, {"area": [400, 900]}, lambda area: area, TARGET, budget=7
    )
    assert (found.status, found.trusted, found.meets_target) == ("budget", False, None)


@pytest.mark.slow
def test_a_curve_holds_the_truth_or_is_marked():
    found = sweep(tie.margin, tie.INPUTS, {"area": [400, 600, 800, 3000]})
    assert [point.within_tolerance for point in found.curve] == [True, True, True, False]
    assert all(point.lower < tie.pf(point.value) < point.upper for point in found.curve)


@pytest.mark.slow
@pytest.mark.parametrize(("collapses_at", "met"), [(3.2, False), (6.0, True)])
def test_a_collapse_that_a_lenient_mode_foretells_counts_against_a_strict_one(collapses_at, met):
    inputs = Inputs({name: {"distribution": "normal", "mean": 0, "std": 1} for name in "ab"})

    def g(x):
        stands = x[:, 0] < collapses_at
        margins = {"sag": 2.5 - x[:, 0], "snap": 7 - x[:, 0] - x[:, 1]}
        return {name: np.where(stands, y, -np.inf) for name, y in margins.items()}

    target = {"beta": {"sag": 1.5, "snap": 3.8}}
    assert learn(g, inputs, budget=40, target=target, until_decided=True).meets_target is met
