"""What the search of one limit state has learnt, and so where it should look next."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import log_ndtr

from reliability.estimators.approximation.rays import Scan
from reliability.numerics import Array, norms

LEAST_STARTS, MOST_STARTS = 8, 48
LOW_STARTS = 4
SAME_DIRECTION = 0.95  # cosine
SAME_POINT, LEAST_SEPARATION = 0.1, 0.02  # of the distance from the origin, and absolute
EXPLAINED = 0.9  # a point this far along towards a design point belongs to its region
CLEARLY_NEARER = 0.005
KEPT_MARGIN, KEPT_SHARE = 1.001, 1e-3  # in beta, and of the nearest point's probability


@dataclass(frozen=True)
class SurfacePoint:
    """A locally nearest point of the surface. `normal` points away from the origin's side."""

    u: Array
    normal: Array
    distance: float
    converged: bool = True


@dataclass
class Trail:
    scan: Scan
    untried: Array  # points past the surface that no descent has started from
    rough_beta: float  # a pf known to be this small makes farther points matter
    points: list[SurfacePoint] = field(default_factory=list)
    stalls: list[Array] = field(default_factory=list)  # where descents stopped by the surface
    blind: list[Array] = field(default_factory=list)  # past the surface, with no gradient to follow
    strays: list[Array] = field(default_factory=list)  # starts past the surface, wherever they led
    cut_short: bool = False

    @property
    def nearest(self) -> float:
        return min((point.distance for point in self.points), default=np.inf)

    @property
    def beta(self) -> float:
        return max(self.nearest, self.rough_beta)

    def add(self, new: SurfacePoint) -> bool:
        """Keep the nearer of two points that are the same. True if this one is new."""
        for index, old in enumerate(self.points):
            if norms(new.u - old.u) <= SAME_POINT * old.distance + LEAST_SEPARATION:
                if new.distance < old.distance:
                    self.points[index] = new
                return False
        self.points.append(new)
        return True

    def unexplained(self, u: Array) -> Array:
        """Which of these points lie outside the regions of the design points so far."""
        outside = np.ones(len(u), bool)
        for point in self.points:
            outside &= u @ point.normal < EXPLAINED * point.distance
        return outside | self.nearer(u)

    def nearer(self, u: Array) -> Array:
        return norms(u) < self.nearest - CLEARLY_NEARER

    def first_starts(self) -> Array:
        lows = self.scan.low_points
        origin = np.zeros((1, lows.shape[1]))
        return np.vstack([origin, self.next_starts(), lows[_spread_out(lows, LOW_STARTS)]])

    def next_starts(self) -> Array:
        """Unexplained points past the surface: the more design points so far, the more starts."""
        fresh = self.untried[self.unexplained(self.untried)]
        chosen = _spread_out(fresh, min(max(2 * len(self.points), LEAST_STARTS), MOST_STARTS))
        self.untried = np.delete(fresh, chosen, axis=0)
        self.strays.extend(fresh[chosen])
        return fresh[chosen]


def worth_keeping(distances: Array, nearest: float) -> Array:
    """Which points are near enough to count, beside one at the distance `nearest`."""
    likely = log_ndtr(-distances) > log_ndtr(-nearest) + np.log(KEPT_SHARE)
    return likely | (distances <= nearest + KEPT_MARGIN)


def other_directions(points: Array, u: Array) -> Array:
    return points @ u < SAME_DIRECTION * norms(points) * norms(u)


def _spread_out(points: Array, count: int) -> list[int]:
    """The first few points that lie in different directions."""
    units = points / norms(points)[:, None]
    free, chosen = np.ones(len(points), bool), list[int]()
    while len(chosen) < count and free.any():
        chosen.append(int(free.argmax()))
        free &= units @ units[chosen[-1]] < SAME_DIRECTION
    return chosen
