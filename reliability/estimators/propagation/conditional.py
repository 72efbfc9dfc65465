"""Eq. 11, pf = E[Φ(-mean / std)], by variance-reduced sampling: the surrogate's own exact pf."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from reliability.arguments import check_inputs, positive_number, whole_number
from reliability.estimators.simulation.bounds import mean_upper
from reliability.estimators.simulation.draws import CRUDE, Integral
from reliability.estimators.simulation.integration import integrate
from reliability.estimators.simulation.sampling import no_failure, shortfall_note
from reliability.inputs.joint import Inputs
from reliability.limit_state import JointState
from reliability.numerics import Array
from reliability.status import joined, undefined_note
from reliability.surrogates.predictors import critical_levels, standard_predictor

MAX_CALLS = 5_000_000


@dataclass(frozen=True)
class NodeProbability:
    """w(u) = P(mean + u * std < 0). If no sample failed, `w` is 0 and `cov` is None."""

    u: float
    w: float
    cov: float | None


@dataclass(frozen=True)
class Conditional:
    """`cov` is the sampling error of `pf`, not the surrogate's uncertainty.

    `upper` is a one-sided 95% bound. When no sample fails, `pf` is None, or 0 if a search found no
    failure surface either.
    """

    pf: float | None
    cov: float | None
    upper: float
    levels: tuple[NodeProbability, ...]
    method: str
    status: str
    calls: int


def conditional(
    predictor: Any,
    inputs: Inputs,
    cov: float = 0.002,
    seed: int = 0,
    *,
    levels: Sequence[float] | Array = (),
    max_calls: int = MAX_CALLS,
) -> Conditional:
    """Sample X alone, with U_Y integrated exactly, and give w at `levels` from the same samples.

    The samples are placed for pf, so a level far from those that decide it has a larger cov.
    """
    check_inputs(inputs)
    cov, seed = positive_number("cov", cov), whole_number("seed", seed, least=0)
    max_calls, at = whole_number("max_calls", max_calls), np.asarray(levels, dtype=float).ravel()
    if not np.isfinite(at).all():
        raise ValueError(f"levels must be finite numbers, not {levels!r}")
    state = JointState(standard_predictor(predictor, inputs), inputs.dimension)

    def integrand(u: Array) -> Array:
        state.spend(len(u))
        critical, undefined = critical_levels(state.predictor, u)
        return np.column_stack([ndtr(critical), at < critical[:, None], undefined])

    tally, no_surface = integrate(
        Integral(state, inputs.dimension, integrand), cov, seed, max_calls
    )
    means = np.minimum(tally.means, 1).tolist()
    covs = [value if math.isfinite(value) else None for value in tally.covs.tolist()]
    found = tuple(map(NodeProbability, at.tolist(), means[1:-1], covs[1:-1]))
    if means[0] == 0 or covs[0] is None or (tally.method == CRUDE and means[0] * tally.count < 1):
        nothing, upper, status = no_failure(tally.count, no_surface)
        return Conditional(nothing, None, upper, found, tally.method, status, state.calls)
    status = joined(shortfall_note(covs[0], cov, max_calls), undefined_note(means[-1]))
    upper = mean_upper(means[0], covs[0], tally.count)
    return Conditional(means[0], covs[0], upper, found, tally.method, status, state.calls)
