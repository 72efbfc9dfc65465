"""The global search for design points: scan, descend from many starts, then settle the corners."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import log_ndtr

from reliability.descent import Descents, descend
from reliability.evolution import evolve
from reliability.limit_state import LimitState, Oriented
from reliability.numerics import Array, dots, norms
from reliability.rays import Scan, directions, scan

MAX_ITERATIONS = 100
GENERATIONS_PER_ITERATION = 6
ROUNDS = 4
CROSSING_STARTS = 8
LOW_STARTS = 4
CORNER_SEARCHES = 6
NUDGE = 0.02  # moves starts off lines of symmetry, which lead to saddle points
SAME_DIRECTION = 0.95  # cosine
SAME_POINT = 0.1  # of the distance from the origin
EXPLAINED = 0.9  # a point this far along towards a design point belongs to its region
CORNER_GAP = 0.5
DEPTHS = np.array([1e-3, 1e-2, 1e-1])
KEPT_MARGIN, KEPT_SHARE = 1.001, 1e-3  # of beta, and of the nearest point's probability


@dataclass(frozen=True)
class Found:
    """A locally nearest point of the surface. `normal` points away from the origin's side."""

    u: Array
    normal: Array
    distance: float
    converged: bool = True


@dataclass(frozen=True)
class Search:
    """The design points of one limit state, nearest first."""

    points: tuple[Found, ...]
    origin_fails: bool
    converged: bool
    complete: bool  # False if new design points were still turning up at the end


def find_design_points(
    limit_state: LimitState, max_iterations: int = MAX_ITERATIONS
) -> list[Search]:
    """Search every member of `limit_state`. Their descents share calls, but nothing else."""
    state = Oriented(limit_state)
    trails = [_Trail(rays) for rays in scan(state)]
    starts = {member: _first_starts(trail) for member, trail in enumerate(trails)}
    for _ in range(ROUNDS):
        starts = _round(state, trails, starts, max_iterations)
        if not starts:
            break
    for member, trail in enumerate(trails):
        _settle_corners(state, member, trail, GENERATIONS_PER_ITERATION * max_iterations)
    return [
        _conclusion(trail, bool(state.signs[member] < 0), complete=member not in starts)
        for member, trail in enumerate(trails)
    ]


@dataclass
class _Trail:
    """One member's search so far."""

    scan: Scan
    points: list[Found] = field(default_factory=list)
    stalls: list[Array] = field(default_factory=list)  # descents that ended by the surface
    tried: list[int] = field(default_factory=list)
    cut_short: bool = False

    @property
    def nearest(self) -> float:
        return min((point.distance for point in self.points), default=np.inf)

    def add(self, new: Found) -> bool:
        """Keep the nearer of two points that are the same. True if this one is new."""
        for index, old in enumerate(self.points):
            if norms(new.u - old.u) <= SAME_POINT * old.distance + NUDGE:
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
        return outside | (norms(u) < self.nearest - DEPTHS[1])


def _round(
    state: Oriented, trails: list[_Trail], starts: dict[int, Array], max_iterations: int
) -> dict[int, Array]:
    """Descend from the starts, and return more for the members that learnt something."""
    member = np.repeat(list(starts), [len(points) for points in starts.values()])
    nudged = np.vstack([points + _nudges(*points.shape) for points in starts.values()])
    ends = descend(state, nudged, member, max_iterations)
    genuine, distances = _crosses(state, ends, member), norms(ends.u)
    learnt = set()
    for row, index in enumerate(member.tolist()):
        trail = trails[index]
        if genuine[row]:
            distance = float(distances[row] + ends.gap[row])
            if trail.add(Found(ends.u[row], ends.normal[row], max(distance, 0.0))):
                learnt.add(index)
        elif abs(ends.gap[row]) < CORNER_GAP:
            trail.stalls.append(ends.u[row])
        trail.cut_short |= bool(ends.cut_short[row])
    more = {index: _crossing_starts(trails[index]) for index in sorted(learnt)}
    return {index: points for index, points in more.items() if len(points)}


def _crosses(state: Oriented, ends: Descents, member: Array) -> Array:
    """Which descents converged to where g changes sign, rather than only touching 0."""
    genuine, rows = ends.converged.copy(), np.flatnonzero(ends.converged)
    if len(rows):
        past = ends.u[rows, None] + DEPTHS[:, None] * ends.normal[rows, None]
        values = state(past.reshape(-1, state.dimension), np.repeat(member[rows], len(DEPTHS)))
        genuine[rows] = (values.reshape(len(rows), -1) < 0).any(axis=1)
    return genuine


def _nudges(count: int, dimension: int) -> Array:
    return NUDGE * np.roll(directions(dimension), 5, axis=0)[np.arange(count) % (2 * dimension)]


def _first_starts(trail: _Trail) -> Array:
    lows = trail.scan.low_points
    origin = np.zeros((1, lows.shape[1]))
    return np.vstack([origin, _crossing_starts(trail), lows[_spread_out(lows, LOW_STARTS)]])


def _crossing_starts(trail: _Trail) -> Array:
    crossings = trail.scan.crossings
    fresh = trail.unexplained(crossings)
    fresh[np.array(trail.tried, int)] = False
    rows = np.flatnonzero(fresh)
    rows = rows[_spread_out(crossings[rows], CROSSING_STARTS)]
    trail.tried.extend(rows)
    return crossings[rows]


def _spread_out(points: Array, count: int) -> list[int]:
    """The first few points that lie in different directions."""
    lengths, free, chosen = norms(points), np.ones(len(points), bool), list[int]()
    while len(chosen) < count and free.any():
        chosen.append(first := int(free.argmax()))
        free &= points @ points[first] < SAME_DIRECTION * lengths * lengths[first]
    return chosen


def _settle_corners(state: Oriented, member: int, trail: _Trail, generations: int) -> None:
    """Search without gradients wherever no design point accounts for the surface seen."""
    leads = np.vstack([trail.scan.beyond, *trail.stalls])
    leads = leads[np.argsort(norms(leads), kind="stable")]
    for _ in range(CORNER_SEARCHES):
        leads = leads[trail.unexplained(leads) & worth_keeping(norms(leads), trail.nearest)]
        if not len(leads):
            return
        u, converged = evolve(partial(state, member=member), leads[0], generations)
        if u is not None:
            distance = float(norms(u))
            if not trail.add(Found(u, u / distance, distance, converged)):
                return
        leads = leads[dots(leads, leads[0]) < SAME_DIRECTION * norms(leads) * norms(leads[0])]


def worth_keeping(distances: Array, nearest: float) -> Array:
    """Which points are near enough to count, beside one at the distance `nearest`."""
    likely = log_ndtr(-distances) > log_ndtr(-nearest) + np.log(KEPT_SHARE)
    return likely | (distances <= nearest + KEPT_MARGIN)


def _conclusion(trail: _Trail, origin_fails: bool, complete: bool) -> Search:
    ranked = sorted(trail.points, key=lambda point: point.distance)
    if not ranked:
        return Search((), origin_fails, not trail.cut_short and not len(trail.scan.beyond), True)
    kept = worth_keeping(np.array([point.distance for point in ranked]), trail.nearest)
    others = [point for point in ranked[1 : kept.sum()] if point.converged]
    return Search((ranked[0], *others), origin_fails, ranked[0].converged, complete)
