"""The spread of pf over sample paths: as the processes state it, and empirically calibrated.

docs/theory/interval.md has the equations.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtr, stdtrit

from reliability.events.logic import combine
from reliability.events.system import System
from reliability.learning.candidates import Candidates, ProcessError, heavy_tail
from reliability.surrogates.kriging.likelihood import RADIUS_ABOVE
from reliability.surrogates.responses.response import Piece
from reliability.tuning import TUNING

PATHS = 2000


@dataclass(frozen=True, eq=False)
class Spread:
    """The first two have a value for each sample path, and the others for each candidate point."""

    posterior: np.ndarray  # pf
    calibrated: np.ndarray  # pf, with the errors widened
    error_ratios: np.ndarray  # the rms of the nearest runs' standardised leave-one-out errors
    misclassified: np.ndarray  # the probability that the point puts on the wrong side
    in_heavy_tail: np.ndarray  # the part of that which lies where the paths all call it safe


@dataclass(frozen=True, eq=False)
class Calibration:
    """Of one process, at each candidate point."""

    error_ratios: np.ndarray
    own: np.ndarray  # the factor on the process's own error
    common: np.ndarray  # the error that all points share, in its standard deviations
    freedom: float  # σ comes from these same few runs, so the errors follow Student's t


def path_spread(system: System, candidates: Candidates, rng: np.random.Generator) -> Spread:
    found = [_calibration(system, candidates, process) for process in candidates.processes]
    shares = candidates.shares()

    def governing(values: list[np.ndarray]) -> np.ndarray:
        return np.sqrt(np.sum(shares * np.reshape(values, shares.shape) ** 2, axis=0))

    own = np.maximum(governing([each.own for each in found]), 1)
    index = candidates.index / np.hypot(own, governing([each.common for each in found]))
    remote = [candidates.indices[n] == candidates.index for n in _remote(system, candidates)]
    is_far = (index > TUNING.heavy_tail_from) & ~np.any(remote, axis=0)
    tail = candidates.weights * np.where(is_far, heavy_tail(index, system.view.dimension), 0)
    misclassified = candidates.weights * ndtr(-np.abs(index)) + tail + 1e-300
    posterior, calibrated = _path_pfs(system, candidates, found, rng)
    ratios = governing([each.error_ratios for each in found])
    return Spread(posterior, calibrated, ratios, misclassified, tail)


def largest_level(system: System, candidates: Candidates, weights: np.ndarray) -> float:
    """The 97.5% quantile of the calibrated error in σ, as if it were the same at all points."""
    found = (_calibration(system, candidates, process) for process in candidates.processes)
    levels = (
        stdtrit(each.freedom, 0.975)
        * np.sqrt(np.average(each.own**2 + each.common**2, weights=weights))
        for each in found
    )
    return float(max(levels, default=TUNING.confidence))


def linear_error(system: System, candidates: Candidates, slopes: np.ndarray) -> float:
    """The 97.5% quantile of Σ slope · error, for the calibrated errors in σ of one margin."""
    squares = 0.0
    for process in candidates.processes:
        each, (loadings,) = _calibration(system, candidates, process), process.loadings.values()
        own, common = slopes * np.abs(loadings) * [each.own, each.common]
        variance = max(own @ process.correlation @ own, 0) + common.sum() ** 2
        squares += stdtrit(each.freedom, 0.975) ** 2 * variance
    return float(np.sqrt(squares))


def _calibration(system: System, candidates: Candidates, process: ProcessError) -> Calibration:
    """One scale of σ fits a whole piece, so it is too small at a kink. The nearest runs show it."""
    piece, ones = process.piece, np.ones(len(candidates.index))
    if not len(piece.rows):
        return Calibration(ones, ones, TUNING.common_error * ones, TUNING.least_freedom)
    distances = system.squares_to_runs(candidates.points.standard)[:, piece.rows]
    nearest = np.argsort(distances, axis=1)[:, : TUNING.local_runs]
    scores = system.scores[process.response][piece.rows][nearest]
    ratios = np.linalg.norm(scores, axis=1) / np.sqrt(max(nearest.shape[1], 1))
    d = system.whole.view.dimension
    spare, own, common = max(len(piece.rows) - d - 1, 1), np.maximum(ratios, 1), TUNING.common_error
    if system.surrogate.is_selected:
        own = own * selection_bias(piece, d, spare)
        # A path's errors cancel along the surface, but a real model's often share a sign. More
        # runs would reveal such an error, unless it lies in one sharp bend.
        if len(system.responses[process.response].pieces) == 1 and piece.gp.kernel != "matern32":
            common = min(common, TUNING.common_error_decay / spare**0.5)
    return Calibration(ratios, own, common * own, max(spare, TUNING.least_freedom))


def selection_bias(piece: Piece, d: int, spare: int) -> float:
    """Whatever was chosen to suit the runs reduces both σ and their leave-one-out errors."""
    lengths = min(d, RADIUS_ABOVE)  # the prior ties more of them together
    count = min(lengths / 2, spare / 4) + (piece.warp.kind != "none")
    count = TUNING.selection_bias * (count + 1.5 * d * (piece.rotation is not None))
    return float(np.sqrt((spare + count) / max(spare - count, spare / 3)))


def _remote(system: System, candidates: Candidates) -> Iterator[int]:
    """The margins that no run has brought anywhere near failure, for all that they vary."""
    for number in candidates.indices:
        if system.has_values_for(margin := system.limits.margins[number]):
            with np.errstate(all="ignore"):
                seen = margin(system.x, system.values)
            seen = seen[np.isfinite(seen) & ~system.has_jumped]
            if len(seen) and seen.min() > TUNING.remote_margin * np.ptp(seen):
                yield number


def _path_pfs(
    system: System, candidates: Candidates, found: list[Calibration], rng: np.random.Generator
) -> Iterator[np.ndarray]:
    uniform, shared = rng.random((PATHS, 1)), rng.standard_normal((PATHS, 1), dtype=np.float32)
    posterior, calibrated = dict[int, np.ndarray](), dict[int, np.ndarray]()
    paths = _errors(system, candidates, rng)
    for process, each, errors in zip(candidates.processes, found, paths, strict=True):
        scales = np.sqrt(each.freedom / chdtri(each.freedom, uniform)).astype(np.float32)
        for n, loading in process.loadings.items():
            parts = loading, loading * each.own, np.minimum(loading**2, 1) * each.common
            plain, own, common = (part.astype(np.float32) for part in parts)
            posterior[n] = posterior.get(n, 0) + plain * errors
            calibrated[n] = calibrated.get(n, 0) + scales * (own * errors + common * shared)
    shape = PATHS, len(candidates.index)
    for moved in (posterior, calibrated):
        is_safe = {
            n: moved.get(n, 0) >= -index.astype(np.float32)
            for n, index in candidates.indices.items()
        }
        yield candidates.pf(np.broadcast_to(combine(candidates.logic, is_safe.__getitem__), shape))


def _errors(
    system: System, candidates: Candidates, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Each process's (path − μ)/σ at the points, with a row for each path.

    The same runs made every response, so their paths are drawn from correlated normals.
    """
    names = tuple(dict.fromkeys(process.response for process in candidates.processes))
    values, vectors = np.linalg.eigh(system.correlation(names))
    mixing = (vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T).astype(np.float32)
    normals = rng.standard_normal((len(names), PATHS // 2, len(candidates.index)), dtype=np.float32)
    seen: list[str] = []
    for process in candidates.processes:
        mixed = np.tensordot(mixing[names.index(process.response)], normals, axes=1)
        # A response's pieces have no run in common, so each takes the paths in another order.
        half = np.roll(mixed, seen.count(process.response), axis=0) @ process.root().T
        seen.append(process.response)
        yield np.vstack([half, -half])
