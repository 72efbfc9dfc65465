"""The probability of an event, with the 95% interval of its sampling error."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, stdtrit

from reliability.direct_sampling.event import Event
from reliability.estimators.simulation.bounds import binomial_upper
from reliability.estimators.simulation.draws import CRUDE, Integral, sample
from reliability.estimators.simulation.integration import integrate
from reliability.estimators.simulation.tally import Tally
from reliability.learning.levels import side_of
from reliability.limit_state import ModelState
from reliability.numerics import Array

TAIL = 0.025
ROUGH_COV = 0.1  # above it, weighted samples cannot be relied on to show their own error
BOUND_SAMPLES = 4.0  # over a target's pf: if so many samples are all safe, the target is met
FAILURES = 4096


@dataclass(frozen=True)
class Effort:
    """Each probability is sampled until `cov` is reached, or `max_calls` are spent on it."""

    cov: float
    seed: int
    max_calls: int


@dataclass(frozen=True, eq=False)
class Probability:
    """`pf` and `upper` count undefined points as failures, and `lower` counts them as safe.

    If no sample failed, `pf` is 0, `cov` is None and `upper` is a one-sided 95% bound.
    """

    pf: float
    lower: float
    upper: float
    cov: float | None
    method: str
    samples: int  # or independent runs of subset simulation
    undefined: float  # the part of pf where the limit state is undefined
    is_reliable: bool  # the interval may decide a target, even if it is wider than was asked for
    reasons: tuple[str, ...]  # not to quote pf
    failures: Array = field(repr=False)  # in standard normal space, each of equal weight

    def meets(self, target_pf: float) -> bool | None:
        return side_of(target_pf, self.lower, self.upper) if self.is_reliable else None


def probability(event: Event, effort: Effort, target_pf: float | None = None) -> Probability:
    """Where nothing fails, sampling goes on until the bound can decide `target_pf`."""
    state = ModelState(event, event.inputs)

    def outcomes(u: Array) -> Array:
        values = state.raw(u)
        return np.column_stack([~(values >= 0), values < 0, np.isnan(values)]).astype(float)

    target = Integral(state, state.dimension, outcomes, keeps_failures=True)
    tally, _ = integrate(target, effort.cov, effort.seed, effort.max_calls)
    if target_pf and not tally.means[0]:
        rng = np.random.default_rng([effort.seed, 1])
        tally = sample(target, None, tally, effort.cov, rng, math.ceil(BOUND_SAMPLES / target_pf))
    if not (pf := min(float(tally.means[0]), 1.0)):
        upper, none = binomial_upper(0, tally.count), np.empty((0, state.dimension))
        return Probability(0.0, 0.0, upper, None, CRUDE, tally.count, 0.0, True, (), none)
    cov, undefined = float(tally.covs[0]), min(float(tally.means[2]) / pf, 1.0)
    return Probability(
        pf=pf,
        lower=_interval(tally, 1)[0],
        upper=_interval(tally, 0)[1],
        cov=cov if math.isfinite(cov) else None,
        method=tally.method,
        samples=tally.count,
        undefined=undefined,
        is_reliable=tally.method == CRUDE or cov <= ROUGH_COV,
        reasons=_reasons(cov, undefined, effort),
        failures=_resampled(tally),
    )


def _interval(tally: Tally, column: int) -> tuple[float, float]:
    """Clopper and Pearson's for crude samples. Otherwise Student's, on the scale of log pf."""
    mean, count = float(tally.means[column]), tally.count
    if tally.method == CRUDE:
        failed = round(mean * count)
        lower = betaincinv(failed, count - failed + 1, TAIL) if failed else 0.0
        upper = betaincinv(failed + 1, count - failed, 1 - TAIL) if failed < count else 1.0
        return float(lower), float(upper)
    if not (mean and math.isfinite(tally.covs[column])):
        return 0.0, 1.0
    factor = math.exp(stdtrit(count - 1, 1 - TAIL) * tally.covs[column])
    return min(mean, 1.0) / factor, min(mean * factor, 1.0)


def _reasons(cov: float, undefined: float, effort: Effort) -> tuple[str, ...]:
    reasons = []
    if cov > effort.cov:
        reasons.append(
            f"Sampling did not reach a coefficient of variation of {effort.cov:g} within "
            f"{effort.max_calls:,} evaluations."
        )
    if undefined > effort.cov:
        reasons.append(
            "The limit state is undefined at some likely points. They count as failures in pf, "
            "and as safe at the lower end of the interval."
        )
    return tuple(reasons)


def _resampled(tally: Tally) -> Array:
    points, weights = (np.concatenate(each) for each in zip(*tally.failures, strict=True))
    odds = np.cumsum(weights / weights.max())
    return points[np.searchsorted(odds, odds[-1] * (np.arange(FAILURES) + 0.5) / FAILURES)]
