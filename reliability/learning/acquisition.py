"""Which points to run next."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
from scipy.spatial.distance import cdist

from reliability.learning.candidates import Source
from reliability.learning.diagnostics import NEAR, Diagnostic
from reliability.learning.prediction import Prediction
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.learning.surface import design_point
from reliability.surrogates.kriging.kernels import SHELL_ABOVE
from reliability.surrogates.responses.response import TAIL_FROM

PROBE_BELOW = 0.3  # relative half-width: before that, pf is too vague to say how far to look
REACH = 8.0  # no variable is run farther out, in standard deviations
SAME_POINT = 1e-3
UNSHOWN_USE = 0.01  # of a run that shows only that a piece lies beyond another
YOUNG_SHARE, SURE_TO_SHOW = 0.3, 0.8
FAILED_RADIUS = 0.25  # kept clear around a run that gave no result


def next_points(
    prediction: Prediction, diagnostics: list[Diagnostic], batch: int, seed: int
) -> np.ndarray:
    """Standard normal points, best first: a smaller batch is the start of a larger one."""
    remedies = [each.remedy for each in diagnostics if each.remedy is not None]
    ready = prediction.relative_half_width <= PROBE_BELOW or prediction.pf < NEGLIGIBLE_PF
    probes = list(prediction.probes) if ready else []
    # Where no failure is known, a dip towards it says more than a probe eight σ out.
    first = chain(remedies, probes) if prediction.pf < NEGLIGIBLE_PF else chain(probes, remedies)
    wishes = chain(
        first,
        _unrun_design_point(prediction),
        _most_informative(prediction),
        _scattered(prediction, seed),
    )
    urgent = (each.remedy for each in diagnostics if each.insists)
    return np.array(list(islice(chain(urgent, _new_and_allowed(wishes, prediction)), batch)))


def _unrun_design_point(prediction: Prediction) -> Iterator[np.ndarray]:
    """In many variables the frontier is a shell, and only a run at its centre is free of the many
    slight curvatures."""
    system = prediction.system
    if system.view.dimension > SHELL_ABOVE and prediction.pf >= NEGLIGIBLE_PF:
        point = design_point(system, prediction.candidates)
        seen = system.view.at_standard(point[None]).standard
        if cdist(seen, system.runs.standard).min() > NEAR:
            yield point


def _most_informative(prediction: Prediction) -> Iterator[np.ndarray]:
    """Greedily, the frontier point whose result removes the most misclassified probability.

    That probability shrinks in proportion to σ, and σ after a run does not depend on its result,
    so each choice can allow for the ones before it. A process counts where its margin decides.
    """
    candidates, doubt = prediction.candidates, prediction.spread.doubt
    shares = {source: candidates.share_of(source) for source in candidates.sources}
    total = np.maximum(sum(shares.values()), 1e-300)
    weights = {source: doubt * share / total for source, share in shares.items()}
    open_ = _allowed(candidates.u, prediction)
    # A piece with too few runs to fix its slopes is run where it will show, whatever else is open.
    young = [
        s for s in shares if s.tail and len(s.piece.rows) <= prediction.system.view.dimension + 2
    ]
    worst = max(young, key=lambda source: weights[source].sum(), default=None)
    if worst and weights[worst].sum() > YOUNG_SHARE * doubt.sum() and open_.any():
        shows = open_ & (worst.shown >= SURE_TO_SHOW * worst.shown[open_].max())
        first = np.where(shows, _gains(worst, worst.correlation, weights[worst]), -np.inf).argmax()
        yield candidates.u[first]
        open_[first] = False
    for source in shares:
        if source.tail:
            is_far = np.abs(candidates.index) > 2 * TAIL_FROM
            weights[source.tail], weights[source] = (
                weights[source] * is_far,
                weights[source] * ~is_far,
            )
    left = {source: source.correlation.copy() for source in weights if weights[source].any()}
    while left and open_.any():
        gains = sum(_gains(source, left[source], weights[source]) for source in left)
        best = np.where(open_, gains, -np.inf).argmax()
        yield candidates.u[best]
        open_[best] = False
        for source, covariance in left.items():
            variance = max(covariance[best, best], 0) + _noise(source)[best]
            covariance -= np.outer(
                covariance[best], covariance[best] * _use(source)[best] / variance
            )


def _gains(source: Source, covariance: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For a run at each point, the weighted sum of the drops in this process's σ."""
    variance, counted = np.maximum(covariance.diagonal(), 0), np.flatnonzero(weights)
    removed = covariance[:, counted] ** 2 / (variance + _noise(source))[:, None]
    after = np.sqrt(np.maximum(variance[counted] - removed, 0))
    return _use(source) * ((np.sqrt(variance[counted]) - after) @ weights[counted])


def _noise(source: Source) -> np.ndarray:
    return (source.piece.gp.noise_std / source.std) ** 2 + 1e-6


def _use(source: Source) -> np.ndarray:
    return UNSHOWN_USE + (1 - UNSHOWN_USE) * source.shown


def _scattered(prediction: Prediction, seed: int) -> Iterator[np.ndarray]:
    """Without end, for when the frontier has too few points to fill a batch."""
    rng = np.random.default_rng([seed, len(prediction.system.x)])
    while True:
        yield 2 * rng.standard_normal(prediction.system.inputs.dimension)


def _allowed(u: np.ndarray, prediction: Prediction) -> np.ndarray:
    """Not a repeat, not too far out, and not in the neighbourhood of a run that was left out."""
    system = prediction.system
    distances = np.hypot(
        cdist(system.view.at_standard(u).standard, system.runs.standard), system.design_distances
    )
    lost = system.left_out
    clearance = np.maximum(FAILED_RADIUS, distances[:, ~lost].min(axis=1, initial=1e9) / 2)
    clear = distances[:, lost].min(axis=1, initial=np.inf) > clearance
    return clear & (distances.min(axis=1) > SAME_POINT) & (np.abs(u).max(axis=1) <= REACH)


def _new_and_allowed(wishes: Iterator[np.ndarray], prediction: Prediction) -> Iterator[np.ndarray]:
    chosen: list[np.ndarray] = []
    for u in wishes:
        if _allowed(u[None], prediction)[0] and not any(np.array_equal(u, v) for v in chosen):
            chosen.append(u)
            yield u
