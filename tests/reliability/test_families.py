"""Each way of writing a distribution gives the one that SciPy has under its own name."""

import subprocess
import sys

import numpy as np
import pytest
import yaml
from scipy import integrate, stats

from reliability import Inputs, form
from reliability.inputs.distributions import marginal
from reliability.inputs.names import standard_name
from reliability.inputs.notes import notes
from reliability.inputs.spec import VariableError


def spec(text):
    return yaml.safe_load(f"{{distribution: {text}}}")


def moments(twin):
    return f"mean: {twin.mean():.17e}, std: {twin.std():.17e}"


SMALLEST, FRECHET = stats.gumbel_l(30, 2), stats.invweibull(5, 1, 8)
WEIBULL, LOGNORMAL = stats.weibull_min(2.5, 100, 50), stats.lognorm(0.4, 15, 12)
BUILT_IN = {
    "normal, mu: 3, sigma: 2": stats.norm(3, 2),
    "normal, loc: 3, scale: 2": stats.norm(3, 2),
    "norm, mean: 3, sd: 2": stats.norm(3, 2),
    "gumbel, loc: 10, scale: 2.5": stats.gumbel_r(10, 2.5),
    "gumbel_max, parameters: {mode: 10, scale: 2.5}": stats.gumbel_r(10, 2.5),
    "GumbelMin, location: 30, scale: 2": SMALLEST,
    f"type I smallest, {moments(SMALLEST)}": SMALLEST,
    f"gumbel_l, {moments(SMALLEST)}": SMALLEST,
    "Fréchet, shape: 5, scale: 8, loc: 1": FRECHET,
    f"frechet, {moments(FRECHET)}, shift: 1": FRECHET,
    "weibull, shape: 20, scale: 210": stats.weibull_min(20, scale=210),
    "weibull_min, shape: 0.5, scale: 2": stats.weibull_min(0.5, scale=2),
    "3-parameter Weibull, beta: 2.5, eta: 50, location: 100": WEIBULL,
    f"weibull, {moments(WEIBULL)}, shift: 100": WEIBULL,
    f"shifted lognormal, {moments(LOGNORMAL)}, shift: 15": LOGNORMAL,
    "lognormal, median: 27, log_std: 0.4, shift: 15": LOGNORMAL,
    "lognormal, lambda: -1, zeta: 0.3": stats.lognorm(0.3, scale=np.exp(-1)),
    "exponential, rate: 2": stats.expon(scale=0.5),
    "exponential, lambda: 2, shift: -3": stats.expon(-3, 0.5),
    "exponential, mean: 5, shift: 3": stats.expon(3, 2),
    "gamma, shape: 4, scale: 1.5": stats.gamma(4, scale=1.5),
    "gamma, a: 4, rate: 2, shift: 1": stats.gamma(4, 1, 0.5),
    f"uniform, {moments(stats.uniform(2, 6))}": stats.uniform(2, 6),
    "uniform, min: 2, max: 8": stats.uniform(2, 6),
    "triangular, lower: 0, mode: 3, upper: 10": stats.triang(0.3, 0, 10),
    "triang, min: 1, mode: 1, max: 5": stats.triang(0, 1, 4),
    "triangular, lower: 1, mode: 5, upper: 5": stats.triang(1, 1, 4),
    "beta, a: 2, b: 5, lower: 0, upper: 10": stats.beta(2, 5, 0, 10),
    "beta, alpha: 2, beta: 5": stats.beta(2, 5),
}
BOUNDED = {
    "triang, c: 0.5, lower: 2, upper: 10": stats.triang(0.5, 2, 8),
    "semicircular, lower: 2, upper: 10": stats.semicircular(6, 4),
    "trapezoid, parameters: {c: 0.2, d: 0.8}, lower: -1, upper: 4": stats.trapezoid(
        0.2, 0.8, -1, 5
    ),
    "beta, a: 2, b: 5, upper: 10": stats.beta(2, 5, 0, 10),
    "beta, a: 2, b: 5, lower: 0.01, upper: 0.02": stats.beta(2, 5, 0.01, 0.01),
    "loguniform, lower: 2, upper: 10": stats.loguniform(2, 10),
}


@pytest.mark.parametrize(("text", "twin"), (BUILT_IN | BOUNDED).items())
def test_quantiles_moments_and_support(text, twin):
    variable, z = marginal(spec(text)), np.array([-4, -1, 0, 0.3, 2, 4])
    x = twin.ppf(stats.norm.cdf(z))
    assert variable.from_normal(z) == pytest.approx(x, rel=1e-9)
    assert variable.to_normal(x) == pytest.approx(z, abs=1e-7)
    assert (variable.mean, variable.std) == pytest.approx((twin.mean(), twin.std()))
    assert variable.support() == pytest.approx(twin.support())


