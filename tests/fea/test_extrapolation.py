import numpy as np
import pytest

from fea.extrapolation import extrapolate

SIZES = 2 ** -np.arange(0, 2, 0.5)


@pytest.mark.parametrize("order", [1, 1.5, 2])
@pytest.mark.parametrize("slope", [-0.3, 4e6])
def test_a_power_law_gives_its_limit_and_order(order, slope):
    result = extrapolate(SIZES, list(7 + slope * SIZES**order))
    assert (result.limit, result.order) == pytest.approx((7, order), rel=1e-6)


def test_scatter_seldom_moves_the_limit_out_of_its_range():
    rng = np.random.default_rng(0)
    results = [extrapolate(SIZES, list(SIZES**1.3 + rng.normal(0, 0.02, 4))) for _ in range(200)]
    assert np.mean([r.bounds[0] <= 0 <= r.bounds[1] for r in results]) > 0.9


def test_a_singular_stress_has_no_limit():
    result = extrapolate(SIZES, list(SIZES**-0.45))
    assert result.limit is None
    assert "sharp corner" in result.status


@pytest.mark.parametrize("values", [[1.0, 1.2, 0.9, 1.1], [2.0] * 4])
def test_without_a_trend_the_finest_mesh_is_used(values):
    result = extrapolate(SIZES, values)
    assert (result.limit, result.order) == (values[-1], None)
