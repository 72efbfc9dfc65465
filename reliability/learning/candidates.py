"""The points whose sign is uncertain, and how each process's error bears on them."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.special import log_ndtr, ndtr, stdtr

from reliability.events.importance_sample import Sample
from reliability.events.logic import Logic, combine
from reliability.events.system import System
from reliability.surrogates.responses.response import Band, Piece
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING

POINTS = 400
VARIABLES_PER_DEGREE = 5
SIGN_IS_KNOWN = 30.0  # standard deviations from 0, beyond which a margin's error is left out


@dataclass(frozen=True, eq=False)
class ProcessError:
    """The error of one Gaussian process at the candidate points."""

    response: str
    piece: Piece
    std: np.ndarray
    correlation: np.ndarray
    loadings: dict[int, np.ndarray]  # in each margin's error, by the margin's number
    observed: np.ndarray  # the share of its variance at the point that a run there would remove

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
    processes: list[ProcessError]  # those that could change the system's sign
    failing: float  # the probability that μ < 0
    rows: np.ndarray  # in the sample

    @property
    def u(self) -> np.ndarray:
        return self.points.u

    def shares(self) -> np.ndarray:
        """A row for each process: its share of the error of the margin that governs each point."""
        found = np.zeros((len(self.processes), len(self.index)))
        for row, process in zip(found, self.processes, strict=True):
            for number, loading in process.loadings.items():
                np.maximum(row, loading**2 * (self.indices[number] == self.index), out=row)
        return np.asarray(found / np.maximum(found.sum(axis=0), 1e-300))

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
    points = system.view.at_standard(sample.u[rows])
    bands = system.bands(points)
    margins = system.margin_predictions(points, bands)
    indices = {number: each.index for number, each in margins.items()}
    index, processes = combine(system.limits.system, indices.__getitem__), []
    for name, band in bands.items():
        loadings: list[dict[int, np.ndarray]] = [{} for _ in band.means]
        for number, found in margins.items():
            matters = (np.abs(found.index) < SIGN_IS_KNOWN) | (found.index == index)
            if name in found.loadings:
                governs = band.by_piece(-found.index * np.sign(found.loadings[name])).argmin(axis=0)
                for place in np.unique(governs[matters]):
                    loadings[place][number] = found.loadings[name] * (governs == place)
        processes += [
            _error(name, band, place, points, each, name in system.values)
            for place, each in enumerate(loadings)
            if each
        ]
    failing = float(sample.weights[sample.index < 0].sum())
    logic = system.limits.system
    return Candidates(points, weights, index, logic, indices, processes, failing, rows)


def _resample(
    sample: Sample, dimension: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """In proportion to the weight times the chance of the wrong sign, in strata of the index."""
    wrong = ndtr(-np.abs(sample.index) / TUNING.confidence)
    odds = sample.weights * (wrong + 2 * heavy_tail(sample.index, dimension)) + 1e-300
    odds /= odds.sum()
    possible = np.flatnonzero(odds > 1e-12)
    order = possible[np.argsort(sample.index[possible])]
    places = (np.arange(POINTS) + rng.random()) / POINTS
    rows = np.unique(order[np.searchsorted(np.cumsum(odds[order])[:-1], places)])
    return rows, sample.weights[rows] / np.minimum(POINTS * odds[rows], 1)


def _error(
    name: str,
    band: Band,
    place: int,
    points: Points,
    loadings: dict[int, np.ndarray],
    has_values: bool,
) -> ProcessError:
    piece, std = band.response.pieces[place], band.stds[place]
    correlation = piece.gp.covariance(piece.coordinates(points)) / np.outer(std, std)
    np.fill_diagonal(correlation, 1)
    observed = band.chance_to_govern(place) if has_values else _sign_tells(band.index())
    return ProcessError(name, piece, std, np.clip(correlation, -1, 1), loadings, observed)


def _sign_tells(index: np.ndarray) -> np.ndarray:
    """The share of a normal variable's variance that its sign removes, on average."""
    z = np.minimum(np.abs(index), SIGN_IS_KNOWN)
    return np.asarray(np.exp(-(z**2) - log_ndtr(z) - log_ndtr(-z)) / (2 * np.pi))
