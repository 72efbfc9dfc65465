"""Reasons not to trust an interval, each a sentence for an engineer."""

from dataclasses import dataclass

import numpy as np

from reliability.kriging.kernels import squared_distances
from reliability.propagation.predictors import standard_predictor
from reliability.trust.evidence import Evidence
from reliability.trust.stopping import NEGLIGIBLE_PF

SPARE_RUNS = 3  # beyond the number of variables
MAX_HALF_WIDTH = 0.25  # of pf
MAX_ERROR_RATIO = 2.5
NEAR = 1.0  # standard deviations from the failure surface
ALMOST_CERTAIN = 0.98
NAMED_VARIABLES = 3
OUTSIDE_SLACK = 0.1
ROUNDING = 1e-12
FAILED_RUN_SHARE = 0.1  # of pf


@dataclass(frozen=True, eq=False)
class Doubt:
    reason: str
    curable: bool = True  # by more runs
    remedy: np.ndarray | None = None  # a standard normal point, if one run there would help


def find_doubts(evidence: Evidence) -> list[Doubt]:
    checks = [_never_changes, _too_few_runs, _failed_runs]
    if evidence.pf < NEGLIGIBLE_PF:
        checks += [_no_failure_found]
    elif evidence.lower > ALMOST_CERTAIN and not np.any(evidence.surrogate.y >= 0):
        checks += [_no_safety_found]
    else:
        checks += [_outside_the_runs, _far_from_the_surface, _overconfident, _unexplored, _too_wide]
    return [doubt for check in checks if (doubt := check(evidence))]


def _never_changes(evidence: Evidence) -> Doubt | None:
    y = evidence.surrogate.y[~np.isnan(evidence.surrogate.y)]
    if not np.isfinite(y).all() or np.ptp(y) > ROUNDING * np.abs(y).max():
        return None
    return Doubt(
        f"The response never changes: the limit state is {y[0]:.6g} in all {len(y)} runs.",
        curable=False,
    )


def _too_few_runs(evidence: Evidence) -> Doubt | None:
    runs, variables = evidence.surrogate.gp.x.shape
    if runs >= variables + SPARE_RUNS:
        return None
    return Doubt(
        f"{runs} different runs are too few to check the surrogate against; "
        f"it takes at least {variables + SPARE_RUNS}."
    )


def _no_failure_found(evidence: Evidence) -> Doubt | None:
    return Doubt(
        "The surrogate finds no failure of any likelihood, so there is only an upper bound: "
        f"pf is below about {evidence.upper:.1e}.",
        curable=len(evidence.probes) > 0 or evidence.upper > NEGLIGIBLE_PF,
    )


def _no_safety_found(evidence: Evidence) -> Doubt | None:
    return Doubt(
        "Every run fails, and so does almost every point of the surrogate. Failure means a limit "
        "state below 0: check its sign.",
        curable=False,
    )


def _outside_the_runs(evidence: Evidence) -> Doubt | None:
    y = evidence.surrogate.y
    runs, failed = evidence.runs[~np.isnan(y)], y[~np.isnan(y)] < 0
    point = _design_point(evidence)
    if failed.all() or not failed.any():
        beyond = point * (1 + OUTSIDE_SLACK / max(float(np.linalg.norm(point)), OUTSIDE_SLACK))
        return Doubt(
            f"{'Every' if failed.any() else 'No'} run lies in the failure region, so the design "
            "point lies outside the training data and the failure surface is an extrapolation.",
            remedy=beyond if evidence.relative_half_width < MAX_HALF_WIDTH else None,
        )
    excess = np.maximum(point - runs.max(axis=0), runs.min(axis=0) - point)
    if excess.max() <= OUTSIDE_SLACK:
        return None
    return Doubt(
        "The design point lies outside the training data: no run takes "
        f"{evidence.surrogate.inputs.names[excess.argmax()]} that far.",
        remedy=point if evidence.relative_half_width < MAX_HALF_WIDTH else None,
    )


def _far_from_the_surface(evidence: Evidence) -> Doubt | None:
    surrogate = evidence.surrogate
    runs = evidence.runs[~np.isnan(surrogate.y)]
    mean, _, slope, _ = standard_predictor(surrogate, surrogate.inputs).gradient(runs)
    if np.any(np.abs(mean) < NEAR * np.linalg.norm(slope, axis=1)):
        return None
    return Doubt("No run lies near the failure surface, so nothing confirms where it is.")


def _overconfident(evidence: Evidence) -> Doubt | None:
    ratio = np.sqrt(np.average(evidence.spread.error_ratios**2, weights=evidence.spread.doubt))
    if ratio <= MAX_ERROR_RATIO:
        return None
    return Doubt(
        f"Near the failure surface, leave-one-out errors are {ratio:.1f} times what the "
        "surrogate claims. The response may have a kink or a jump there."
    )


def _unexplored(evidence: Evidence) -> Doubt | None:
    if not len(evidence.probes):
        return None
    names, probe = evidence.surrogate.inputs.names, evidence.probes[0]
    leading = np.argsort(-np.abs(probe), kind="stable")[:NAMED_VARIABLES]
    leading = leading[np.abs(probe[leading]) > np.abs(probe).max() / 2]
    towards = ", ".join(f"{'high' if probe[i] > 0 else 'low'} {names[i]}" for i in leading)
    return Doubt(
        f"No safe run goes far enough in one direction ({towards}) to rule out another way to fail."
    )


def _too_wide(evidence: Evidence) -> Doubt | None:
    if evidence.relative_half_width <= MAX_HALF_WIDTH:
        return None
    return Doubt(
        "The runs leave pf uncertain by more than a quarter of its value, so the interval rests "
        "on the surrogate's assumptions more than on data."
    )


def _failed_runs(evidence: Evidence) -> Doubt | None:
    """Whatever lies nearer to a failed run than to a finished one is unknown."""
    failed, sample = ~np.isfinite(evidence.surrogate.y), evidence.sample
    if not failed.any():
        return None
    blocks = np.array_split(sample.u, len(sample.u) // 1024)
    nearest = np.concatenate([squared_distances(u, evidence.runs).argmin(axis=1) for u in blocks])
    unknown = min(sample.weights[failed[nearest]].sum(), 1.0)
    if unknown <= FAILED_RUN_SHARE * evidence.pf:
        return None
    return Doubt(
        f"The model gave no result in {failed.sum()} of {len(failed)} runs. The region around them "
        f"has a probability of about {unknown:.1e}, and the surrogate can only guess at it.",
        curable=False,
    )


def _design_point(evidence: Evidence) -> np.ndarray:
    """The likeliest point of the frontier, moved towards the mean's design point."""
    frontier, surrogate = evidence.frontier, evidence.surrogate
    cost = np.sum(frontier.u**2, axis=1) + frontier.margins**2
    point = frontier.u[cost.argmin()]
    predictor = standard_predictor(surrogate, surrogate.inputs)
    for _ in range(8):  # HL-RF steps, damped so that they stay by the surface
        (mean,), _, (slope,), _ = predictor.gradient(point[None])
        if not slope @ slope > 0:
            break
        step = (slope @ point - mean) / (slope @ slope) * slope - point
        point = point + step / max(2.0, 2 * float(np.linalg.norm(step)))
    return point
