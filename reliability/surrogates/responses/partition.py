"""Which runs belong to which smooth piece, where a response is the least of several.

Its likelihood is that of each piece's own runs, times the chance that the piece lies above the
others. Pieces are split, and runs moved between them, while that rises by enough.
"""

from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from reliability.surrogates.responses.censoring import log_chance
from reliability.surrogates.responses.full_search import finished
from reliability.surrogates.responses.smooth import Runs, Smooth, sketches
from reliability.surrogates.responses.splits import affinity, splits
from reliability.tuning import TUNING

MOVES = 4


@dataclass(frozen=True, eq=False)
class Partition:
    pieces: list[Smooth]
    cost: float


@dataclass(frozen=True, eq=False)
class PartitionSearch:
    runs: Runs
    rng: np.random.Generator
    _sketches: dict[bytes, tuple[list[Smooth], float]] = field(default_factory=dict)

    def sketched(self, to_beat: float) -> Partition:
        """The best partition found, with its pieces only sketched."""
        best = self._partition([np.arange(len(self.runs.y))])
        tried: set[Smooth] = set()
        while len(best.pieces) < TUNING.most_pieces:
            fresh = [piece for piece in best.pieces if piece not in tried]
            guesses = sorted(self._splits(best, fresh), key=lambda each: each.cost)
            tried.update(fresh)
            hopeless = min(best.cost, to_beat) + TUNING.hopeless_split + len(self.runs.y) / 2
            hopeful = [each for each in guesses[: TUNING.refined_splits] if each.cost < hopeless]
            found = min(map(self._refined, hopeful), key=lambda each: each.cost, default=best)
            if found.cost >= best.cost:
                break
            best = found
        return self._merged(best)

    def finish(self, sketched: Partition) -> Partition:
        """With each piece's hyperparameters searched."""
        pieces = [self._finished(piece.rows) for piece in sketched.pieces]
        return Partition(pieces, sum(map(_cost, pieces)))

    def with_shared_pole(self, found: Partition) -> tuple["PartitionSearch", Partition]:
        """Pieces often share a limit, which only the one with the most runs can find."""
        warp = max(found.pieces, key=lambda piece: len(piece.rows)).warp
        if self.runs.natural_pole is not None or warp.kind != "log" or warp.scale > 0:
            return self, found
        search = PartitionSearch(replace(self.runs, natural_pole=-warp.scale), self.rng)
        shared = search._refined(search._partition([piece.rows for piece in found.pieces]))
        return (search, shared) if shared.cost < found.cost else (self, found)

    def _finished(self, rows: np.ndarray) -> Smooth:
        """The search sees only the piece's own runs, and may end where the others rule it out."""
        found = self._sketch(rows)[0]
        return min(finished(found), found[0], key=_cost)

    def _splits(self, whole: Partition, pieces: list[Smooth]) -> list[Partition]:
        most, found = TUNING.most_pieces - max(len(whole.pieces) - 1, 1), {}
        for piece in pieces:
            others = [each.rows for each in whole.pieces if each is not piece]
            is_splittable = len(piece.rows) > 2 and np.ptp(self.runs.y[piece.rows]) > 0
            for labels in splits(piece, most, self.rng) if is_splittable else ():
                parts = [piece.rows[labels == label] for label in np.unique(labels)]
                if len(parts) > 1:
                    guess = self._partition(others + parts)
                    found[guess.cost] = guess
        return list(found.values())

    def _refined(self, start: Partition) -> Partition:
        best = latest = start
        for _ in range(MOVES):
            previous, latest = latest, self._partition(_sorted(latest.pieces))
            best = min(best, latest, key=lambda each: each.cost)
            if latest.cost == previous.cost or latest.cost > best.cost + TUNING.hopeless_split:
                break
        return best

    def _merged(self, start: Partition) -> Partition:
        groups, found = [piece.rows for piece in start.pieces], [start]
        for a, b in combinations(range(len(groups)), 2) if len(groups) > 2 else ():
            rest = [rows for number, rows in enumerate(groups) if number not in (a, b)]
            found.append(self._partition([*rest, np.union1d(groups[a], groups[b])]))
        best = min(found, key=lambda each: each.cost)
        return start if best is start else self._merged(self._refined(best))

    def _partition(self, groups: list[np.ndarray]) -> Partition:
        found = [self._sketch(rows) for rows in sorted(groups, key=lambda rows: rows[0])]
        return Partition([each[0] for each, _ in found], sum(cost for _, cost in found))

    def _sketch(self, rows: np.ndarray) -> tuple[list[Smooth], float]:
        if rows.tobytes() not in self._sketches:
            found = sketches(self.runs, rows)
            self._sketches[rows.tobytes()] = found, _cost(found[0])
        return self._sketches[rows.tobytes()]


def _cost(piece: Smooth) -> float:
    return piece.cost + TUNING.piece_evidence - log_chance(piece.gp, *piece.lower_bounds)


def _sorted(pieces: list[Smooth]) -> list[np.ndarray]:
    """The runs of each piece, if each run goes to the piece that predicts it best."""
    labels = np.argmax([_affinities(piece) for piece in pieces], axis=0)
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _affinities(piece: Smooth) -> np.ndarray:
    mean, std = piece.gp(piece.x)
    std = np.hypot(std, piece.gp.noise_std)
    mean[piece.rows], std[piece.rows] = piece.gp.leave_one_out()
    is_in_range = np.isfinite(piece.warped)
    z = np.where(is_in_range, piece.warped, 0.0)
    with np.errstate(all="ignore"):
        odds = affinity((mean - z) / std, std) + piece.warp.log_slope(z)
    return np.where(is_in_range & ~np.isnan(odds), odds, -np.inf)
