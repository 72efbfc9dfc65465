"""The value that a response tends to as the mesh is refined."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

# Remeshing scatters the values, so a freely fitted order can be far too high and the correction
# far too small. Sharp corners give about 1, and a stress on a smooth part gives 2.
ORDERS = np.linspace(1, 2, 21)
FREE_ORDERS = np.linspace(-1.95, 3.95, 60)
LEAST_CONVERGING_ORDER = 0.2


@dataclass(frozen=True)
class Extrapolation:
    """`bounds` hold the limits under the lowest and highest order, and the finest mesh's value."""

    limit: float | None
    bounds: tuple[float, float] | None
    order: float | None
    status: str


def extrapolate(sizes: Sequence[float], values: Sequence[float]) -> Extrapolation:
    """Fit value = limit + c · size^order by least squares, for meshes from coarse to fine."""
    h, y = np.array(sizes) / sizes[0], np.array(values)
    steps = np.diff(y)
    steady = (steps > 0).all() or (steps < 0).all()
    # One step may go backwards by scatter, if it is small beside the whole change.
    if not steady and np.abs(steps).sum() >= 1.5 * abs(steps.sum()):
        status = "the meshes show no steady trend, so the finest one is used"
        return Extrapolation(values[-1], (min(values), max(values)), None, status)
    if _best_order(h, y, FREE_ORDERS) < LEAST_CONVERGING_ORDER:
        status = "the limit state does not converge, like a stress at a sharp corner"
        return Extrapolation(None, None, None, status)
    order = _best_order(h, y, ORDERS)
    limit = _limit(h, y, order)
    likely = [limit, values[-1], _limit(h, y, ORDERS[0]), _limit(h, y, ORDERS[-1])]
    return Extrapolation(limit, (min(likely), max(likely)), order, "ok")


def _limit(h: np.ndarray, y: np.ndarray, order: float) -> float:
    return float(np.polyfit(h**order, y, 1)[1])


def _best_order(h: np.ndarray, y: np.ndarray, orders: np.ndarray) -> float:
    return float(max(orders, key=lambda order: abs(np.corrcoef(h**order, y)[0, 1])))
