"""The points whose failure is in doubt, and how each process's error bears on them."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.special import ndtr, stdtr

from reliability.events.importance_sample import WIDENING, Sample
from reliability.events.logic import Logic, combine
from reliability.events.system import System
from reliability.surrogates.responses.response import Band, Piece
from reliability.surrogates.responses.spaces import Points

POINTS = 400
EXTRA, EXTRA_REACH = 150, 5.0  # further points without a weight, which are only there to be run
VARIABLES_PER_DEGREE = 5
OUT_OF_DOUBT = 30.0  # standard deviations, beyond which a margin's sign is taken as known


@dataclass(frozen=True, eq=False)
class Source:
    """One process's error at the frontier's points."""

    response: str
    piece: Piece
    std: np.ndarray
    correlation: np.ndarray
    loadings: dict[int, np.ndarray]  # in each margin's error, by the margin's number
    shown: np.ndarray  # the chance that a run at the point shows this piece, and not another
    tail: "Source | None" = None  # the same for its far tail, which any run narrows

    def root(self) -> np.ndarray:
        """Unpivoted, so that two processes' paths can be made to go together point by point."""
        for jitter in 1e-4 * 4.0 ** np.arange(12):
            matrix = (self.correlation + jitter * np.eye(len(self.std))) / (1 + jitter)
            factor, failed = dpotrf(matrix, lower=True)
            if not failed:
                break
        return np.asarray(factor, dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Candidates:
    """A few of a sample's points, weighted to stand for all whose sign could change."""

    points: Points
    weights: np.ndarray
    index: np.ndarray  # the system's
    logic: Logic
    indices: dict[int, np.ndarray]  # each margin's
    sources: list[Source]  # those that could change the system's sign
    failing: float  # the probability that μ < 0

    @property
    def u(self) -> np.ndarray:
        return self.points.u

    def share_of(self, source: Source) -> np.ndarray:
        """Its weight in the error of the margin that decides at each point."""
        parts = (
            np.where(self.indices[n] == self.index, a**2, 0) for n, a in source.loadings.items()
        )
        return np.max(list(parts), axis=0)

    def pf(self, is_safe: np.ndarray) -> np.ndarray:
        """The probability of failure of each path, from a row of its signs at the points."""
        unchanged = self.failing - self.weights[self.index < 0].sum()
        return np.clip(unchanged + ~is_safe @ self.weights, 0, 1)


def heavy_tail(index: np.ndarray, dimension: int) -> np.ndarray:
    """The chance of the wrong sign if σ may itself be wrong: Student's t with four degrees.

    In many variables the error is a sum of many slight curvatures, so its tail is lighter.
    """
    if (freedom := dimension // VARIABLES_PER_DEGREE) > 4:
        return np.asarray(stdtr(freedom, -np.abs(index)))
    root = np.sqrt(4 + np.minimum(index**2, 1e100))
    short = 4 / (root * (root + np.abs(index)))
    return np.asarray(short**2 * (3 - short) / 4)


def find_candidates(system: System, sample: Sample, rng: np.random.Generator) -> Candidates:
    rows, weights = _resample(sample, system.view.dimension, rng)
    extra = _near_young_pieces(system, rng)
    points = system.view.at_standard(np.vstack([sample.u[rows], extra]))
    weights = np.append(weights, np.zeros(len(extra)))
    bands = system.bands(points)
    margin_predictions = system.margin_predictions(points, bands)
    indices = {number: each.index for number, each in margin_predictions.items()}
    index, sources = combine(system.limits.system, indices.__getitem__), []
    for name, band in bands.items():
        loadings: list[dict[int, np.ndarray]] = [{} for _ in band.means]
        for number, found in margin_predictions.items():
            matters = (np.abs(found.index) < OUT_OF_DOUBT) | (found.index == index)
            if name in found.loadings:
                holds = band.by_piece(-found.index * np.sign(found.loadings[name])).argmin(axis=0)
                for place in np.unique(holds[matters]):
                    loadings[place][number] = found.loadings[name] * (holds == place)
        sources += [
            _source(name, band, place, points, each) for place, each in enumerate(loadings) if each
        ]
    failing = float(sample.weights[sample.index < 0].sum())
    return Candidates(points, weights, index, system.limits.system, indices, sources, failing)


def _resample(
    sample: Sample, dimension: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """In proportion to weight × doubt, in strata of the index."""
    doubt = ndtr(-np.abs(sample.index) / WIDENING) + 2 * heavy_tail(sample.index, dimension)
    odds = sample.weights * doubt + 1e-300
    odds /= odds.sum()
    possible = np.flatnonzero(odds > 1e-12)
    order = possible[np.argsort(sample.index[possible])]
    places = (np.arange(POINTS) + rng.random()) / POINTS
    rows = np.unique(order[np.searchsorted(np.cumsum(odds[order])[:-1], places)])
    return rows, sample.weights[rows] / np.minimum(POINTS * odds[rows], 1)


def _near_young_pieces(system: System, rng: np.random.Generator) -> np.ndarray:
    """A piece with few runs is learned where it shows, which may be far from failure."""
    pieces = [p for n in system.used if len(found := system.responses[n].pieces) > 1 for p in found]
    young = [piece for piece in pieces if len(piece.rows) <= 2 * system.view.dimension + 2]
    if not young:
        return np.empty((0, system.inputs.dimension))
    rows = np.concatenate([rng.choice(piece.rows, -(-EXTRA // len(young))) for piece in young])
    runs = system.runs.u[rows] * rng.uniform(0.6, 1.1, (len(rows), 1))
    moved = runs + rng.uniform(0.3, 2, (len(rows), 1)) * rng.standard_normal(runs.shape)
    return np.clip(moved, -EXTRA_REACH, EXTRA_REACH)


def _source(
    name: str, band: Band, place: int, points: Points, loadings: dict[int, np.ndarray]
) -> Source:
    piece, std = band.response.pieces[place], band.stds[place]
    at, tail = piece.coordinates(points), None
    if piece.pinned:
        tail_std = piece.pinned(at)[1]
        pinned = _correlation(piece.pinned.covariance(at), tail_std)
        tail = Source(name, piece, tail_std, pinned, loadings, np.ones(len(std)))
    others = np.delete(band.by_piece(0), place, axis=0).min(axis=0, initial=np.inf)
    levels = np.array([-1.6, -1.0, -0.5, 0.0, 0.5, 1.0, 1.6])  # about evenly likely
    own = piece.warp.inverse(band.means[place] + levels[:, None] * std)
    correlation = _correlation(piece.gp.covariance(at), std)
    return Source(name, piece, std, correlation, loadings, np.mean(own < others, axis=0), tail)


def _correlation(covariance: np.ndarray, std: np.ndarray) -> np.ndarray:
    correlation = np.clip(covariance / np.outer(std, std), -1, 1)
    np.fill_diagonal(correlation, 1)
    return correlation
