"""Local searches for the nearest point where g <= 0, many at once, in batched calls of g.

Each is sequential quadratic programming: the Hasofer-Lind-Rackwitz-Fiessler step with a BFGS
model of the curvature, which stops it oscillating, and a line search on |u|²/2 + c max(g, 0).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliability.estimators.approximation.rays import REACH
from reliability.limit_state import Oriented
from reliability.numerics import Array, dots, norms

GAP_TOLERANCE = 1e-6  # distance to the surface
DRIFT_TOLERANCE = 1e-4  # distance from the surface's normal through the origin
NOISY_GAP, NOISY_DRIFT = 1e-4, 1e-2  # enough once noise in g stops all progress
LONGEST_STEP = 3.0
SHORTEST_STEP = 1e-7
BACKTRACKS = (np.array([1.0]), 0.4 ** np.arange(1, 4), 0.2 ** np.arange(3, 8))
SUFFICIENT_DECREASE = 1e-4
NEAR_SURFACE = 1.0
PATIENCE = 5.0  # iterations without progress, times the distance still to go
LEAST_PROGRESS = 0.02
DAMPING = 0.2
STIFFEST = 1e7  # bounds the Hessians both ways, so that none is singular


@dataclass(frozen=True)
class Descents:
    """Where each search ended. `gap` is its signed distance from the surface, linearised."""

    u: Array
    normal: Array  # the unit vector down the gradient
    gap: Array
    past: Array  # whether g is below 0 there
    converged: Array
    cut_short: Array


def descend(state: Oriented, starts: Array, member: Array, max_iterations: int) -> Descents:
    """Search from each start, on the member of `state` given for it."""
    n, d = starts.shape
    u, normal, gap, past = starts.copy(), np.zeros((n, d)), np.full(n, np.inf), np.zeros(n, bool)
    memory, live, bound = _Memory(n, d), np.arange(n), np.maximum(norms(starts), REACH)
    with np.errstate(all="ignore"):  # a flat or undefined g gives NaNs, which end that search
        for iteration in range(1, max_iterations + 1):
            here = _Iterates.at(state, u[live], member[live])
            normal[live], gap[live], past[live] = here.normal, here.gap, here.value < 0
            going = np.isfinite(here.gap) & ~memory.gives_up(live, here)
            going &= ~_settled(here.u, here.normal, here.gap, GAP_TOLERANCE, DRIFT_TOLERANCE)
            live, here = live[going], _Iterates(*(column[going] for column in here))
            if len(live) and iteration < max_iterations:
                steps = _line_search(state, here, *_newton_step(memory.hessians(live, here), here))
                u[live], memory.steps[live] = here.u + steps, steps
                live = live[(norms(steps) > SHORTEST_STEP) & (norms(u[live]) < bound[live])]
            if not len(live):
                break
        cut_short = np.bincount(live, minlength=n) > 0
        converged = _settled(u, normal, gap, NOISY_GAP, NOISY_DRIFT) & ~cut_short
    return Descents(u, normal, gap, past, converged, cut_short)


class _Iterates(NamedTuple):
    u: Array
    member: Array
    value: Array
    slope: Array
    normal: Array
    gap: Array

    @classmethod
    def at(cls, state: Oriented, u: Array, member: Array) -> "_Iterates":
        values, gradients = state.gradient(u, member)
        slopes = _lengths(gradients)
        return cls(u, member, values, slopes, -gradients / slopes[:, None], values / slopes)


class _Memory:
    """What each search keeps from one iteration to the next."""

    def __init__(self, n: int, d: int) -> None:
        self.steps, self.gradients = np.zeros((n, d)), np.zeros((n, d))
        self.models = np.tile(np.eye(d), (n, 1, 1))
        self.lowest, self.idle = np.full(n, np.inf), np.zeros(n)

    def gives_up(self, rows: Array, here: _Iterates) -> Array:
        """Which searches have settled in a hollow of g that does not reach 0."""
        lower = here.value < (1 - LEAST_PROGRESS) * self.lowest[rows]
        self.idle[rows] = np.where(lower | (here.gap < NEAR_SURFACE), 0, self.idle[rows] + 1)
        self.lowest[rows] = np.minimum(self.lowest[rows], here.value)
        return self.idle[rows] * here.gap > PATIENCE

    def hessians(self, rows: Array, here: _Iterates) -> Array:
        turns = -here.normal - self.gradients[rows] / here.slope[:, None]
        self.gradients[rows] = -here.normal * here.slope[:, None]
        self.models[rows] = _updated(self.models[rows], self.steps[rows], turns, here)
        return self.models[rows]


def _lengths(gradients: Array) -> Array:
    """Norms that neither overflow nor underflow, whatever the units of g."""
    largest = np.abs(gradients).max(axis=1)
    return largest * norms(gradients / largest[:, None])


def _settled(u: Array, normal: Array, gap: Array, most_gap: float, most_drift: float) -> Array:
    drift = norms(u - norms(u)[:, None] * normal)
    return (np.abs(gap) < most_gap) & (drift < most_drift)


def _updated(hessians: Array, steps: Array, turns: Array, here: _Iterates) -> Array:
    """Powell's damped BFGS update of the Lagrangian's Hessian, kept only near the surface."""
    multiplier = np.maximum(dots(here.u, here.normal), 0)
    change = steps + multiplier[:, None] * turns
    predicted = np.einsum("nij,nj->ni", hessians, steps)
    expected, found = dots(steps, predicted), dots(steps, change)
    trust = np.where(found < DAMPING * expected, (1 - DAMPING) * expected / (expected - found), 1)
    change = predicted + trust[:, None] * (change - predicted)
    updated = hessians + _outer(change, dots(steps, change)) - _outer(predicted, expected)
    size = np.abs(updated).max(axis=(1, 2))
    usable, identity = (size < STIFFEST) & (np.abs(here.gap) < NEAR_SURFACE), np.eye(steps.shape[1])
    return np.where(usable[:, None, None], updated + identity / STIFFEST, identity)


def _outer(vectors: Array, divisors: Array) -> Array:
    return vectors[:, :, None] * (vectors / divisors[:, None])[:, None, :]


def _newton_step(hessians: Array, here: _Iterates) -> tuple[Array, Array]:
    """The step to the model's optimum, and the multiplier of its constraint."""
    solved = np.linalg.solve(hessians, np.stack([here.u, here.normal], axis=2))
    inward, across = -solved[..., 0], solved[..., 1]
    multiplier = np.maximum((here.gap - dots(here.normal, inward)) / dots(here.normal, across), 0)
    return inward + multiplier[:, None] * across, multiplier


