"""A scan along rays from the origin, to see where searches for design points should start."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliability.limit_state import Oriented
from reliability.numerics import Array, norms

RADII = (
    (0.2, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0),
    (4.5, 5.0, 5.5, 6.0, 7.0, 8.0),
    (9.0, 10.0, 12.0, 15.0),
    (19.0, 24.0, 30.0, 37.0),
)
REACH = RADII[-1][-1]  # the normal tail beyond it underflows
LOW_POINT_REACH = 6.0
RAYS_IN_A_PLANE = 64
RAYS_PER_VARIABLE = 48
MOST_RANDOM_RAYS = 256
SWEEP_POINTS, SWEEP_POINTS_PER_VARIABLE = 500, 50
SWEEP_TAIL = 2.0  # the sweep's spread puts β this many stds out
WIDEST_SWEEP = 5.0


@dataclass(frozen=True)
class Scan:
    """What the rays showed of one limit state."""

    beyond: Array  # each ray's first point past the surface; nearest crossing first
    low_points: Array  # where rays come closest to 0 without crossing; lowest first


def scan(state: Oriented, rough_beta: float) -> list[Scan]:
    """Scan each member outwards, until well past its nearest crossing and `rough_beta`."""
    rays, members = directions(state.dimension), len(state.signs)
    radii = np.zeros(1)
    values = np.broadcast_to(state.at_origin[:, None, None], (members, 1, len(rays)))
    for block in RADII:
        points = np.multiply.outer(block, rays).reshape(-1, state.dimension)
        more = state(points, state.everyone).reshape(members, len(block), len(rays))
        radii, values = np.r_[radii, block], np.concatenate([values, more], axis=1)
        nearest = np.where((values < 0).any(axis=2), radii, np.inf).min(axis=1)
        horizons = np.maximum(1.25 * np.maximum(nearest, rough_beta) + 2.5, RADII[0][-1])
        if horizons.max() <= radii[-1]:
            break
    seen = radii <= horizons[:, None]
    return [_read(rays, radii[rows], table[rows]) for rows, table in zip(seen, values, strict=True)]


def sweep(state: Oriented, member: int, beta: float) -> Array:
    """The points of a wide normal sample that lie past the surface, nearest first.

    In many variables few rays meet a given region, and g's values need not lead there either: in
    min(g1, g2), the one in larger units shows only where it nearly fails. Its sign still does.
    """
    d = state.dimension
    if d <= 2:
        return np.empty((0, d))
    spread = np.clip(beta / SWEEP_TAIL, 1, WIDEST_SWEEP)
    size = SWEEP_POINTS + SWEEP_POINTS_PER_VARIABLE * min(d, MOST_RANDOM_RAYS)
    u = spread * np.random.default_rng(1).standard_normal((size, d))
    past = u[state(u, member) < 0]
    return past[np.argsort(norms(past))]


@lru_cache(maxsize=8)
def directions(dimension: int) -> Array:
    """The axes, both ways, and a fixed spread of other unit vectors."""
    axes = np.eye(dimension)
    if dimension == 1:
        return np.vstack([axes, -axes])
    if dimension == 2:
        angles = np.linspace(0, 2 * np.pi, RAYS_IN_A_PLANE, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    count = min(RAYS_PER_VARIABLE * dimension, MOST_RANDOM_RAYS) // 2
    spread = np.random.default_rng(0).standard_normal((count, dimension))
    half = np.vstack([axes, spread / norms(spread)[:, None]])
    return np.vstack([half, -half])


def _read(rays: Array, radii: Array, values: Array) -> Scan:
    """`values` has a row for each radius, from 0, and a column for each ray."""
    crossed = np.logical_or.accumulate(values < 0, axis=0)
    hit = np.flatnonzero(crossed[-1])
    after = crossed[:, hit].argmax(axis=0)
    inner, outer = values[after - 1, hit], values[after, hit]
    with np.errstate(all="ignore"):
        share = np.where(np.isfinite(inner - outer), inner / (inner - outer), 0.5)
    distances = radii[after - 1] + share * (radii[after] - radii[after - 1])
    order = np.argsort(distances, kind="stable")
    return Scan(
        beyond=(radii[after, None] * rays[hit])[order],
        low_points=_low_points(rays, radii, np.where(crossed, -np.inf, values)),
    )


def _low_points(rays: Array, radii: Array, values: Array) -> Array:
    """Each ray's lowest dip, or its end. A small region that no ray hits may lie nearby."""
    values = values[radii <= LOW_POINT_REACH]
    here, before = values[1:], values[:-1]
    onward = np.vstack([values[2:], np.full(len(rays), np.inf)])
    dips = np.where((here >= 0) & (here < before) & (here <= onward), here, np.inf)
    lowest = dips.min(axis=0)
    order = np.argsort(lowest, kind="stable")[: np.isfinite(lowest).sum()]
    return radii[1 + dips.argmin(axis=0)[order], None] * rays[order]
