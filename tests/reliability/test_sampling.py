import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr
from scipy.stats import multivariate_normal

from reliability import Inputs, estimate
from reliability.estimators.simulation.mixture import Gaussian, Mixture
from tests.support.hard_problems import HARD
from tests.support.problems import PROBLEMS
from tests.support.reference_cases import normals, problem_case, rotation

pytestmark = pytest.mark.filterwarnings("error")


def plane(beta):
    return lambda x: beta - x[:, 0]


def assert_honest(results, pf):
    """Errors in units of the stated standard error look standard normal."""
    scores = np.array([(result.pf / pf - 1) / result.cov for result in results])
    assert abs(scores.mean()) < 3.5 / len(scores) ** 0.5
    assert abs(scores.std() - 1) < 3.5 / (2 * len(scores)) ** 0.5


@pytest.mark.parametrize("name", PROBLEMS)
def test_reference_problems(name):
    result = estimate(*problem_case(name), cov=0.02)
    assert result.pf == pytest.approx(PROBLEMS[name]["pf"], rel=0.08, abs=0)
    assert result.cov <= 0.02 and result.status == "ok"
    assert result.pf < result.upper < 1.04 * result.pf


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[pytest.mark.slow] * (h.dimension > 10)) for n, h in HARD.items()],
)
def test_harder_problems(name):
    result = estimate(*HARD[name].case(), cov=0.02)
    assert result.pf == pytest.approx(HARD[name].pf, rel=0.08, abs=0)
    assert result.cov <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("name", ["series-10", "sphere-5", "wavy-2", "convex-10"])
def test_cov_is_honest(name):
    case = HARD[name].case()
    assert_honest([estimate(*case, seed=seed) for seed in range(60)], HARD[name].pf)


@pytest.mark.slow
def test_subset_simulation_has_an_honest_cov():
    results = [estimate(plane(4), normals(3), 0.1, seed, method="subset") for seed in range(50)]
    assert {result.method for result in results} == {"subset"}
    assert_honest(results, ndtr(-4))


def test_subset_simulation_reaches_one_in_a_billion():
    result = estimate(plane(6), normals(5), cov=0.06, method="subset")
    assert result.pf == pytest.approx(ndtr(-6), rel=4 * result.cov, abs=0)
    assert result.cov <= 0.06


def test_subset_simulation_takes_over_where_no_gaussian_fits():
    """Failure lies in thin shells round the origin."""
    edges = np.arange(4.0, 12.0, 0.5)
    pf = (stats.chi.sf(edges, 3) - stats.chi.sf(edges + 1e-4, 3)).sum()

    def g(x):
        return np.abs(np.linalg.norm(x, axis=1)[:, None] - edges - 5e-5).min(axis=1) - 5e-5

    result = estimate(g, normals(3), cov=0.1)
    assert result.method == "subset"
    assert result.pf == pytest.approx(pf, rel=4 * result.cov, abs=0)


def test_no_failure_among_crude_samples_gives_a_bound_not_zero():
    result = estimate(plane(5), normals(1), method="crude", max_calls=1e5)
    assert result.pf is None and result.calls == 100_000
    assert result.upper == pytest.approx(3.0e-5, rel=0.01)
    assert "pf < 3.0e-5 at 95%" in result.status


def test_no_failure_surface_gives_zero_and_a_bound():
    inputs = Inputs({"R": stats.uniform(5, 1), "S": stats.uniform(1, 3)})
    result = estimate(lambda x: x[:, 0] - x[:, 1], inputs)
    assert result.pf == 0 < result.upper
    assert "no failure surface" in result.status


def test_certain_failure():
    result = estimate(lambda x: -1 - x[:, 0] ** 2, normals(2))
    assert result.pf == result.upper == 1 and "samples failed" in result.status


def test_nan_counts_as_failure_and_is_reported():
    result = estimate(lambda x: np.sqrt(x[:, 0]) - 0.3, Inputs({"X": stats.norm(2, 1)}))
    assert result.pf == pytest.approx(ndtr(-1.91), rel=0.08)
    assert "undefined (NaN) on about 2.3% of the probability" in result.status


def test_a_rare_nan_region_is_reported_too():
    result = estimate(lambda x: 1 + np.sqrt(5 - x[:, 0]), normals(2))
    assert result.pf == pytest.approx(ndtr(-5), rel=0.08)
    assert f"undefined (NaN) on about {result.pf:.1e}" in result.status


@pytest.mark.parametrize("method", ["auto", "crude", "subset"])
@pytest.mark.parametrize("max_calls", [1, 300, 5000, 40_000])
def test_max_calls_is_never_passed_and_a_miss_is_stated(method, max_calls):
    sizes = []

    def g(x):
        sizes.append(len(x))
        return 3 - x[:, 0]

    result = estimate(g, normals(4), cov=1e-3, method=method, max_calls=max_calls)
    assert result.calls == sum(sizes) <= max_calls
    assert result.status != "ok"
    assert result.upper > ndtr(-3) / 2


def test_the_seed_decides_the_result():
    first, again, other = (estimate(plane(4), normals(2), seed=seed) for seed in (3, 3, 4))
    assert first == again != other


def test_mixture_weights_match_scipy():
    axes, stds, mean = rotation(4, 0), np.array([0.2, 3, 0.8, 0.8]), np.arange(4.0)
    mixture = Mixture.of([Gaussian(mean, axes[:2], stds[:2], 0.8), Gaussian.round(-mean)], [3, 1])
    u = mixture.sample(50, np.random.default_rng(0))
    density = stats.multivariate_normal.pdf
    mixed = 0.75 * density(u, mean, axes.T @ np.diag(stds**2) @ axes) + 0.25 * density(u, -mean)
    assert mixture.weights(u) == pytest.approx(density(u, np.zeros(4)) / mixed, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "bad", [{"cov": 0}, {"cov": np.nan}, {"seed": -1}, {"method": "magic"}, {"max_calls": 0.5}]
)
def test_bad_arguments(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        estimate(plane(3), normals(1), **bad)


def test_a_mixtures_weights_follow_from_its_densities():
    axes = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0][:2]
    tilted = Gaussian(np.array([2.0, -1.0, 0.5]), axes, np.array([0.4, 1.7]), 1.2)
    mixture = Mixture.of([Gaussian.round(np.ones(3), 2.0), tilted], [1, 3])
    u = mixture.sample(1200, np.random.default_rng(1))
    covariance = 1.2**2 * np.eye(3) + axes.T * (tilted.stds**2 - 1.2**2) @ axes
    density = multivariate_normal(np.ones(3), 4).pdf(u) / 4
    density += 3 * multivariate_normal(tilted.mean, covariance).pdf(u) / 4
    assert mixture.weights(u) == pytest.approx(multivariate_normal(np.zeros(3)).pdf(u) / density)
    assert mixture.weights(u[:0]).shape == (0,)