def _line_search(state: Oriented, here: _Iterates, step: Array, multiplier: Array) -> Array:
    """The longest part of each step that lowers the merit enough, or 0 if none does.

    Each trial point is also tried after a move back onto the surface, without which a curved
    surface would allow only short steps.
    """
    penalty = 2 * np.maximum(multiplier, norms(here.u))
    excess = penalty * np.maximum(here.gap, 0)
    merit = dots(here.u, here.u) / 2 + excess
    scale = np.minimum(1, np.maximum(LONGEST_STEP, norms(here.u)) / norms(step))
    promised = SUFFICIENT_DECREASE * scale * np.minimum(dots(here.u, step) - excess, 0)
    taken, rows = np.zeros_like(step), np.flatnonzero(np.isfinite(step).all(axis=1))
    for fractions in BACKTRACKS:
        if not len(rows):
            break
        each, fraction = np.repeat(rows, len(fractions)), np.tile(fractions, len(rows))
        moves = (fraction * scale[each])[:, None] * step[each]
        moves, gaps = _with_corrections(state, here, each, moves)
        trials = here.u[each] + moves
        merits = dots(trials, trials) / 2 + penalty[each] * np.maximum(gaps, 0)
        merits = np.where(np.isfinite(gaps), merits, np.inf)
        enough = (merits.min(axis=0) < merit[each] + fraction * promised[each]).reshape(
            len(rows), -1
        )
        found = enough.any(axis=1)
        chosen = (np.arange(len(rows)) * len(fractions) + enough.argmax(axis=1))[found]
        taken[rows[found]] = moves[merits.argmin(axis=0)[chosen], chosen]
        rows = rows[~found]
    return taken


def _with_corrections(
    state: Oriented, here: _Iterates, rows: Array, moves: Array
) -> tuple[Array, Array]:
    """The moves, stacked on their corrected versions, and the gap after each."""
    u, member, slope = here.u[rows], here.member[rows], here.slope[rows]
    gaps = state(u + moves, member) / slope
    length = norms(moves)
    corrected = moves + np.clip(gaps, -length, length)[:, None] * here.normal[rows]
    return np.stack([moves, corrected]), np.stack([gaps, state(u + corrected, member) / slope])
