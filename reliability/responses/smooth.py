"""One smooth piece through some of the runs: a quick sketch, or the full search."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliability.kriging.gaussian_process import GaussianProcess
from reliability.kriging.likelihood import spread_of
from reliability.kriging.regression import SEARCH_ROWS
from reliability.kriging.trend import Prior, TrendLikelihood
from reliability.kriging.warps import Warp
from reliability.responses.warp_search import WarpSearch

KERNELS = {"matern52": 0.0, "rbf": 3.0, "matern32": 0.0}  # the log-likelihood that each must gain
SPACES = {"standard": 0.0, "physical": 1.0, "log": 1.0}
NOISE_EVIDENCE = 3.0
TURN_EVIDENCE = 1.5  # for each variable
TURNS, MOST_TURNED = 4, 16
SKETCH_LENGTHS = (2.0, 0.4)  # times the typical length scale
NOISE_SPARE_ROWS = 5


@dataclass(frozen=True, eq=False)
class Runs:
    """A response's distinct runs, in each space that is worth trying. The least piece holds."""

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
    """`cost` is minus the log-likelihood of the values in `rows`, with every handicap."""

    runs: Runs
    rows: np.ndarray
    space: str
    warp: Warp
    kernel: str
    theta: np.ndarray
    has_noise: bool
    cost: float
    turn: np.ndarray | None = None  # from the space's axes to the process's own

    @cached_property
    def x(self) -> np.ndarray:
        """Every run's point, as the process sees it."""
        points = self.runs.spaces[self.space]
        return points if self.turn is None else points @ self.turn

    @cached_property
    def likelihood(self) -> TrendLikelihood:
        x, rows = self.x, _searched(self.runs, self.rows)
        noise = None if self.has_noise else 0.0
        return TrendLikelihood(
            x[rows], self.warp(self.runs.y[rows]), self.kernel, noise_std=noise, frame=x
        )

    @cached_property
    def prior(self) -> Prior:
        x, y = self.x[self.rows], self.warp(self.runs.y[self.rows])
        whole = replace(
            self.likelihood, x=x, y=y
        )  # rows that the search left out can widen the std
        is_usable = len(y) > SEARCH_ROWS and whole.factorised(self.theta)
        return (whole if is_usable else self.likelihood).prior(self.theta)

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
    def floors(self) -> tuple[np.ndarray, np.ndarray]:
        """The other runs' points, and the values that this piece must exceed there."""
        others = np.isfinite(self.warped)
        others[self.rows] = False
        return self.x[others], self.warped[others]


def sketches(runs: Runs, rows: np.ndarray) -> list[Smooth]:
    """For each space and each of a few length scales, the best warp. The best comes first."""
    warps, found = _warps(runs, rows), []
    kernel = next(iter(KERNELS)) if runs.kernel == "auto" else runs.kernel
    for space in runs.spaces:
        blank = Smooth(runs, rows, space, Warp(), kernel, np.empty(0), bool(runs.noise), np.inf)
        for share in SKETCH_LENGTHS if len(rows) == len(runs.y) else SKETCH_LENGTHS[:1]:
            found.append(_rewarped(blank, blank.likelihood.theta_at(share), warps))
    return sorted(found, key=lambda each: each.cost)


def finished(candidates: list[Smooth]) -> Smooth:
    """From sketches of the same rows, with every hyperparameter searched."""
    first = candidates[0]
    runs, warps = first.runs, _warps(first.runs, first.rows)
    others = [
        each
        for each in candidates
        if (each.space, each.warp.kind) != (first.space, first.warp.kind)
    ]
    rivals = [each for each in others[:1] if each.cost < first.cost + len(first.rows) / 3]
    best = _cheapest([_settled(each, warps) for each in (first, *rivals)])
    if runs.kernel == "auto" and len(best.rows) > runs.variables + 2:
        best = _along_ridges(best, warps)
        best = _cheapest(
            [best, *(_settled(replace(best, kernel=k), warps) for k in list(KERNELS)[1:])]
        )
    if runs.noise is None and len(best.rows) >= runs.variables + NOISE_SPARE_ROWS:
        smooth = np.maximum(best.theta[:-1], best.likelihood.theta_at(1)[:-1])
        noisy = replace(best, theta=np.append(smooth, np.log(1e-3)), has_noise=True)
        best = _cheapest([best, _settled(noisy, warps)])
    return best


def _along_ridges(start: Smooth, warps: WarpSearch) -> Smooth:
    """A knee or a resonance bends along one mix of the variables, such as load over strength.

    So turn the axes to the directions in which the slope changes most, and search again.
    """
    best, latest, d = start, start, start.runs.variables
    is_worth_it = 2 <= d <= MOST_TURNED and len(start.rows) >= 2 * d + 2
    for _ in range(TURNS * is_worth_it):
        spread = spread_of(latest.x)
        slopes = latest.gp.gradient(latest.x[latest.rows])[2] * spread
        sizes, axes = np.linalg.eigh(np.cov(slopes.T))
        if not sizes[-1] > 0:
            break
        turn = (np.eye(d) if latest.turn is None else latest.turn) @ (axes / spread[:, None])
        logs = -np.log(np.maximum(sizes / sizes[-1], 1e-3)) / 2
        theta = np.append(latest.theta[:-1].min() + logs, latest.theta[-1])
        previous, latest = latest, _settled(replace(latest, turn=turn, theta=theta), warps)
        best = _cheapest([best, latest])
        if latest.cost > previous.cost + TURN_EVIDENCE * d * (previous is start) - 1:
            break
    return best


def _settled(start: Smooth, warps: WarpSearch) -> Smooth:
    """Alternately the best length scales for the warp, and the best warp for them."""
    best = _rewarped(start, start.likelihood.maximise([start.theta]).theta, warps)
    for _ in range(2):
        if best.warp == start.warp:
            break
        start, again = best, _rewarped(best, best.likelihood.maximise([best.theta]).theta, warps)
        best = _cheapest([best, again])
        if best.cost > start.cost - 0.5:
            break
    return best


def _rewarped(start: Smooth, theta: np.ndarray, warps: WarpSearch) -> Smooth:
    likelihood, runs = start.likelihood, start.runs
    if not (parts := likelihood.factorised(theta)):
        return replace(start, theta=theta, cost=np.inf)
    warp, cost = warps.best(parts)
    cost += likelihood.penalty(theta) + SPACES[start.space] + KERNELS[start.kernel]
    cost += TURN_EVIDENCE * runs.variables * (start.turn is not None)
    cost += NOISE_EVIDENCE * (start.has_noise and not runs.noise)
    return replace(start, theta=theta, warp=warp, cost=cost)


def _warps(runs: Runs, rows: np.ndarray) -> WarpSearch:
    low, high = min(runs.y[rows].min(), 0), max(runs.y.max(), 0)
    y = runs.y[_searched(runs, rows)]
    return WarpSearch(y, low, high, runs.natural_pole, runs.variables, runs.kernel == "auto")


def _searched(runs: Runs, rows: np.ndarray) -> np.ndarray:
    """At most SEARCH_ROWS of the rows, evenly over their values."""
    if len(rows) <= SEARCH_ROWS:
        return rows
    ranks = np.linspace(0, len(rows) - 1, SEARCH_ROWS).round().astype(int)
    return rows[np.argsort(runs.y[rows], kind="stable")[ranks]]


def _cheapest(found: list[Smooth]) -> Smooth:
    return min(found, key=lambda each: each.cost)
