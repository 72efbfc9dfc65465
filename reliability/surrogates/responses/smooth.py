"""One smooth piece through some of the runs, and quick sketches of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.likelihood import Likelihood
from reliability.surrogates.kriging.regression import SEARCH_ROWS
from reliability.surrogates.kriging.trend import Prior
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.warp_search import WarpSearch
from reliability.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Runs:
    """A response's distinct runs, in each space that is worth trying. The least piece governs."""

    spaces: dict[str, np.ndarray]
    y: np.ndarray
    natural_pole: float | None  # where the response itself is 0
    kernel: str  # naming one turns off the warps
    noise: bool | None  # None leaves it to the likelihood

    @property
    def variables(self) -> int:
        return next(iter(self.spaces.values())).shape[1]

    def negated(self) -> "Runs":
        return replace(self, y=-self.y, natural_pole=self.natural_pole and -self.natural_pole)


@dataclass(frozen=True, eq=False)
class Smooth:
    """`cost` is minus the log-likelihood of the values in `rows`, plus the evidence it needs."""

    runs: Runs
    rows: np.ndarray
    space: str
    warp: Warp
    kernel: str
    theta: np.ndarray
    has_noise: bool
    cost: float
    rotation: np.ndarray | None = None  # from the space's axes to the process's own

    @cached_property
    def x(self) -> np.ndarray:
        """Every run's point, as the process sees it."""
        points = self.runs.spaces[self.space]
        return points if self.rotation is None else points @ self.rotation

    @cached_property
    def likelihood(self) -> Likelihood:
        x, rows = self.x, _searched(self.runs, self.rows)
        noise = None if self.has_noise else 0.0
        return Likelihood(
            x[rows],
            self.warp(self.runs.y[rows]),
            self.kernel,
            prior_mean=0.0,
            noise_std=noise,
            frame=x,
            is_rotated=self.rotation is not None,
        )

    @cached_property
    def prior(self) -> Prior:
        x, y = self.x[self.rows], self.warp(self.runs.y[self.rows])
        # Rows that the search left out can widen the std.
        whole = replace(self.likelihood, x=x, y=y)
        is_usable = len(y) > SEARCH_ROWS and whole.factorised(self.theta)
        return Prior.of(whole if is_usable else self.likelihood, self.theta)

    @cached_property
    def gp(self) -> GaussianProcess:
        x = self.x
        return self.prior.given(x[self.rows], self.warp(self.runs.y[self.rows]))

    @cached_property
    def warped(self) -> np.ndarray:
        """Every run's value in this piece's terms; −inf if it lies below the warp's range."""
        with np.errstate(all="ignore"):
            z = self.warp(self.runs.y)
        return np.where(np.isfinite(z), z, -np.inf)

    @cached_property
    def lower_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The other runs' points, and the values that this piece must exceed there."""
        others = np.isfinite(self.warped)
        others[self.rows] = False
        return self.x[others], self.warped[others]


def sketches(runs: Runs, rows: np.ndarray) -> list[Smooth]:
    """For each space and each of a few length scales, the best warp. The best comes first."""
    warps, kernel, found = warps_of(runs, rows), first_kernel(runs), []
    for space in runs.spaces:
        blank = Smooth(runs, rows, space, Warp(), kernel, np.empty(0), bool(runs.noise), np.inf)
        for share in (
            TUNING.starting_lengths if len(rows) == len(runs.y) else TUNING.starting_lengths[:1]
        ):
            found.append(rewarped(blank, blank.likelihood.theta_at(share), warps))
    return sorted(found, key=lambda each: each.cost)


def first_kernel(runs: Runs) -> str:
    return "matern52" if runs.kernel == "auto" else runs.kernel


def rewarped(start: Smooth, theta: np.ndarray, warps: WarpSearch) -> Smooth:
    likelihood, runs = start.likelihood, start.runs
    if not (parts := likelihood.factorised(theta)):
        return replace(start, theta=theta, cost=np.inf)
    warp, cost = warps.best(parts)
    cost += (
        likelihood.penalty(theta)[0]
        + TUNING.space_evidence[start.space]
        + TUNING.kernel_evidence[start.kernel]
    )
    if start.rotation is not None:
        cost += TUNING.rotation_evidence * runs.variables
    if start.has_noise and not runs.noise:
        cost += TUNING.noise_evidence * (1 + (len(start.rows) < len(runs.y)))
    return replace(start, theta=theta, warp=warp, cost=cost)


def warps_of(runs: Runs, rows: np.ndarray) -> WarpSearch:
    low, high = min(runs.y[rows].min(), 0), max(runs.y.max(), 0)
    y = runs.y[_searched(runs, rows)]
    return WarpSearch(y, low, high, runs.natural_pole, runs.variables, runs.kernel == "auto")


def _searched(runs: Runs, rows: np.ndarray) -> np.ndarray:
    """At most SEARCH_ROWS of the rows, evenly over their values."""
    if len(rows) <= SEARCH_ROWS:
        return rows
    ranks = np.linspace(0, len(rows) - 1, SEARCH_ROWS).round().astype(int)
    return rows[np.argsort(runs.y[rows], kind="stable")[ranks]]
