"""The full search for a smooth piece: its length scales, axes, kernel and noise."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliability.surrogates.kriging.kernels import SHELL_ABOVE, spread_of
from reliability.surrogates.kriging.warps import Warp
from reliability.surrogates.responses.smooth import Smooth, first_kernel, rewarped, warps_of
from reliability.surrogates.responses.warp_search import WarpSearch
from reliability.tuning import TUNING


def finished(candidates: list[Smooth]) -> Smooth:
    """From sketches of the same rows, with every hyperparameter searched."""
    first = candidates[0]
    runs, warps = first.runs, warps_of(first.runs, first.rows)
    others = [
        each
        for each in candidates
        if (each.space, each.warp.kind) != (first.space, first.warp.kind)
    ]
    rivals = [each for each in others[:1] if each.cost < first.cost + len(first.rows) / 3]
    best = _cheapest([_settled(each, warps) for each in (first, *rivals)])
    if runs.kernel == "auto" and len(best.rows) > runs.variables + 2:
        best = _cheapest(
            [best, *(_along_ridge(each, warps) for each in _ridge_starts(best, warps))]
        )
        # In many variables an RBF lets the far probes bend the fit where the probability lies.
        kernels = ["matern32", *["rbf"] * (runs.variables <= SHELL_ABOVE)]
        best = _cheapest([best, *(_settled(replace(best, kernel=k), warps) for k in kernels)])
    if runs.noise is None and len(best.rows) >= runs.variables + TUNING.spare_runs + 2:
        best = _cheapest([best, _with_noise(best, warps)])
    return best


def _with_noise(exact: Smooth, warps: WarpSearch) -> Smooth:
    """An exact fit of noisy runs has chosen its space and kernel to suit the noise."""
    smooth = np.maximum(exact.theta[:-1], exact.likelihood.theta_at(1)[:-1])
    own = replace(exact, theta=np.append(smooth, np.log(1e-3)), has_noise=True)
    blank = replace(own, warp=Warp(), rotation=None, kernel=first_kernel(exact.runs))
    typical = blank.likelihood.theta_at(1)
    fresh = _cheapest(
        [rewarped(replace(blank, space=s), typical, warps) for s in exact.runs.spaces]
    )
    found = _settled(_cheapest([rewarped(own, own.theta, warps), fresh]), warps)
    # With such short length scales, the exact fit is itself a model of noise.
    is_rough = exact.theta[:-1].mean() < np.log(TUNING.rough_length)
    return replace(found, cost=found.cost - TUNING.noise_evidence * is_rough)


def _ridge_starts(best: Smooth, warps: WarpSearch) -> Iterator[Smooth]:
    """Beside the best fit so far, a product of powers: a knee is often a function of one."""
    runs, d = best.runs, best.runs.variables
    if not (2 <= d <= TUNING.many_variables and len(best.rows) > TUNING.runs_to_rotate * d):
        return
    yield best
    pole, space = runs.natural_pole, "log" if "log" in runs.spaces else best.space
    is_outside = pole is not None and not warps.low <= pole <= warps.high
    if pole and is_outside and (space, Warp("log", -pole)) != (best.space, best.warp):
        yield _with_lengths(replace(best, space=space, warp=Warp("log", -pole)))


def _along_ridge(start: Smooth, warps: WarpSearch) -> Smooth:
    """A knee or a resonance bends along one mix of the variables, such as load over strength.

    So turn the axes to the directions in which the slope changes most, and then aim the first.
    """
    spread = spread_of(start.x)
    sizes, axes = np.linalg.eigh(np.cov((start.gp.gradient(start.x[start.rows])[2] * spread).T))
    if not sizes[-1] > 0:
        return replace(start, cost=np.inf)
    logs = -np.log(np.maximum(sizes / sizes[-1], 1e-3)) / 2
    theta = np.append(start.theta[:-1].min() + logs, start.theta[-1])
    found = [
        _with_lengths(replace(start, rotation=axes / spread[:, None], theta=theta, cost=np.inf))
    ]
    for _ in range(TUNING.axis_refinements):
        latest = found[-1]
        rotation = latest.rotation @ latest.likelihood.aimed(latest.theta)
        found.append(_settled(replace(latest, rotation=rotation), warps))
        if found[-1].cost > min(latest.cost - 1, start.cost + len(start.rows) / 3):
            break
    return _cheapest(found)


def _with_lengths(start: Smooth) -> Smooth:
    return replace(start, theta=start.likelihood.optimum_near(start.theta))


def _settled(start: Smooth, warps: WarpSearch) -> Smooth:
    """Alternately the best length scales for the warp, and the best warp for them."""
    best = rewarped(start, start.likelihood.optimum_near(start.theta), warps)
    for _ in range(TUNING.warp_alternations):
        if best.warp == start.warp:
            break
        start, again = best, rewarped(best, best.likelihood.optimum_near(best.theta), warps)
        best = _cheapest([best, again])
        if best.cost > start.cost - 0.5:
            break
    return best


def _cheapest(found: list[Smooth]) -> Smooth:
    return min(found, key=lambda each: each.cost)
