"""The surrogate of a whole system: its responses, and the limits that judge them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliability.events import storage
from reliability.events.balance import balanced
from reliability.events.limits import Limits, Margin
from reliability.events.logic import Logic, combine, leaves
from reliability.events.margin_prediction import MarginPrediction, predict_margin
from reliability.events.names import jump_of
from reliability.inputs.joint import Inputs
from reliability.surrogates.kriging.gaussian_process import GaussianProcess, Gradient, as_points
from reliability.surrogates.kriging.kernels import spread_of, squared_distances
from reliability.surrogates.kriging.surrogate import Surrogate
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.predictors import StandardPredictor, differenced, standard_predictor
from reliability.surrogates.protocol import LimitStateSurrogate
from reliability.surrogates.responses.response import Band, Piece, Response
from reliability.surrogates.responses.spaces import Points, View

NEIGHBOURING = 2.0  # the distance of another design, within which its runs vouch for this one
SCORE_CAP = 2.0  # so that one bad run does not decide a correlation


@dataclass(frozen=True, eq=False)
class System:
    """A callable from physical points to the (mean, std) of the system's margin.

    mean/std is the index of the margin that decides, so it depends on no mode's units. `x` and
    `values` are all the runs as they were given: NaN is no result, and −inf a collapse.
    """

    view: View
    limits: Limits
    responses: dict[str, Response]
    x: np.ndarray
    values: dict[str, np.ndarray]
    plain: Surrogate | None = None  # if it is one process on the limit state, as in the paper

    @classmethod
    def of(cls, surrogate: "Surrogate | System", limits: Limits | None = None) -> "System":
        """`limits` name the one margin of a plain fit."""
        if isinstance(surrogate, System):
            return surrogate
        view = View(surrogate.inputs, tuple(range(surrogate.inputs.dimension)))
        limits = limits or Limits.of_margins()
        name = limits.responses[0]
        responses, values = {name: as_response(surrogate)}, {name: surrogate.y}
        return cls(view, limits, responses, surrogate.x, values, surrogate)

    @property
    def inputs(self) -> Inputs:
        return self.view.inputs

    @property
    def whole(self) -> "System":
        """As it was fitted: over all designs, if this is only one of them."""
        return self

    @property
    def design(self) -> np.ndarray:
        """The last columns of the whole, which are fixed here."""
        return np.empty(0)

    @cached_property
    def design_distances(self) -> np.ndarray:
        """From each run's design to this one. Up to 1 is close."""
        return np.zeros(len(self.x))

    @cached_property
    def is_of_nearby_design(self) -> np.ndarray:
        """Whether each run says enough of this design to count in a check."""
        return self.design_distances <= NEIGHBOURING

    def squares_to_runs(self, standard: np.ndarray) -> np.ndarray:
        """Squared distances from points of this design, a column for each run."""
        return squared_distances(standard, self.runs.standard) + self.design_distances**2

    @property
    def surrogate(self) -> LimitStateSurrogate:
        """Of the system's margin."""
        return self.plain or CombinedResponses(self)

    def __call__(self, x: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        return self.surrogate(x)

    @property
    def standard(self) -> StandardPredictor:
        return standard_predictor(self.surrogate, self.inputs)

    def balanced_mean(self) -> Callable[[np.ndarray], np.ndarray]:
        """A function with the mean's sign, for a search that depends on no mode's units."""

        def margins(x: np.ndarray) -> dict[int, np.ndarray]:
            centres = {n: band.at(0) for n, band in self.bands(self.view.at_physical(x)).items()}
            return {n: self.limits.margins[n](x, centres) for n in leaves(self.limits.system)}

        return balanced(self.limits.system, margins, self.inputs)

    def only(self, logic: Logic) -> "System":
        """With this part of it as the whole: one mode, or one margin."""
        part = replace(self, limits=replace(self.limits, system=logic))
        vars(part).update(scores=self.scores, runs=self.runs)
        return part

    def predict(self, points: Points, with_noise: bool = False) -> tuple[np.ndarray, np.ndarray]:
        return self.combined(self.margin_predictions(points, self.bands(points, with_noise)))

    def index(self, points: Points, with_noise: bool = False) -> np.ndarray:
        found = self.margin_predictions(points, self.bands(points, with_noise))
        return combine(self.limits.system, lambda number: found[number].index)

    def bands(self, points: Points, with_noise: bool = False) -> dict[str, Band]:
        return {name: self.responses[name].band(points, with_noise) for name in self.used}

    def margin_predictions(
        self, points: Points, bands: Mapping[str, Band] | None = None
    ) -> dict[int, MarginPrediction]:
        """By the number of each margin in the system."""
        bands = self.bands(points) if bands is None else bands
        margins = {number: self.limits.margins[number] for number in leaves(self.limits.system)}
        return {
            number: predict_margin(margin, points, bands, self.correlation(margin.responses))
            for number, margin in margins.items()
        }

    def correlation(self, names: tuple[str, ...]) -> np.ndarray:
        """Of these responses' errors, from their leave-one-out errors at the same runs.

        A few runs show some correlation by chance, so a weak one counts for half.
        """
        if len(names) < 2:
            return np.eye(len(names))
        scores = np.clip([self.scores[name] for name in names], -SCORE_CAP, SCORE_CAP)
        scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-150)
        found = scores @ scores.T
        np.fill_diagonal(found, 1)
        return found * (1 + found**2) / 2

    @cached_property
    def used(self) -> tuple[str, ...]:
        margins = (self.limits.margins[number] for number in leaves(self.limits.system))
        return tuple(dict.fromkeys(name for margin in margins for name in margin.responses))

    @cached_property
    def scores(self) -> dict[str, np.ndarray]:
        return {name: each.scores(len(self.x)) for name, each in self.responses.items()}

    @cached_property
    def runs(self) -> Points:
        return self.view.at_physical(self.x)

    @cached_property
    def y(self) -> np.ndarray:
        """The system's margin in each run."""
        return self.margins_at(self.x)

    def with_others_at(self, u: np.ndarray) -> np.ndarray:
        """The runs' points, with the variables that do not reach the model as they are at u."""
        x, reach = (
            np.repeat(self.view.at_standard(u[None]).x, len(self.x), axis=0),
            list(self.view.reach),
        )
        x[:, reach] = self.x[:, reach]
        return x

    def has_values_for(self, margin: Margin) -> bool:
        """The runs give only a sign for the margin of a collapse."""
        return set(margin.responses) <= set(self.values)

    def margins_at(self, x: np.ndarray) -> np.ndarray:
        """With each run's responses, at these values of the variables."""
        given = np.array(list(self.values.values()))

        def value_of(number: int) -> np.ndarray:
            margin = self.limits.margins[number]
            if not self.has_values_for(margin):  # a collapse, which shows below
                return np.full(len(x), np.inf)
            return margin(x, self.values)

        with np.errstate(all="ignore"):
            y = combine(self.limits.system, value_of)
        return np.where(np.isneginf(given).all(axis=0), -np.inf, y)

    @cached_property
    def fitted_rows(self) -> np.ndarray:
        pieces = (piece for response in self.responses.values() for piece in response.pieces)
        return np.unique(np.concatenate([piece.rows for piece in pieces]))

    @cached_property
    def has_jumped(self) -> np.ndarray:
        """Whether each run lies beyond a jump, where the surrogate predicts only that it fails."""
        found = np.zeros(len(self.x), dtype=bool)
        for name, y in self.values.items():
            if jump_of(name) in self.responses:
                (piece,) = self.responses[jump_of(name)].pieces
                found |= np.isfinite(y) & (piece.gp(piece.coordinates(self.whole.runs))[0] < 0)
        return found

    @cached_property
    def left_out(self) -> np.ndarray:
        """Whether each run has told the surrogate nothing."""
        if len(self.responses) > len(self.values):  # a collapse has a process of its own
            return np.isnan(self.y)
        return ~np.isfinite(self.y) & ~np.isin(np.arange(len(self.x)), self.fitted_rows)

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.surrogate.leave_one_out()

    @cached_property
    def leading(self) -> Piece:
        """The process with the most runs, of the first response."""
        return max(next(iter(self.responses.values())).pieces, key=lambda piece: len(piece.rows))

    @property
    def gp(self) -> GaussianProcess:
        return self.leading.gp

    @property
    def space(self) -> str:
        return self.leading.space

    @property
    def warp(self) -> Warp:
        return self.leading.warp

    def to_arrays(self) -> dict[str, np.ndarray]:
        """For `np.savez`. The limits are not among them."""
        return self.surrogate.to_arrays()

    def combined(self, found: Mapping[int, MarginPrediction]) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the std of the system's margin, from those of its margins."""
        if len(found) == 1:
            (only,) = found.values()
            return only.mean, only.std
        mean = combine(self.limits.system, lambda number: found[number].mean)
        index = combine(self.limits.system, lambda number: found[number].index)
        decides = np.argmax([each.index == index for each in found.values()], axis=0)
        own = np.array([each.std for each in found.values()])[decides, np.arange(len(mean))]
        with np.errstate(all="ignore"):
            return mean, np.where((mean == 0) | (index == 0), own, np.abs(mean / index))


