"""How far pf may lie from its estimate: as the processes believe, and as experience suggests."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, ndtr

from reliability.events.logic import combine
from reliability.events.system import System
from reliability.learning.candidates import Candidates, Source, heavy_tail
from reliability.surrogates.kriging.kernels import squared_distances
from reliability.surrogates.kriging.likelihood import RADIUS_ABOVE

PATHS = 2000
NEIGHBOURS = 4  # runs whose leave-one-out errors can show σ too small at a point
WIDE_NEIGHBOURS = 10  # it takes more to show σ too large
LEAST_FREEDOM = 3
# A sample path's errors cancel along the surface. A real model's often share a sign, as where a
# smooth fit cuts every corner. So this much of σ is added as one error common to all points.
SHARED_ERROR = 0.65
SHARED_PER_SCORE = 1.5  # but no more than this times the leave-one-out errors nearby
SHARED_BY_RUNS = 1.1  # nor this over the root of the spare runs, which would have shown it
RBF_WIDENING, RBF_THINNING = 1.3, 3  # its σ, the least of all, rests on the few roughest terms
MOST_REACH = 2.5
LUCK = 0.04  # over the spare runs
FAR = 3.0  # standard deviations, beyond which the paths no longer speak for a point


@dataclass(frozen=True, eq=False)
class Spread:
    believed: np.ndarray  # pf over the processes' own sample paths
    plausible: np.ndarray  # pf over those paths, widened for what a process cannot know
    error_ratios: np.ndarray  # the rms of the leave-one-out scores around each frontier point
    doubt: np.ndarray  # the probability that each frontier point puts on the wrong side
    far_doubt: np.ndarray  # the same where the paths call it safe, by a heavier tail than theirs


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a process's nearest runs say of its σ at each point."""

    ratios: np.ndarray
    own: np.ndarray
    shared: np.ndarray
    freedom: float  # σ comes from these same few runs, so the errors follow Student's t
    luck: float  # the std of log pf, for a form that fits its few runs only by chance


def path_spread(system: System, candidates: Candidates, rng: np.random.Generator) -> Spread:
    """One scale of σ fits a whole piece, so it is too small at a kink and too large elsewhere.

    The nearest runs' leave-one-out errors correct it, though never to below the paths' own spread.
    """
    records = [_record(system, candidates, source) for source in candidates.sources]
    shares = np.reshape(
        [candidates.share_of(source) for source in candidates.sources], (-1, len(candidates.index))
    )
    shares = shares / np.maximum(shares.sum(axis=0), 1e-300)

    def deciding(values: list[np.ndarray], least: float = 0.0) -> np.ndarray:
        return np.maximum(
            np.sqrt(np.sum(shares * np.reshape(values, shares.shape) ** 2, axis=0)), least
        )

    own, shared = deciding([r.own for r in records], 1.0), deciding([r.shared for r in records])
    index = candidates.index / np.hypot(own, shared)
    remote = [
        candidates.indices[n] == candidates.index for n in system.remote if n in candidates.indices
    ]
    is_far = (index > FAR) & ~np.any(remote, axis=0)
    far = candidates.weights * np.where(is_far, heavy_tail(index, system.view.dimension), 0)
    doubt = candidates.weights * ndtr(-np.abs(index)) + far + 1e-300
    believed, plausible = _path_pfs(system, candidates, records, rng)
    by_luck = np.average(deciding([np.full(len(own), r.luck) for r in records]), weights=doubt)
    plausible = plausible * np.exp(by_luck * rng.standard_normal(PATHS))
    return Spread(believed, plausible, deciding([r.ratios for r in records]), doubt, far)


