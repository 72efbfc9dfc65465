"""Sampling to a requested cov: crude, by importance, or by subset simulation, as the case needs."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability.limit_state import LimitState, OutOfCalls
from reliability.mixture import Mixture
from reliability.numerics import Array, batch_sizes
from reliability.proposal import fit_proposal
from reliability.search import Search, find_design_points
from reliability.subset import SubsetRun, subset_run

CRUDE, IMPORTANCE, SUBSET = "crude", "importance", "subset"
PILOT_SAMPLES = 4000
SUBSET_SAMPLES = 2000
FITTING_SAMPLES, FITTING_SAMPLES_PER_VARIABLE = 2000, 80
FULL_EFFORT_CALLS = 200_000  # with fewer allowed, the three sizes above shrink
LEAST_EFFORT = 0.05
CRUDE_CALLS = 100_000  # are worth spending to avoid a search, or to bound pf when nothing fails
IMPORTANCE_VARIANCE = 4.0  # typical, relative to pf², of one sample
SUBSET_VARIANCE = 40.0  # likewise, for each level squared
IMPORTANCE_TRIAL = 50_000
LEAST_RUNS, USUAL_RUNS, LARGEST_RUN = 12, 30, 50_000


@dataclass(frozen=True)
class Target:
    """The expectations wanted: the columns of `integrand`, each between 0 and 1.

    The first column is the chance that `state` is below 0, given the first `dimension` of its
    coordinates. The others are estimated from the same samples.
    """

    state: LimitState
    dimension: int
    integrand: Callable[[Array], Array]


@dataclass(frozen=True)
class Tally:
    """Sums over independent, unbiased samples of each column, in units of `unit`."""

    method: str
    count: int
    sums: Array
    squares: Array
    unit: float = 0.0  # keeps the squares of a very small pf from underflowing

    @classmethod
    def empty(cls, method: str) -> "Tally":
        return cls(method, 0, np.zeros(1), np.zeros(1))

    def plus(self, rows: Array) -> "Tally":
        unit = self.unit or float(rows.max())
        rows = rows / (unit or 1.0)
        sums, squares = rows.sum(axis=0), np.einsum("ij,ij->j", rows, rows)
        return Tally(
            self.method, self.count + len(rows), self.sums + sums, self.squares + squares, unit
        )

    @property
    def means(self) -> Array:
        return self.unit * self.sums / max(self.count, 1)

    @property
    def covs(self) -> Array:
        """The standard error of each mean over that mean; infinite until it can be told."""
        with np.errstate(all="ignore"):
            variance = (self.count * self.squares / self.sums**2 - 1) / (self.count - 1)
        return np.where(np.isfinite(variance), np.sqrt(np.maximum(variance, 0)), np.inf)


def integrate(
    target: Target, cov: float, seed: int, max_calls: int, method: str = "auto"
) -> tuple[Tally, bool]:
    """Sample until the first column's cov is reached, or the calls run out.

    The flag is true if a finished search for design points met no failure at all.
    """
    rng, state = np.random.default_rng(seed), target.state
    state.max_calls = max_calls
    if method == CRUDE:
        return _sample(target, None, Tally.empty(CRUDE), cov, rng), False
    effort = min(1.0, max(max_calls / FULL_EFFORT_CALLS, LEAST_EFFORT))
    pilot = _sample(target, None, Tally.empty(CRUDE), 0.0, rng, int(effort * PILOT_SAMPLES))
    if method != SUBSET and pilot.means[0] * (CRUDE_CALLS * cov**2 + IMPORTANCE_VARIANCE) > 1:
        return _sample(target, None, pilot, cov, rng), False
    search = None if method == SUBSET else _search(state)
    with contextlib.suppress(OutOfCalls):
        tally = _rare_event(target, search, cov, effort, rng, by_importance=method != SUBSET)
        if np.isfinite(tally.covs[0]):
            return tally, False
    no_surface = search is not None and search.converged and not search.points
    return _sample(target, None, pilot, cov, rng, CRUDE_CALLS), no_surface


def _rare_event(
    target: Target,
    search: Search | None,
    cov: float,
    effort: float,
    rng: np.random.Generator,
    by_importance: bool,
) -> Tally:
    """Importance sampling, unless a trial of it shows that subset simulation would be cheaper."""
    d, tally = target.dimension, Tally.empty(IMPORTANCE)
    run = subset_run(target.state, int(effort * SUBSET_SAMPLES), rng)
    # A proposal made of some regions among many would hide the rest, and its own error with them.
    listed = search is None or search.complete or not run.pf
    points = search.points if search and listed and not search.origin_fails else ()
    if by_importance and (points or run.pf):
        centres = np.array([point.u[:d] for point in points]).reshape(-1, d)
        size = int(effort * (FITTING_SAMPLES + FITTING_SAMPLES_PER_VARIABLE * d))
        proposal = fit_proposal(
            lambda u: target.integrand(u)[:, 0], centres, run.failures[:, :d], size, rng, listed
        )
        rival = SUBSET_VARIANCE * run.levels**2 if run.pf else math.inf
        tally, beaten = _while_better(target, proposal, cov, rival, rng)
        if not beaten:
            return tally
    repeated = _repeat_subsets(target, run, cov, rng) if run.pf else tally
    return repeated if repeated.count >= LEAST_RUNS or not tally.count else tally


def _while_better(
    target: Target, proposal: Mixture, cov: float, rival: float, rng: np.random.Generator
) -> tuple[Tally, bool]:
    """Importance sampling, given up (True) once a sample's relative variance exceeds `rival`."""
    tally, most = Tally.empty(IMPORTANCE), IMPORTANCE_TRIAL
    while True:
        tally = _sample(target, proposal, tally, cov, rng, most)
        if tally.count < most or tally.covs[0] <= cov:
            return tally, False
        if tally.count * tally.covs[0] ** 2 >= rival:
            return tally, True
        most *= 2


