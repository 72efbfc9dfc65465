"""Sampling to a requested cov: crude, by importance, or by subset simulation, as the case needs."""

import contextlib
import math

import numpy as np
from scipy.special import ndtri

from reliability.estimators.approximation.search import DesignPointSearch, find_design_points
from reliability.estimators.simulation.draws import (
    CRUDE,
    IMPORTANCE,
    LEAST_RUNS,
    LEAST_SAMPLES,
    SUBSET,
    SUBSET_SAMPLES,
    SUBSET_VARIANCE,
    Integral,
    repeat_subsets,
    sample,
    sample_while_better,
)
from reliability.estimators.simulation.proposal import fit_proposal
from reliability.estimators.simulation.subset import SubsetRun, subset_run
from reliability.estimators.simulation.tally import Tally
from reliability.limit_state import LimitState, OutOfCalls

FITTING_SAMPLES, FITTING_SAMPLES_PER_VARIABLE = 2000, 80
FULL_EFFORT_CALLS = 200_000  # with fewer allowed, the exploring samples shrink in proportion
LEAST_EFFORT = 0.05
CRUDE_CALLS = 100_000  # are worth spending to avoid a search, or to bound pf when nothing fails
IMPORTANCE_VARIANCE = 4.0  # typical of one sample, relative to pf²


def integrate(
    target: Integral, cov: float, seed: int, max_calls: int, method: str = "auto"
) -> tuple[Tally, bool]:
    """Sample until the first column's cov is reached, or the calls run out.

    The flag is true if a finished search for design points met no failure surface.
    """
    rng, state = np.random.default_rng(seed), target.state
    state.max_calls = max_calls
    if method == CRUDE:
        return sample(target, None, Tally.empty(CRUDE), cov, rng), False
    effort = min(1.0, max(max_calls / FULL_EFFORT_CALLS, LEAST_EFFORT))
    pilot = sample(target, None, Tally.empty(CRUDE), 0.0, rng, int(effort * LEAST_SAMPLES))
    if method != SUBSET and pilot.means[0] * (CRUDE_CALLS * cov**2 + IMPORTANCE_VARIANCE) > 1:
        return sample(target, None, pilot, cov, rng), False
    search = None
    with contextlib.suppress(OutOfCalls):
        run = subset_run(state, int(effort * SUBSET_SAMPLES), rng)
        tally, beaten = Tally.empty(IMPORTANCE), True
        if method != SUBSET:
            search = _search(state, run.pf)
            tally, beaten = _importance(target, search, run, cov, effort, rng)
        if beaten and run.pf:
            repeated = repeat_subsets(target, run, cov, rng)
            tally = tally if tally.count and repeated.count < LEAST_RUNS else repeated
        if np.isfinite(tally.covs[0]):
            return tally, False
    no_surface = search is not None and search.converged and not search.points
    return sample(target, None, pilot, cov, rng, CRUDE_CALLS), no_surface


def _search(state: LimitState, rough_pf: float) -> DesignPointSearch | None:
    """The design points that could matter to this pf, if half of the calls can find them."""
    max_calls, state.max_calls = state.max_calls, (state.calls + state.max_calls) / 2
    try:
        return find_design_points(state, rough_beta=-ndtri(rough_pf) if rough_pf else 0.0)[0]
    except OutOfCalls:
        return None
    finally:
        state.max_calls = max_calls


def _importance(
    target: Integral,
    search: DesignPointSearch | None,
    run: SubsetRun,
    cov: float,
    effort: float,
    rng: np.random.Generator,
) -> tuple[Tally, bool]:
    """Importance sampling, and whether subset simulation would be cheaper after all."""
    # A proposal made of some regions among many would hide the rest, and its own error with them.
    listed = search is None or search.complete or not run.pf
    points = search.points if search and listed and not search.origin_fails else ()
    if not points and not run.pf:
        return Tally.empty(IMPORTANCE), False
    d = target.dimension
    proposal = fit_proposal(
        lambda u: target.integrand(u)[:, 0],
        centres=np.array([point.u[:d] for point in points]).reshape(-1, d),
        failures=run.failures[:, :d],
        size=int(effort * (FITTING_SAMPLES + FITTING_SAMPLES_PER_VARIABLE * d)),
        rng=rng,
        clustered=listed,
    )
    # Subset simulation follows g's values, which can lead it past all the regions but one.
    rival = SUBSET_VARIANCE * run.levels**2 if run.pf and len(points) < 2 else math.inf
    return sample_while_better(target, proposal, cov, rival, rng)