def _record(system: System, candidates: Candidates, source: Source) -> Calibration:
    rows = source.piece.rows
    if not len(rows):
        ones = np.ones(len(candidates.index))
        return Calibration(ones, ones, SHARED_ERROR * ones, LEAST_FREEDOM, 0.0)
    distances = system.squares_to_runs(candidates.points.standard)[:, rows]
    nearby = system.scores[source.response][rows][
        np.argsort(distances, axis=1)[:, :WIDE_NEIGHBOURS]
    ]
    ratios = _rms(nearby[:, :NEIGHBOURS])
    d, piece = system.whole.view.dimension, source.piece
    spare, is_selected = max(len(rows) - d - 1, 1), system.surrogate.is_selected
    is_rbf = piece.gp.kernel == "rbf" and is_selected
    # Whatever was chosen to suit the runs flatters both σ and their leave-one-out errors.
    lengths = min(d, RADIUS_ABOVE)  # more of them are held ever closer together
    chosen = (
        (piece.warp.kind != "none")
        + min(lengths / 2, spare / 4)
        + 1.5 * d * (piece.rotation is not None)
    )
    selection_bias = (
        np.sqrt((spare + chosen) / max(spare - chosen, spare / 3)) if is_selected else 1
    )
    own = np.maximum(ratios, 1) * selection_bias * (RBF_WIDENING if is_rbf else 1)
    has_pieces = len(system.responses[source.response].pieces) > 1
    if has_pieces:
        own = own * np.where(candidates.index < 0, _reach(system.runs.standard[rows], distances), 1)
    # More runs do not thin out an error that sits in one sharp bend.
    has_bends = has_pieces or piece.gp.kernel == "matern32"
    most = min(
        SHARED_ERROR, SHARED_BY_RUNS / spare**0.5 if is_selected and not has_bends else np.inf
    )
    shared = np.minimum(most * own, SHARED_PER_SCORE * np.maximum(ratios, _rms(nearby)))
    freedom = max(spare / (RBF_THINNING if is_rbf else 1), LEAST_FREEDOM)
    return Calibration(ratios, own, shared, freedom, LUCK / max(spare, 3) if is_selected else 0.0)


def _reach(runs: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """How much farther each point lies from a piece's runs than they do from each other.

    Leave-one-out errors vouch for σ only that far. On the safe side, the heavy tail allows for it.
    """
    apart = np.sort(squared_distances(runs, runs), axis=1)[:, min(len(runs) - 1, 1)]
    return np.clip(np.sqrt(squares.min(axis=1) / max(np.median(apart), 1e-12)), 1, MOST_REACH)


def _path_pfs(
    system: System, candidates: Candidates, records: list[Calibration], rng: np.random.Generator
) -> Iterator[np.ndarray]:
    luck, common = rng.random((PATHS, 1)), rng.standard_normal((PATHS, 1), dtype=np.float32)
    believed, plausible = dict[int, np.ndarray](), dict[int, np.ndarray]()
    paths = _errors(system, candidates, rng)
    for source, record, errors in zip(candidates.sources, records, paths, strict=True):
        scales = np.sqrt(record.freedom / chdtri(record.freedom, luck)).astype(np.float32)
        for number, loading in source.loadings.items():
            parts = loading, loading * record.own, np.minimum(loading**2, 1) * record.shared
            plain, own, shared = (part.astype(np.float32) for part in parts)
            believed[number] = believed.get(number, 0) + plain * errors
            plausible[number] = plausible.get(number, 0) + scales * (own * errors + shared * common)
    shape = PATHS, len(candidates.index)
    for moved in (believed, plausible):
        is_safe = {
            n: moved.get(n, 0) >= -index.astype(np.float32)
            for n, index in candidates.indices.items()
        }
        yield candidates.pf(np.broadcast_to(combine(candidates.logic, is_safe.__getitem__), shape))


def _errors(
    system: System, candidates: Candidates, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Each source's (path − μ)/σ at the points, a row for each path.

    The same runs made every response, so their paths are drawn from correlated normals.
    """
    names = tuple(dict.fromkeys(source.response for source in candidates.sources))
    values, vectors = np.linalg.eigh(system.correlation(names))
    mixing = (vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T).astype(np.float32)
    normals = rng.standard_normal((len(names), PATHS // 2, len(candidates.index)), dtype=np.float32)
    seen: list[str] = []
    for source in candidates.sources:
        mixed = np.tensordot(mixing[names.index(source.response)], normals, axes=1)
        # A response's pieces have no run in common, so each takes the paths in another order.
        half = np.roll(mixed, seen.count(source.response), axis=0) @ source.root().T
        seen.append(source.response)
        yield np.vstack([half, -half])


def _rms(rows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(rows**2, axis=1))
