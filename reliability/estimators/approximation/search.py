"""The global search for design points: scan, descend from many starts, then settle the corners."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from reliability.estimators.approximation.descent import Descents, descend
from reliability.estimators.approximation.evolution import evolve
from reliability.estimators.approximation.rays import directions, scan, sweep
from reliability.estimators.approximation.trail import (
    SurfacePoint,
    Trail,
    other_directions,
    worth_keeping,
)
from reliability.limit_state import LimitState, Oriented
from reliability.numerics import Array, norms

MAX_ITERATIONS = 100
GENERATIONS_PER_ITERATION = 6
ROUNDS = 12
MOST_POINTS = 100
CORNER_SEARCHES, MOST_FRUITLESS = 8, 2
CORNER_GAP = 0.5
NUDGE = 0.02  # moves starts off lines of symmetry, which lead to saddle points
DEPTHS = np.array([1e-3, 1e-2, 1e-1])


@dataclass(frozen=True)
class DesignPointSearch:
    """The design points of one limit state, nearest first."""

    points: tuple[SurfacePoint, ...]
    origin_fails: bool
    converged: bool
    complete: bool  # False if new design points were still turning up at the end


def find_design_points(
    limit_state: LimitState, max_iterations: int = MAX_ITERATIONS, rough_beta: float = 0.0
) -> list[DesignPointSearch]:
    """Search every member of `limit_state`. Their descents share calls, but nothing else.

    Points count if they are not much farther than the nearest, or than `rough_beta`.
    """
    state = Oriented(limit_state)
    trails = [Trail(rays, rays.beyond, rough_beta) for rays in scan(state, rough_beta)]
    _descend(state, trails, dict(enumerate(t.first_starts() for t in trails)), max_iterations)
    for member, trail in enumerate(trails):
        trail.untried = np.vstack([trail.untried, sweep(state, member, trail.beta)])
    learning = set(range(len(trails)))
    for _ in range(ROUNDS):
        crowded = {member for member in learning if len(trails[member].points) > MOST_POINTS}
        starts = {member: trails[member].next_starts() for member in sorted(learning - crowded)}
        learning = crowded | _descend(state, trails, starts, max_iterations)
        if learning == crowded:
            break
    searches = []
    for member, trail in enumerate(trails):
        settled = _settle_corners(state, member, trail, max_iterations, member not in learning)
        searches.append(_conclusion(trail, bool(state.signs[member] < 0), settled))
    return searches


def _descend(
    state: Oriented, trails: list[Trail], starts: dict[int, Array], max_iterations: int
) -> set[int]:
    """Descend from each member's starts. Returns the members that gained a design point."""
    member = np.repeat(list(starts), [len(points) for points in starts.values()])
    if not len(member):
        return set()
    nudged = np.vstack([points + _nudges(*points.shape) for points in starts.values()])
    ends = descend(state, nudged, member, max_iterations)
    genuine, distances = _crosses(state, ends, member), np.maximum(norms(ends.u) + ends.gap, 0)
    gained = set()
    for row, index in enumerate(member.tolist()):
        trail = trails[index]
        if genuine[row]:
            if trail.add(SurfacePoint(ends.u[row], ends.normal[row], float(distances[row]))):
                gained.add(index)
        elif abs(ends.gap[row]) < CORNER_GAP:
            trail.stalls.append(ends.u[row])
        elif ends.past[row]:
            trail.blind.append(ends.u[row])
        trail.cut_short |= bool(ends.cut_short[row])
    return gained


def _nudges(count: int, dimension: int) -> Array:
    rays = directions(dimension)
    return NUDGE * rays[-1 - np.arange(count) % len(rays)]


def _crosses(state: Oriented, ends: Descents, member: Array) -> Array:
    """Which descents converged to where g changes sign, rather than only touching 0."""
    genuine, rows = ends.converged.copy(), np.flatnonzero(ends.converged)
    if len(rows):
        past = ends.u[rows, None] + DEPTHS[:, None] * ends.normal[rows, None]
        values = state(past.reshape(-1, state.dimension), np.repeat(member[rows], len(DEPTHS)))
        genuine[rows] = (values.reshape(len(rows), -1) < 0).any(axis=1)
    return genuine


def _settle_corners(
    state: Oriented, member: int, trail: Trail, max_iterations: int, complete: bool
) -> bool:
    """Search without gradients where descents failed and no design point accounts for it.

    A descent that crosses a jump in g ends far from its start, so unexplained starts are leads too.
    Returns whether the list of design points is complete.
    """
    leads = np.vstack([trail.scan.beyond[trail.nearer(trail.scan.beyond)], *trail.stalls])
    leads = np.vstack([leads[worth_keeping(norms(leads), trail.beta)], *trail.blind])
    leads = leads[np.argsort(norms(leads), kind="stable")]
    strays = trail.strays if state.dimension > 2 else []  # in a plane, the rays are dense enough
    leads, fruitless = np.vstack([leads, *strays]), 0
    g, generations = partial(state, member=member), GENERATIONS_PER_ITERATION * max_iterations
    novel = trail.unexplained if complete else trail.nearer
    for _ in range(CORNER_SEARCHES):
        leads = leads[novel(leads) if fruitless < MOST_FRUITLESS else trail.nearer(leads)]
        if not len(leads):
            return complete
        u, converged = evolve(g, leads[0], generations, novel)
        leads = leads[other_directions(leads, leads[0])]
        new = u is not None and trail.add(SurfacePoint(u, u / norms(u), float(norms(u)), converged))
        fruitless += not (new and worth_keeping(np.array(trail.points[-1].distance), trail.beta))
    return complete and (fruitless > 0 or not novel(leads).any())


def _conclusion(trail: Trail, origin_fails: bool, complete: bool) -> DesignPointSearch:
    ranked = sorted(trail.points, key=lambda point: point.distance)
    if not ranked:
        return DesignPointSearch(
            (), origin_fails, not trail.cut_short and not len(trail.scan.beyond), True
        )
    kept = worth_keeping(np.array([point.distance for point in ranked]), trail.beta)
    others = [point for point in ranked[1 : kept.sum()] if point.converged]
    return DesignPointSearch((ranked[0], *others), origin_fails, ranked[0].converged, complete)