@dataclass(frozen=True, eq=False)
class CombinedResponses:
    """The `LimitStateSurrogate` that applies a system's limits to its responses."""

    system: System
    is_selected = True

    def __call__(self, x: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        system = self.system
        return system.predict(system.view.at_physical(as_points(x, system.inputs.dimension)))

    @property
    def standard(self) -> StandardPredictor:
        return OverStandard(self.system)

    @property
    def has_stand_in(self) -> np.ndarray:
        """A process that holds a collapsed run can only have been given a made-up value for it."""
        system, found = self.system, np.zeros(len(self.system.x), dtype=bool)
        for name in system.values.keys() & system.used:
            collapsed = np.isneginf(system.values[name])
            if any(collapsed[piece.rows].any() for piece in system.responses[name].pieces):
                found |= collapsed
        return found

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        system, rows = self.system, self.system.fitted_rows
        bands = {name: system.responses[name].left_out(system.runs) for name in system.used}
        found = system.margin_predictions(system.runs, bands)
        # Modes differ in their units, so all three are those of the margin that decides.
        # The runs have no value to compare with a classifier's.
        indices = {
            n: np.where(system.has_values_for(system.limits.margins[n]), each.index, np.inf)
            for n, each in found.items()
        }
        index = combine(system.limits.system, indices.__getitem__)
        decides = np.argmax([each == index for each in indices.values()], axis=0)
        every = np.array([[system.only(n).y, each.mean, each.std] for n, each in found.items()])
        y, mean, std = every[decides, :, np.arange(len(index))].T
        rows = rows[np.isfinite((system.y + y + mean + std)[rows]) & ~system.has_jumped[rows]]
        return y[rows], mean[rows], std[rows]

    def to_arrays(self) -> dict[str, np.ndarray]:
        own = self.system
        return storage.to_arrays(own.responses, own.x, own.values, own.limits.discrepancies)


@dataclass(frozen=True, eq=False)
class OverStandard:
    system: System

    def __call__(self, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.system.predict(self.system.view.at_standard(u))

    def gradient(self, u: np.ndarray) -> Gradient:
        return differenced(self, u)


def as_response(surrogate: Surrogate) -> Response:
    """Each row of its process is the first run at that point which no earlier row has taken."""
    at = surrogate.x if surrogate.space == "physical" else surrogate.inputs.to_standard(surrogate.x)
    centre, spread = at.mean(axis=0), spread_of(at)
    distances = squared_distances(*((each - centre) / spread for each in (surrogate.gp.x, at)))
    distances[:, np.isnan(surrogate.y)] = np.inf
    rows = np.empty(len(distances), dtype=int)
    for row, found in enumerate(distances):
        rows[row] = found.argmin()
        distances[:, rows[row]] = np.inf
    return Response((Piece(surrogate.gp, surrogate.space, surrogate.warp, rows),))
