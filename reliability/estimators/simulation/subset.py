"""Subset simulation (Au and Beck 2001), with adaptive Crank-Nicolson moves in normal space."""

import math
from dataclasses import dataclass

import numpy as np

from reliability.limit_state import LimitState
from reliability.numerics import BATCH_ROWS, Array

CHAIN_LENGTH = 10  # each level keeps one sample in this many
MOST_LEVELS = 20
TARGET_ACCEPTANCE = 0.4
FIRST_STEP = 0.6


@dataclass(frozen=True)
class SubsetRun:
    """An estimate of pf, and correlated samples of the failure region: none if it was not found."""

    pf: float
    failures: Array
    levels: int


def subset_run(state: LimitState, size: int, rng: np.random.Generator) -> SubsetRun:
    """One run with `size` samples a level."""
    u = rng.standard_normal((size, state.dimension))
    values = np.concatenate([state(part) for part in np.array_split(u, 1 + size // BATCH_ROWS)])
    probability, step = 1.0, FIRST_STEP
    for level in range(1, MOST_LEVELS + 1):
        rank = len(u) // CHAIN_LENGTH
        threshold = max(np.partition(values, rank)[rank], 0.0)
        kept = values < threshold
        if threshold == 0 or not kept.any() or level == MOST_LEVELS:
            break
        probability *= kept.mean()
        seeds = np.resize(rng.permutation(np.flatnonzero(kept)), size // CHAIN_LENGTH)
        u, values, step = _chains(state, u[seeds], values[seeds], threshold, step, rng)
    return SubsetRun(float(probability * (values < 0).mean()), u[values < 0], level)


def _chains(
    state: LimitState,
    u: Array,
    values: Array,
    threshold: float,
    step: float,
    rng: np.random.Generator,
) -> tuple[Array, Array, float]:
    """Grow a chain from each seed, staying below the threshold, and tune the step on the way."""
    points, heights = [], []
    for _ in range(CHAIN_LENGTH):
        trials = math.sqrt(1 - step**2) * u + step * rng.standard_normal(u.shape)
        trial_values = state(trials)
        accepted = trial_values < threshold
        u, values = np.where(accepted[:, None], trials, u), np.where(accepted, trial_values, values)
        points.append(u)
        heights.append(values)
        step = min(1.0, step * math.exp(accepted.mean() - TARGET_ACCEPTANCE))
    return np.vstack(points), np.concatenate(heights), step
