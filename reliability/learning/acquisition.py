"""Which points to run next."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
from scipy.spatial.distance import cdist

from reliability.learning.candidates import ProcessError
from reliability.learning.diagnostic import Diagnostic
from reliability.learning.diagnostics import runs_beyond_least
from reliability.learning.prediction import Prediction
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.learning.surface import design_point
from reliability.learning.validation import missing_validation
from reliability.surrogates.kriging.kernels import SHELL_ABOVE
from reliability.tuning import TUNING

SAME_POINT = 1e-3


def next_points(
    prediction: Prediction,
    diagnostics: list[Diagnostic],
    batch: int,
    seed: int,
    replicates: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """Standard normal points, best first: a smaller batch is the start of a larger one."""
    remedies = [each.remedy for each in diagnostics if each.remedy is not None]
    is_negligible = prediction.pf < NEGLIGIBLE_PF
    probes = list(prediction.probes) if is_negligible or not prediction.is_too_wide else []
    # Where no failure is known, a dip towards it says more than a probe eight σ out.
    first = chain(remedies, probes) if is_negligible else chain(probes, remedies)
    informative = _most_informative(prediction)
    wishes = chain(
        first,
        _unrun_design_point(prediction),
        # Learning may stop after the next run, once no diagnostic is left.
        () if any(each.curable for each in diagnostics) else replicates,
        islice(informative, 1),
        replicates,
        _due_later(prediction, diagnostics, seed),
        informative,
        _scattered(prediction, seed),
    )
    return np.array(list(islice(_new_and_allowed(wishes, prediction), batch)))


def runs_due(prediction: Prediction, diagnostics: list[Diagnostic], seed: int) -> int:
    """How many runs the diagnostics need, if none of those runs brings a surprise."""
    points = [*prediction.probes, *missing_validation(prediction.system, seed)]
    points += [u for each in diagnostics for u in (each.remedy, *each.further) if u is not None]
    return max(len({tuple(u) for u in points}), -runs_beyond_least(prediction.system))


def _due_later(
    prediction: Prediction, diagnostics: list[Diagnostic], seed: int
) -> Iterator[np.ndarray]:
    """Runs that later rounds would ask for. A batch that has room for them saves those rounds."""
    for each in diagnostics:
        yield from each.further
    if not prediction.is_too_wide:
        yield from missing_validation(prediction.system, seed)


def _unrun_design_point(prediction: Prediction) -> Iterator[np.ndarray]:
    """In many variables the candidates form a shell, and only a run at its centre is free of the
    many slight curvatures."""
    system = prediction.system
    if system.view.dimension > SHELL_ABOVE and prediction.pf >= NEGLIGIBLE_PF:
        point = design_point(system, prediction.candidates)
        seen = system.view.at_standard(point[None]).standard
        if cdist(seen, system.runs.standard).min() > TUNING.near:
            yield point


def _most_informative(prediction: Prediction) -> Iterator[np.ndarray]:
    """Greedily, the candidate whose result removes the most misclassified probability.

    That probability shrinks in proportion to σ, and σ after a run does not depend on its result,
    so each choice can allow for the ones before it. A process counts where its margin governs.
    """
    candidates, open_ = prediction.candidates, _allowed(prediction.candidates.u, prediction)
    shares = prediction.spread.misclassified * candidates.shares()
    weights = dict(zip(candidates.processes, shares, strict=True))
    left = {process: process.correlation.copy() for process in weights if weights[process].any()}
    while left and open_.any():
        gains = sum(_gains(process, left[process], weights[process]) for process in left)
        best = np.where(open_, gains, -np.inf).argmax()
        yield candidates.u[best]
        open_[best] = False
        for process, covariance in left.items():
            variance = max(covariance[best, best], 0) + _noise(process)[best]
            covariance -= np.outer(
                covariance[best], covariance[best] * _use(process)[best] / variance
            )


def _gains(process: ProcessError, covariance: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For a run at each point, the weighted sum of the drops in this process's σ."""
    variance, counted = np.maximum(covariance.diagonal(), 0), np.flatnonzero(weights)
    removed = covariance[:, counted] ** 2 / (variance + _noise(process))[:, None]
    after = np.sqrt(np.maximum(variance[counted] - removed, 0))
    return _use(process) * ((np.sqrt(variance[counted]) - after) @ weights[counted])


def _noise(process: ProcessError) -> np.ndarray:
    return (process.piece.gp.noise_std / process.std) ** 2 + 1e-6


def _use(process: ProcessError) -> np.ndarray:
    return TUNING.unobserved_use + (1 - TUNING.unobserved_use) * process.observed


def _scattered(prediction: Prediction, seed: int) -> Iterator[np.ndarray]:
    """Without end, for when there are too few candidates to fill a batch."""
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
    clearance = np.maximum(TUNING.near / 4, distances[:, ~lost].min(axis=1, initial=1e9) / 2)
    clear = distances[:, lost].min(axis=1, initial=np.inf) > clearance
    return (
        clear
        & (distances.min(axis=1) > SAME_POINT)
        & (np.abs(u).max(axis=1) <= TUNING.farthest_run)
    )


def _new_and_allowed(wishes: Iterator[np.ndarray], prediction: Prediction) -> Iterator[np.ndarray]:
    chosen: list[np.ndarray] = []
    for u in wishes:
        if _allowed(u[None], prediction)[0] and not any(np.array_equal(u, v) for v in chosen):
            chosen.append(u)
            yield u
