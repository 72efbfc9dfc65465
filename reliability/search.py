"""The global search for design points: scan, descend from many starts, then settle the corners."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from reliability.descent import Descents, descend
from reliability.evolution import evolve
from reliability.limit_state import LimitState, Oriented
from reliability.numerics import Array, norms
from reliability.rays import directions, scan, sweep
from reliability.trail import Found, Trail, other_directions, worth_keeping

MAX_ITERATIONS = 100
GENERATIONS_PER_ITERATION = 6
ROUNDS = 12
MOST_POINTS = 100
CORNER_SEARCHES = 6
CORNER_GAP = 0.5
NUDGE = 0.02  # moves starts off lines of symmetry, which lead to saddle points
DEPTHS = np.array([1e-3, 1e-2, 1e-1])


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
    trails = [Trail(rays, rays.beyond) for rays in scan(state)]
    _descend(state, trails, dict(enumerate(t.first_starts() for t in trails)), max_iterations)
    for member, trail in enumerate(trails):
        trail.untried = np.vstack([trail.untried, sweep(state, member, trail.nearest)])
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
            if trail.add(Found(ends.u[row], ends.normal[row], float(distances[row]))):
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

    Returns whether the list of design points is complete.
    """
    leads = np.vstack([trail.scan.beyond[trail.nearer(trail.scan.beyond)], *trail.stalls])
    leads = np.vstack([leads[worth_keeping(norms(leads), trail.nearest)], *trail.blind])
    leads = leads[np.argsort(norms(leads), kind="stable")]
    g, generations = partial(state, member=member), GENERATIONS_PER_ITERATION * max_iterations
    for _ in range(CORNER_SEARCHES):
        leads = leads[trail.unexplained(leads) if complete else trail.nearer(leads)]
        if not len(leads):
            return complete
        u, converged = evolve(g, leads[0], generations)
        if u is not None:
            distance = float(norms(u))
            new = trail.add(Found(u, u / distance, distance, converged))
            if not new or not worth_keeping(np.array(distance), trail.nearest):
                return complete
        leads = leads[other_directions(leads, leads[0])]
    return complete and not (trail.points and trail.unexplained(leads).any())


def _conclusion(trail: Trail, origin_fails: bool, complete: bool) -> Search:
    ranked = sorted(trail.points, key=lambda point: point.distance)
    if not ranked:
        return Search((), origin_fails, not trail.cut_short and not len(trail.scan.beyond), True)
    kept = worth_keeping(np.array([point.distance for point in ranked]), trail.nearest)
    others = [point for point in ranked[1 : kept.sum()] if point.converged]
    return Search((ranked[0], *others), origin_fails, ranked[0].converged, complete)
