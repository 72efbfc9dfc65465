import numpy as np
import pytest
from scipy.special import ndtr

from reliability.estimators.propagation.conditional import conditional
from tests.support.problems import FIXED_GPS
from tests.support.reference_cases import fixed_gp, normals

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("name", FIXED_GPS)
def test_fixed_surrogates(name):
    case = FIXED_GPS[name]
    nodes = case["nodes"][3:8]
    result = conditional(*fixed_gp(name), levels=[node["u"] for node in nodes])
    assert result.cov <= 0.002 and result.status == "ok"
    assert result.pf == pytest.approx(case["exact_pf"], rel=4 * result.cov)
    for level, node in zip(result.levels, nodes, strict=True):
        assert level.w == pytest.approx(node["exact"], rel=4 * (level.cov or 0))


@pytest.mark.parametrize("std", [0, 1e-6, 0.3, 1, 20])
def test_two_rare_regions_from_a_perfect_to_a_useless_surrogate(std):
    beta = 5.5 * np.hypot(1, std)
    result = conditional(lambda x: (beta - np.abs(x[:, 0]), std), normals(3), cov=0.01)
    axis = np.linspace(0, 12, 600_001)
    chance = ndtr((axis - beta) / std) if std else axis > beta
    exact = np.average(chance, weights=np.exp(-(axis**2) / 2))
    assert result.pf == pytest.approx(exact, rel=0.04, abs=0)


def test_a_faint_doubt_everywhere_does_not_hide_a_rare_region():
    result = conditional(lambda x: (np.where(x[:, 0] > 4, -1, 4.2), 1), normals(2), cov=0.01)
    assert result.pf == pytest.approx(ndtr(-4.2) + ndtr(-4) * ndtr(1), rel=0.04)


def test_no_failure_at_all():
    result = conditional(lambda x: (2 + np.tanh(x[:, 0]), 0), normals(2), levels=[0])
    assert result.pf == 0 < result.upper and result.levels[0].w == 0
    assert "no failure surface" in result.status


def test_the_cap_on_calls_is_kept_and_stated():
    result = conditional(*fixed_gp("bracket-loose"), max_calls=30_000)
    assert result.calls <= 30_000 and "not reached" in result.status
    assert result.pf == pytest.approx(FIXED_GPS["bracket-loose"]["exact_pf"], rel=4 * result.cov)


@pytest.mark.slow
def test_cov_is_honest():
    case, exact = fixed_gp("bracket-blind"), FIXED_GPS["bracket-blind"]["exact_pf"]
    results = [conditional(*case, cov=0.01, seed=seed) for seed in range(60)]
    scores = np.array([(result.pf / exact - 1) / result.cov for result in results])
    assert abs(scores.mean()) < 0.45 and 0.68 < scores.std() < 1.32