@pytest.mark.parametrize(
    ("text", "side", "tail"),
    [
        ("gumbel_min, loc: 30, scale: 2", -1, SMALLEST.cdf),
        ("gumbel_min, loc: 30, scale: 2", 1, SMALLEST.sf),
        ("frechet, shape: 5, scale: 8", -1, lambda x: np.exp(-((x / 8) ** -5))),
        ("frechet, shape: 5, scale: 8", 1, lambda x: -np.expm1(-((x / 8) ** -5))),
        ("weibull, shape: 20, scale: 210", -1, lambda x: -np.expm1(-((x / 210) ** 20))),
        ("triangular, lower: 0, mode: 3, upper: 10", -1, lambda x: x**2 / 30),
        ("triangular, lower: 0, mode: 0, upper: 10", -1, lambda x: x * (20 - x) / 100),
    ],
)
def test_far_tails(text, side, tail):
    variable, depth = marginal(spec(text)), np.array([6.0, 10, 20])
    x = variable.from_normal(side * depth)
    assert tail(x) == pytest.approx(stats.norm.sf(depth), rel=1e-9, abs=0)
    assert variable.to_normal(x) == pytest.approx(side * depth)


@pytest.mark.parametrize("text", [text for text in BUILT_IN if "exponential" not in text])
def test_moving_changes_the_moments_by_what_is_asked(text):
    variable, z = marginal(spec(text)), np.linspace(-12, 12, 4801)
    step = variable.std / 50
    x, weights = variable.moved(step, -step).from_normal(z), stats.norm.pdf(z) * (z[1] - z[0])
    mean = weights @ x
    assert mean == pytest.approx(variable.mean + step, rel=1e-5)
    assert np.sqrt(weights @ (x - mean) ** 2) == pytest.approx(variable.std - step, rel=1e-4)


def test_a_frechet_without_a_std_has_a_pf_but_no_sensitivities():
    result = form(lambda x: 300 - x[:, 0], Inputs({"S": spec("frechet, shape: 1.5, scale: 8")}))
    assert result.pf == pytest.approx(stats.invweibull.sf(300, 1.5, scale=8), rel=1e-4)
    assert result.dbeta_dmean == {"S": None}


@pytest.mark.parametrize(
    "text",
    [
        "gumbel_min, mean: 30, std: 3",
        "frechet, mean: 10, std: 1",
        "triangular, lower: 0, mode: 3, upper: 10",
        "lognormal, mean: 30, std: 6, shift: 15",
    ],
)
def test_samples_have_the_correlation_asked_for(text):
    inputs = Inputs({"a": spec(text), "b": stats.expon()}, [["a", "b", 0.6]])
    x = inputs.to_physical(np.random.default_rng(0).standard_normal((200_000, 2)))
    assert np.corrcoef(x.T)[0, 1] == pytest.approx(0.6, abs=0.007)


@pytest.mark.parametrize(
    ("text", "limit", "side", "pf"),
    [
        ("lognormal, mean: 30000, std: 9000, shift: 15000", 75000, 1, 2.74e-3),
        ("lognormal, mean: 30000, std: 9000, lower: 15000", 75000, 1, 5.5e-4),
        ("GumbelMin, mean: 30, std: 3", 18, -1, 3.3e-3),
    ],
)
def test_known_probabilities(text, limit, side, pf):
    z = marginal(spec(text)).to_normal(np.array([limit], float))[0]
    assert stats.norm.sf(side * z) == pytest.approx(pf, rel=0.01)


def test_the_sum_of_a_beta_and_a_triangle_on_their_bounds():
    x = marginal(spec("beta, a: 2, b: 5, lower: 0, upper: 10"))
    t = marginal(spec("triang, c: 0.5, lower: 0, upper: 10"))
    z = np.linspace(-8, 8, 2001)
    exceeds = stats.norm.sf(x.to_normal(12 - t.from_normal(z)))
    assert integrate.trapezoid(exceeds * stats.norm.pdf(z), z) == pytest.approx(0.060, abs=5e-4)


