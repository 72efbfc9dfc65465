"""Three ways to draw independent samples of an integral, each until its cov is reached."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability.estimators.simulation.mixture import Mixture
from reliability.estimators.simulation.subset import SubsetRun, subset_run
from reliability.estimators.simulation.tally import Tally
from reliability.limit_state import LimitState, OutOfCalls
from reliability.numerics import Array, batch_sizes

CRUDE, IMPORTANCE, SUBSET = "crude", "importance", "subset"
LEAST_SAMPLES = 4000
IMPORTANCE_TRIAL = 50_000
SUBSET_VARIANCE = 40.0  # typical of one call, relative to pf², for each level squared
SMALLEST_RUN, SUBSET_SAMPLES, LARGEST_RUN = 100, 2000, 50_000
LEAST_RUNS, USUAL_RUNS = 12, 30


@dataclass(frozen=True)
class Integral:
    """The expectations wanted: the columns of `integrand`, each between 0 and 1.

    The first column is the chance that `state` is below 0, given the first `dimension` of its
    coordinates. The others are estimated from the same samples.
    """

    state: LimitState
    dimension: int
    integrand: Callable[[Array], Array]
    keeps_failures: bool = False


def sample(
    target: Integral,
    proposal: Mixture | None,
    tally: Tally,
    cov: float,
    rng: np.random.Generator,
    most: float = math.inf,
) -> Tally:
    """Add samples from the proposal, or the inputs' own density, up to a total of `most`."""
    while tally.count < LEAST_SAMPLES or tally.covs[0] > cov or cov == 0:
        lacking = tally.count * ((tally.covs[0] / cov) ** 2 - 1) if tally.count and cov else 0
        wanted = max(min(lacking, tally.count), LEAST_SAMPLES)
        allowed = int(min(wanted, most - tally.count, target.state.max_calls - target.state.calls))
        if allowed <= 0:
            break
        for size in batch_sizes(allowed, target.dimension):
            u, rows = _draw(target, proposal, size, rng)
            tally = tally.plus(rows)
            if target.keeps_failures:
                tally = tally.keeping(u, rows[:, 0])
    return tally


def sample_while_better(
    target: Integral, proposal: Mixture, cov: float, rival: float, rng: np.random.Generator
) -> tuple[Tally, bool]:
    """Importance sampling, given up (True) once a sample's relative variance exceeds `rival`."""
    tally, most = Tally.empty(IMPORTANCE), IMPORTANCE_TRIAL
    while True:
        tally = sample(target, proposal, tally, cov, rng, most)
        if tally.count < most or tally.covs[0] <= cov:
            return tally, False
        if tally.count * tally.covs[0] ** 2 >= rival:
            return tally, True
        most *= 2


def repeat_subsets(
    target: Integral, trial: SubsetRun, cov: float, rng: np.random.Generator
) -> Tally:
    """Independent runs, whose scatter is an error that allows for their chains' correlation."""
    tally, state = Tally.empty(SUBSET), target.state
    wanted = max(SUBSET_VARIANCE * trial.levels / (USUAL_RUNS * cov**2), SUBSET_SAMPLES)
    affordable = (state.max_calls - state.calls) / (USUAL_RUNS * trial.levels)
    size = int(max(min(wanted, affordable, LARGEST_RUN), SMALLEST_RUN))
    with contextlib.suppress(OutOfCalls):
        while tally.count < LEAST_RUNS or tally.covs[0] > cov:
            run = subset_run(state, size, rng)
            tally = tally.plus(run.pf * _proportions(target, run)[None])
            if target.keeps_failures and run.pf:
                some = run.failures[:: 1 + len(run.failures) // SMALLEST_RUN]
                tally = tally.keeping(some, np.full(len(some), run.pf / len(some)))
    return tally


def _draw(
    target: Integral, proposal: Mixture | None, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    if proposal is None:
        u = rng.standard_normal((size, target.dimension))
        return u, target.integrand(u)
    u = proposal.sample(size, rng)
    rows = target.integrand(u)
    counted = rows.any(axis=1)
    rows[counted] *= proposal.weights(u[counted])[:, None]
    return u, rows


def _proportions(target: Integral, run: SubsetRun) -> Array:
    """Each column's expectation over the first's, from samples of the failure region."""
    if not run.pf:
        return np.zeros(1)
    some = run.failures[:: 1 + len(run.failures) // SUBSET_SAMPLES, : target.dimension]
    rows = target.integrand(some)
    return (rows / np.maximum(rows[:, :1], np.finfo(float).tiny)).mean(axis=0)