def _search(state: LimitState) -> Search | None:
    """The design points, if half of the calls are enough to find them."""
    max_calls, state.max_calls = state.max_calls, state.max_calls / 2
    try:
        return find_design_points(state)[0]
    except OutOfCalls:
        return None
    finally:
        state.max_calls = max_calls


def _sample(
    target: Target,
    proposal: Mixture | None,
    tally: Tally,
    cov: float,
    rng: np.random.Generator,
    most: float = math.inf,
) -> Tally:
    """Add samples from the proposal, or the inputs' own density, up to a total of `most`."""
    while tally.count < PILOT_SAMPLES or tally.covs[0] > cov or cov == 0:
        lacking = tally.count * ((tally.covs[0] / cov) ** 2 - 1) if tally.count and cov else 0
        wanted = max(min(lacking, tally.count), PILOT_SAMPLES)
        allowed = int(min(wanted, most - tally.count, target.state.max_calls - target.state.calls))
        if allowed <= 0:
            break
        for size in batch_sizes(allowed, target.dimension):
            tally = tally.plus(_draw(target, proposal, size, rng))
    return tally


def _draw(target: Target, proposal: Mixture | None, size: int, rng: np.random.Generator) -> Array:
    if proposal is None:
        return target.integrand(rng.standard_normal((size, target.dimension)))
    u = proposal.sample(size, rng)
    rows = target.integrand(u)
    counted = rows.any(axis=1)
    rows[counted] *= proposal.weights(u[counted])[:, None]
    return rows


def _repeat_subsets(
    target: Target, trial: SubsetRun, cov: float, rng: np.random.Generator
) -> Tally:
    """Independent runs, whose scatter is an error that allows for their chains' correlation."""
    tally, state = Tally.empty(SUBSET), target.state
    wanted = max(SUBSET_VARIANCE * trial.levels / (USUAL_RUNS * cov**2), SUBSET_SAMPLES)
    affordable = (state.max_calls - state.calls) / (USUAL_RUNS * trial.levels)
    size = int(max(min(wanted, affordable, LARGEST_RUN), LEAST_EFFORT * SUBSET_SAMPLES))
    with contextlib.suppress(OutOfCalls):
        while tally.count < LEAST_RUNS or tally.covs[0] > cov:
            run = subset_run(state, size, rng)
            tally = tally.plus(run.pf * _proportions(target, run)[None])
    return tally


def _proportions(target: Target, run: SubsetRun) -> Array:
    """Each column's expectation over the first's, from samples of the failure region."""
    if not run.pf:
        return np.zeros(1)
    some = run.failures[:: 1 + len(run.failures) // SUBSET_SAMPLES, : target.dimension]
    rows = target.integrand(some)
    return (rows / np.maximum(rows[:, :1], np.finfo(float).tiny)).mean(axis=0)
