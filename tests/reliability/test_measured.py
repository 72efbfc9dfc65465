"""Variables by a characteristic value, or by measured values."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

from reliability import Inputs
from reliability.inputs.distributions import marginal
from reliability.inputs.measured import rivals
from reliability.inputs.notes import notes

VALUES = [41.2, 38.5, 44.9, 36.1, 40.3, 47.0, 39.4, 42.2, 43.1, 37.7]
Z_05 = ndtri([0.05])


@pytest.mark.parametrize(
    "rest",
    [
        {"distribution": "lognormal", "cov": 0.07},
        {"distribution": "lognormal", "log_std": 0.1},
        {"distribution": "lognormal", "std": 30, "shift": 200},
        {"distribution": "normal", "mean": 400},
        {"distribution": "normal", "std": 90, "truncate": {"lower": 300}},
        {"distribution": "weibull", "shape": 12},
        {"distribution": "gumbel_min", "cov": 0.1},
        {"distribution": "exponential"},
    ],
)
def test_the_characteristic_value_is_the_fractile(rest):
    variable = marginal(rest | {"characteristic": 355, "fractile": 0.05})
    assert variable.from_normal(Z_05) == pytest.approx(355, rel=1e-9)
    assert "cov" not in rest or variable.std == pytest.approx(rest["cov"] * variable.mean)


def test_a_characteristic_value_may_be_a_label_or_follow_from_a_fractile():
    normal = {"distribution": "normal", "mean": -10, "std": 2}
    given = {"a": normal | {"characteristic": -12}, "b": normal | {"fractile": 0.05}, "c": normal}
    assert Inputs(given).characteristic_values == (-12, pytest.approx(-13.2897, abs=1e-4), None)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"characteristic": 355, "cov": 0.1}, "'fractile' is missing"),
        ({"characteristic": 355, "fractile": 0.05}, "give 'std' or 'cov'"),
        ({"characteristic": 355, "fractile": 5, "cov": 0.1}, "For 5%, write 0.05"),
        ({"characteristic": -3, "fractile": 0.05, "cov": 0.1}, "no mean puts that fractile"),
        ({"characteristic": 355, "fractile": 0.05, "mean": 355, "cov": 0.1}, "not at 355"),
        ({"data": [1, 2]}, "at least 3 measured values, not 2"),
        ({"data": [3, 3, 3, 3]}, "all 4 measured values are 3"),
        ({"data": [3, 0, 4]}, "above 0, but a value is 0"),
        ({"data": [3, np.nan, 4]}, "finite number"),
        ({"data": VALUES, "mean": 40}, "give the parameters"),
        ({"data": VALUES, "truncate": {"lower": 38}}, "36.1 lies outside"),
        ({"data": VALUES, "distribution": "uniform"}, "can be fitted by normal"),
    ],
)
def test_what_cannot_be_meant_is_refused(spec, cause):
    with pytest.raises(ValueError, match=cause):
        Inputs({"x": {"distribution": "lognormal"} | spec})


@pytest.mark.parametrize(
    ("n", "unknown", "known"), [(3, 3.37, 1.89), (5, 2.33, 1.80), (10, 1.92, 1.72)]
)
def test_the_fractile_is_that_of_en_1990_table_d1(n, unknown, known):
    values, logs = np.array(VALUES[:n]), np.log(VALUES[:n])

    def fractile(family, **more):
        return marginal({"distribution": family, "data": values, **more}).from_normal(Z_05)[0]

    factors = [
        (values.mean() - fractile("normal")) / values.std(ddof=1),
        (logs.mean() - np.log(fractile("lognormal"))) / logs.std(ddof=1),
        (1 - fractile("normal", cov=0.1) / values.mean()) / 0.1,
        (logs.mean() - np.log(fractile("lognormal", cov=0.1))) / np.sqrt(np.log1p(0.01)),
    ]
    assert factors == pytest.approx([unknown, unknown, known, known], abs=0.011)


def test_a_normal_has_students_tails_far_out():
    z, variable = np.linspace(-7, 7, 29), marginal({"distribution": "normal", "data": VALUES})
    t = np.sign(z) * stats.t.isf(ndtr(-np.abs(z)), 9)
    x = np.mean(VALUES) + np.std(VALUES, ddof=1) * np.sqrt(1.1) * t
    assert variable.from_normal(z) == pytest.approx(x, rel=1e-6)
    assert variable.to_normal(x) == pytest.approx(z, abs=1e-6)


@pytest.mark.parametrize(
    ("family", "truth", "z"),
    [("gumbel", stats.gumbel_r(40, 4), 1.5), ("weibull", stats.weibull_min(9), -1.5)],
)
def test_a_new_value_passes_a_fractile_as_often_as_it_should(family, truth, z):
    """Fitted parameters that are taken as known would make it about twice as often."""
    samples = truth.rvs((100, 5), random_state=0)
    ends = [
        marginal({"distribution": family, "data": s}).from_normal(np.array([z])) for s in samples
    ]
    tails = truth.sf(ends) if z > 0 else truth.cdf(ends)
    assert tails.mean() == pytest.approx(ndtr(-abs(z)), abs=3 * tails.std() / 10)


def test_many_values_give_their_own_distribution_and_rule_out_others():
    truth = stats.gamma(6, scale=3)
    values = truth.ppf((np.arange(1000) + 0.5) / 1000)
    found = marginal({"distribution": "gamma", "data": values}).from_normal(np.array([-2.0, 2.0]))
    assert found == pytest.approx(truth.ppf(ndtr([-2, 2])), rel=0.01)
    fits = [(stats.gamma, {"floc": 0}), (stats.gumbel_r, {}), (stats.weibull_min, {"floc": 0})]
    best, *others = (f.logpdf(values, *f.fit(values, **fixed)).sum() for f, fixed in fits)
    trailing = rivals(values)
    expected = [0, *(best - each for each in others)]
    assert [trailing[n] for n in ("gamma", "gumbel", "weibull")] == pytest.approx(
        expected, abs=0.02
    )
    assert "speak against a normal" in notes({"distribution": "normal", "data": values})[0]


def test_a_stray_value_and_very_few_values_are_queried():
    found = notes({"distribution": "lognormal", "data": [41, 39, 40, 42000]})
    assert "42000 lies far from the others" in found[0]
    assert "4 values leave its scatter so uncertain" in found[1]


def test_a_measured_variable_can_be_correlated():
    variables = {"a": {"distribution": "lognormal", "data": VALUES}, "b": stats.norm()}
    assert Inputs(variables, [["a", "b", 0.5]]).normal_correlation[0, 1] == pytest.approx(0.5, 0.01)