@pytest.mark.parametrize(
    ("text", "parent", "lower", "upper"),
    [
        ("beta, a: 2, b: 5, scale: 10, lower: 2, upper: 8", stats.beta(2, 5, 0, 10), 2, 8),
        ("triang, c: 0.5, upper: 0.8", stats.triang(0.5), 0, 0.8),
        ("truncnorm, a: -2, b: 2, lower: -1, upper: 1", stats.truncnorm(-2, 2), -1, 1),
        ("weibull_min, c: 2, scale: 5, lower: 1", stats.weibull_min(2, 0, 5), 1, np.inf),
        ("gamma, mean: 6, std: 3, lower: 2", stats.gamma(4, scale=1.5), 2, np.inf),
    ],
)
def test_bounds_on_a_placed_distribution_truncate_and_say_so(text, parent, lower, upper):
    median = parent.ppf(parent.cdf([lower, upper]).mean())
    assert marginal(spec(text)).from_normal(np.zeros(1)) == pytest.approx(median)
    (note,) = notes(spec(text))
    assert "`truncate`" in note and "shift" in note


@pytest.mark.parametrize(
    ("family", "spellings"),
    {
        "gumbel": "Gumbel Max; type I largest; Extreme value type 1 (maxima)",
        "gumbel_min": "gumbel-minimum; Type1SmallestValue; smallest extreme value; EV1 min",
        "frechet": "FRÉCHET; type II largest; inverse Weibull; Frechet distribution",
        "weibull": "type III smallest; WeibullMin; two-parameter Weibull",
        "shifted_lognormal": "ShiftedLognormal; lognormal3",
    }.items(),
)
def test_names(family, spellings):
    assert {standard_name(name) for name in [family, *spellings.split("; ")]} == {family}


@pytest.mark.parametrize(
    "name",
    [
        "gumbel_mix",
        "gumbell",
        "GumbelL",
        "type I",
        "extreme value",
        "frechet_min",
        "frechet_l",
        "type II smallest",
        "type III largest",
        "reversed weibull",
        "log-gumbel",
        "lnormal",
        "levy_r",
        "pearson5",
    ],
)
def test_no_hint_leads_to_another_distribution(name):
    with pytest.raises(VariableError, match="largest values") as caught:
        marginal({"distribution": name, "mean": 30, "std": 3})
    assert "did you mean" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "key", "cause"),
    [
        ("gumbel_mn, mean: 1, std: 1", "distribution", "did you mean 'gumbel_min'"),
        ("weibul_max, c: 1", "distribution", "did you mean 'weibull_max'"),
        ("weibull, shpae: 2, scale: 1", "shpae", "did you mean 'shape'"),
        ("normal, mean: 1, rate: 1", "rate", "no key 'rate'; it takes"),
        ("normal, median: 1, std: 1", "median", "; it takes"),
        ("normal, mean: 1, covariance: 1", "covariance", "; it takes"),
        ("normal, mean: 1, sigma2: 1", "sigma2", "; it takes"),
        ("gumbel, loc: 1, shape: 1", "shape", "; it takes"),
        ("lognormal, mu: 1, sigma: 0.2", "mu", "different things.*log_mean, log_std"),
        ("gamma, alpha: 2, beta: 3", "beta", "different things"),
        ("gumbel, mean: 10, scale: 2", "scale", "do not go together"),
        ("exponential, mean: 2, rate: 2", "rate", "do not go together"),
        ("uniform, mean: 2, std: 1, lower: 0", "lower", "do not go together"),
        ("weibull, shape: 2, scale: 1, loc: 1, shift: 1", "shift", "one of 'loc' and 'shift'"),
        ("weibull, shape: 2", "scale", "missing"),
        ("shifted lognormal, mean: 30, std: 9, lower: 15", "shift", "missing"),
        ("lognormal, mean: 10, std: 1, shift: 15", "mean", "above its shift"),
        ("exponential, mean: 3, std: 1", "std", "equals its mean"),
        ("exponential, rate: 0", "rate", "above 0"),
        ("triangular, min: 0, peak: 11, max: 10", "peak", "must lie from"),
        ("lognormal, log_mean: 30000, log_std: 0.3", None, "too extreme"),
    ],
)
def test_mistakes_name_the_key_and_the_cause(text, key, cause):
    with pytest.raises(VariableError, match=cause) as caught:
        marginal(spec(text))
    assert caught.value.key == key


def test_built_in_families_do_not_import_scipy_stats():
    code = (
        "import sys; from reliability.inputs.distributions import marginal; "
        f"[marginal(spec) for spec in {[spec(text) for text in BUILT_IN]}]; "
        "sys.exit('scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
