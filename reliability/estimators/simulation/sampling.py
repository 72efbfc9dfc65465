"""The probability of failure by sampling, to a requested accuracy."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability.arguments import check_choice, positive_number, whole_number
from reliability.estimators.simulation.bounds import binomial_upper, mean_upper, nothing_failed
from reliability.estimators.simulation.draws import CRUDE, SUBSET, Integral
from reliability.estimators.simulation.integration import integrate
from reliability.inputs.joint import Inputs
from reliability.limit_state import LimitState, ModelState
from reliability.numerics import Array
from reliability.status import (
    NO_SURFACE,
    joined,
    measured_undefined_note,
    undefined_note,
)

MAX_CALLS = 10_000_000
COMMON = 0.01  # an undefined share this large is measured better by Latin hypercubes
METHODS = ("auto", CRUDE, SUBSET)


@dataclass(frozen=True)
class Estimate:
    """`cov` is the standard error over `pf`, and `upper` a one-sided 95% bound.

    They measure the scatter of sampling, and cannot allow for a region that nothing found. When
    no sample fails, `upper` is what is known, and `pf` is None, or 0 if a search found no failure
    surface either. `method` is "crude", "importance" or "subset".
    """

    pf: float | None
    cov: float | None
    upper: float
    method: str
    status: str
    calls: int


def estimate(
    g: Callable[[Array], Any],
    inputs: Inputs,
    cov: float = 0.02,
    seed: int = 0,
    *,
    method: str = "auto",
    max_calls: int = MAX_CALLS,
) -> Estimate:
    """Sample the event g(x) < 0 until the estimate's cov is reached or `max_calls` are spent.

    "auto" suits any pf. "crude" and "subset" use plain Monte Carlo or subset simulation alone.
    """
    check_choice("method", method, METHODS)
    cov, seed = positive_number("cov", cov), whole_number("seed", seed, least=0)
    return sample_state(
        ModelState(g, inputs), cov, seed, whole_number("max_calls", max_calls), method
    )


def sample_state(
    state: LimitState, cov: float, seed: int, max_calls: int, method: str = "auto"
) -> Estimate:
    """`estimate`, for a limit state over standard normal space."""

    def failed_and_undefined(u: Array) -> Array:
        values = state.raw(u)
        return np.column_stack([~(values >= 0), np.isnan(values)]).astype(float)

    target = Integral(state, state.dimension, failed_and_undefined)
    tally, no_surface = integrate(target, cov, seed, max_calls, method)
    pf, reached, undefined = min(float(tally.means[0]), 1.0), float(tally.covs[0]), tally.means[-1]
    if pf == 0:
        nothing, upper, status = no_failure(tally.count, no_surface)
        return Estimate(nothing, None, upper, tally.method, status, state.calls)
    if tally.method == CRUDE:
        upper = binomial_upper(round(pf * tally.count), tally.count)
    else:
        upper = mean_upper(pf, reached, tally.count)
    status = joined(
        shortfall_note(reached, cov, max_calls),
        f"all {tally.count:,} samples failed" if tally.method == CRUDE and pf == 1 else None,
        (undefined > COMMON and measured_undefined_note(state)) or undefined_note(undefined),
    )
    known = reached if math.isfinite(reached) else None
    return Estimate(pf, known, upper, tally.method, status, state.calls)


def shortfall_note(reached: float, wanted: float, max_calls: int) -> str | None:
    if reached <= wanted:
        return None
    return f"cov {wanted:g} was not reached within {max_calls:,} calls: it is {reached:.2g}"


def no_failure(samples: int, no_surface: bool) -> tuple[float | None, float, str]:
    """pf, its bound and the status. pf is 0 only if the search found no failure surface either."""
    status = joined(NO_SURFACE if no_surface else None, nothing_failed(samples))
    return 0.0 if no_surface else None, binomial_upper(0, samples), status
