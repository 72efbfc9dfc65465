"""Which points to run next."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
from scipy.spatial.distance import cdist

from reliability.trust.doubts import Doubt
from reliability.trust.evidence import Evidence
from reliability.trust.stopping import NEGLIGIBLE_PF

PROBE_BELOW = 0.3  # relative half-width: before that, pf is too vague to say how far to look
REACH = 8.0  # no variable is run farther out, in standard deviations
SAME_POINT = 1e-3
FAILED_RADIUS = 0.25  # kept clear around a run that gave no result


def next_points(evidence: Evidence, doubts: list[Doubt], batch: int, seed: int) -> np.ndarray:
    """Standard normal points, best first: a smaller batch is the start of a larger one."""
    remedies = [doubt.remedy for doubt in doubts if doubt.remedy is not None]
    ready = evidence.relative_half_width <= PROBE_BELOW or evidence.pf < NEGLIGIBLE_PF
    probes = list(evidence.probes) if ready else []
    wishes = chain(probes, remedies, _most_informative(evidence), _scattered(evidence, seed))
    return np.array(list(islice(_new_and_allowed(wishes, evidence), batch)))


def _most_informative(evidence: Evidence) -> Iterator[np.ndarray]:
    """Greedily, the frontier point whose result removes the most misclassified probability.

    That probability shrinks in proportion to σ, and σ after a run does not depend on its result,
    so each choice can allow for the ones before it.
    """
    frontier, gp = evidence.frontier, evidence.surrogate.gp
    covariance = frontier.correlation.copy()
    noise = (gp.noise_std / frontier.std) ** 2 + 1e-6
    open_ = _allowed(frontier.u, evidence)
    while open_.any():
        variance = np.maximum(covariance.diagonal(), 0)
        left = np.maximum(variance - covariance**2 / (variance + noise)[:, None], 0)
        best = np.where(open_, np.sqrt(left) @ evidence.spread.doubt, np.inf).argmin()
        yield frontier.u[best]
        open_[best] = False
        covariance -= np.outer(covariance[best], covariance[best] / (variance + noise)[best])


def _scattered(evidence: Evidence, seed: int) -> Iterator[np.ndarray]:
    """Without end, for when the frontier has too few points to fill a batch."""
    rng = np.random.default_rng([seed, len(evidence.runs)])
    while True:
        yield 2 * rng.standard_normal(evidence.runs.shape[1:])


def _allowed(u: np.ndarray, evidence: Evidence) -> np.ndarray:
    """Not a repeat, not too far out, and not in the neighbourhood of a run that was left out."""
    distances, lost = cdist(u, evidence.runs), np.isnan(evidence.surrogate.y)
    clearance = np.maximum(FAILED_RADIUS, distances[:, ~lost].min(axis=1) / 2)
    clear = distances[:, lost].min(axis=1, initial=np.inf) > clearance
    return clear & (distances.min(axis=1) > SAME_POINT) & (np.abs(u).max(axis=1) <= REACH)


def _new_and_allowed(wishes: Iterator[np.ndarray], evidence: Evidence) -> Iterator[np.ndarray]:
    chosen: list[np.ndarray] = []
    for u in wishes:
        if _allowed(u[None], evidence)[0] and not any(np.array_equal(u, v) for v in chosen):
            chosen.append(u)
            yield u
