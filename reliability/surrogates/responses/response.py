"""A fitted response, and what it predicts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.spaces import Points
from reliability.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Piece:
    """A process over `space`, with its values passed through `warp`.

    Its first rows are the runs in `rows`. Any others stand in for what it is known not to reach.
    """

    gp: GaussianProcess
    space: str
    warp: Warp
    rows: np.ndarray
    pinned: GaussianProcess | None = None  # as if every run observed it; only its std is used
    rotation: np.ndarray | None = None  # from the space's axes to the process's own

    def coordinates(self, points: Points) -> np.ndarray:
        at = points.in_space(self.space)
        return at if self.rotation is None else at @ self.rotation

    def predict(self, points: Points, with_noise: bool) -> tuple[np.ndarray, ...]:
        """The mean, the std, and the std of the lower tail.

        A piece cannot dip below a run that another piece governs, which no normal distribution can
        say. So its lower tail shrinks to the share of its variance that would be left if every run
        had observed it.
        """
        at, noise = self.coordinates(points), with_noise * self.gp.noise_std
        mean, std = self.gp(at)
        tail = np.minimum(self.pinned(at)[1], std) ** 2 / std if self.pinned else std
        return (mean, np.hypot(std, noise), np.hypot(tail, noise)) if noise else (mean, std, tail)

    def scores(self) -> np.ndarray:
        """Each of its runs' leave-one-out error, over the std that the other rows claim."""
        predicted, claimed = self.gp.leave_one_out()
        return ((self.gp.y - predicted) / claimed)[: len(self.rows)]


@dataclass(frozen=True, eq=False)
class Response:
    """offset + sign · the least of the pieces. With a sign of −1, the largest value governs."""

    pieces: tuple[Piece, ...]
    offset: float = 0.0
    sign: float = 1.0
    step: float = 0.0  # to which the runs are rounded. This is the response before that.

    def band(self, points: Points, with_noise: bool = False) -> "Band":
        found = zip(*(piece.predict(points, with_noise) for piece in self.pieces), strict=True)
        return Band(self, *map(np.array, found))

    def scores(self, runs: int) -> np.ndarray:
        """The pieces' scores by run, signed as the response is; 0 for a run in no piece."""
        scores = np.zeros(runs)
        for piece in self.pieces:
            scores[piece.rows] = self.sign * piece.scores()
        return scores

    def left_out(self, points: Points) -> "Band":
        """At the runs, each as the other runs predict it."""
        band = self.band(points)
        for number, piece in enumerate(self.pieces):
            own = (each[: len(piece.rows)] for each in piece.gp.leave_one_out())
            band.means[number, piece.rows], band.stds[number, piece.rows] = own
            band.tails[number, piece.rows] = band.stds[number, piece.rows]
        return band


@dataclass(frozen=True, eq=False)
class Band:
    """A response's prediction at some points: a row for each piece, in the piece's own terms."""

    response: Response
    means: np.ndarray
    stds: np.ndarray
    tails: np.ndarray

    def __getitem__(self, rows: np.ndarray | slice) -> "Band":
        return Band(self.response, self.means[:, rows], self.stds[:, rows], self.tails[:, rows])

    def at(self, level: np.ndarray | float) -> np.ndarray:
        """The response if its error is `level` standard deviations."""
        return self.response.offset + self.response.sign * self.by_piece(level).min(axis=0)

    def by_piece(self, level: np.ndarray | float) -> np.ndarray:
        own = self.response.sign * level
        warped = self.means + own * self.stds
        if self.response.pieces[0].pinned:
            warped += np.minimum(own + TUNING.censored_tail_from, 0) * (self.tails - self.stds)
        pairs = zip(self.response.pieces, warped, strict=True)
        return np.array([piece.warp.inverse(z) for piece, z in pairs])

    def chance_to_govern(self, place: int) -> np.ndarray:
        """The probability that this piece lies below the means of the others."""
        others = np.delete(self.by_piece(0), place, axis=0).min(axis=0, initial=np.inf)
        with np.errstate(all="ignore"):
            warped = self.response.pieces[place].warp(others)
            chance = ndtr((warped - self.means[place]) / self.stds[place])
        return np.where(np.isfinite(warped), chance, others > 0)  # or else beyond the warp's pole

    def index(self) -> np.ndarray:
        """Minus the level at which a response without an offset is 0."""
        each, beyond = self.means / self.stds, self.means - TUNING.censored_tail_from * self.stds
        if self.response.pieces[0].pinned:
            each = np.where(beyond > 0, TUNING.censored_tail_from + beyond / self.tails, each)
        return np.asarray(self.response.sign * each.min(axis=0))
