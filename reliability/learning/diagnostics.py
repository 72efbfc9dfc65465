"""Reasons not to trust an interval, each a sentence for an engineer."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from reliability.events.limits import ONLY
from reliability.events.system import System
from reliability.learning.coverage import unexplored
from reliability.learning.pieces import point_on_piece, undetermined_piece
from reliability.learning.prediction import Prediction
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.learning.surface import design_point, distances_to_failure, unvisited_dip
from reliability.numerics import ROUNDING
from reliability.surrogates.kriging.kernels import squared_distances
from reliability.tuning import TUNING

ALMOST_CERTAIN = 0.98
NAMED_VARIABLES = 3
NEAREST_RUNS = 8


@dataclass(frozen=True, eq=False)
class Diagnostic:
    reason: str
    curable: bool = True  # by more runs
    remedy: np.ndarray | None = None  # a standard normal point, if one run there would help


def find_diagnostics(prediction: Prediction) -> list[Diagnostic]:
    checks = [_never_changes, _too_few_runs, _failed_runs]
    if prediction.pf < NEGLIGIBLE_PF:
        checks += [_no_failure_found]
    elif prediction.lower > ALMOST_CERTAIN and not np.any(prediction.system.y >= 0):
        checks += [_no_safety_found]
    else:
        checks += [_outside_the_runs, far_from_the_surface, _overconfident, _unexplored]
        checks += [_unplaced_collapse, _undetermined_piece, _heavy_tail, _too_wide]
    return [found for check in checks if (found := check(prediction))]


def diagnostics_of_upper_bound(
    prediction: Prediction, level: float
) -> tuple[Prediction, list[Diagnostic]]:
    """For a pf far below `level`, where only what could reach that matters. With its own probes."""
    probes = unexplored(prediction.system, prediction.sample, level, is_strict=True)[0]
    scaled = replace(prediction, pf=level, lower=level, upper=level, probes=probes)
    checks = [_never_changes, _too_few_runs, _failed_runs, _unreached, _unexplored]
    checks += [_unplaced_collapse, _undetermined_piece, _heavy_tail]
    return scaled, [found for check in checks if (found := check(scaled))]


def diagnostics_of_lower_bound(prediction: Prediction) -> list[Diagnostic]:
    """For a pf far above some level. Another way to fail would only add to it."""
    checks = [_never_changes, _too_few_runs, _failed_runs]
    if prediction.lower <= ALMOST_CERTAIN:
        checks += [_outside_the_runs, far_from_the_surface, _overconfident]
    return [found for check in checks if (found := check(prediction))]


def _unreached(prediction: Prediction) -> Diagnostic | None:
    """Towards the design point, a safe run must lie past where a pf this large would fail."""
    system, point = prediction.system, design_point(prediction.system, prediction.candidates)
    beta = max(float(np.linalg.norm(point)), TUNING.extrapolation)
    point = point * min(TUNING.overshoot - ndtri(prediction.pf), beta - TUNING.extrapolation) / beta
    (seen,) = system.view.at_standard(point[None]).standard
    is_safe = (system.margins_at(system.with_others_at(point)) >= 0) & system.is_of_nearby_design
    length = float(np.linalg.norm(seen))
    if np.any(system.runs.standard[is_safe] @ seen >= length * (length - 2 * TUNING.extrapolation)):
        return None
    towards = _direction(system, point)
    return Diagnostic(
        f"No safe run lies far enough towards the design point ({towards}) to confirm that pf is "
        "below the target.",
        remedy=point,
    )


def _never_changes(prediction: Prediction) -> Diagnostic | None:
    system = prediction.system.whole
    values = {name: y[~np.isnan(y)] for name, y in system.values.items()}
    if not all(
        np.isfinite(y).all() and np.ptp(y) <= ROUNDING * np.abs(y).max() for y in values.values()
    ):
        return None
    name, y = next(iter(values.items()))
    what = "the limit state" if name == ONLY else name
    return Diagnostic(
        f"The response never changes: {what} is {y[0]:.6g} in all {len(y)} runs.", curable=False
    )


def _too_few_runs(prediction: Prediction) -> Diagnostic | None:
    runs, variables = len(prediction.system.fitted_rows), prediction.system.whole.view.dimension
    if runs >= variables + TUNING.spare_runs:
        return None
    return Diagnostic(
        f"{runs} distinct runs are too few to validate the surrogate; it needs at least "
        f"{variables + TUNING.spare_runs}."
    )


def _no_failure_found(prediction: Prediction) -> Diagnostic | None:
    dip = unvisited_dip(prediction.system)
    return Diagnostic(
        "The surrogate predicts no failure region with a measurable probability, so there is only "
        f"an upper bound: pf is below about {prediction.upper:.1e}.",
        curable=len(prediction.probes) > 0 or prediction.upper > NEGLIGIBLE_PF or dip is not None,
        remedy=dip,
    )


def _no_safety_found(prediction: Prediction) -> Diagnostic | None:
    return Diagnostic(
        "Every run fails, and so does almost every point of the surrogate. Failure means a limit "
        "state below 0: check its sign.",
        curable=False,
    )


def _outside_the_runs(prediction: Prediction) -> Diagnostic | None:
    system, point = prediction.system, design_point(prediction.system, prediction.candidates)
    y = system.margins_at(system.with_others_at(point))  # a strength may take any value in any run
    rows = ~np.isnan(y) & system.is_of_nearby_design
    runs, failed = system.runs.standard[rows], y[rows] < 0
    if failed.all() or not failed.any():
        beyond = point * (
            1 + TUNING.extrapolation / max(float(np.linalg.norm(point)), TUNING.extrapolation)
        )
        return Diagnostic(
            f"{'Every' if failed.any() else 'No'} run lies in the failure region, so the design "
            "point lies outside the training data and the failure surface is an extrapolation.",
            remedy=None if _too_wide(prediction) else beyond,
        )
    (seen,) = system.view.at_standard(point[None]).standard
    excess = np.maximum(seen - runs.max(axis=0), runs.min(axis=0) - seen)
    if excess.max() <= TUNING.extrapolation:
        return None
    return Diagnostic(
        "The design point lies outside the training data: no run has such an extreme value of "
        f"{system.view.names[excess.argmax()]}.",
        remedy=None if _too_wide(prediction) else point,
    )


def far_from_the_surface(prediction: Prediction) -> Diagnostic | None:
    system, candidates = prediction.system, prediction.candidates
    doubt = Diagnostic("No run lies near the failure surface, so nothing confirms where it is.")
    if not len(rows := np.flatnonzero(np.isfinite(system.y) & (system.design_distances <= 1))):
        return doubt
    on_surface = candidates.u[np.abs(candidates.index) <= max(np.abs(candidates.index).min(), 2)]
    seen = system.view.at_standard(on_surface).standard
    gaps = squared_distances(system.runs.standard[rows], seen)
    ranks = np.argsort([gaps.min(axis=1), np.abs(system.y[rows])], axis=1)
    likeliest = np.unique(ranks[:, :NEAREST_RUNS])
    # Each of those runs, with the other variables as at the nearest point of the surface.
    beside = gaps[likeliest].argmin(axis=1)
    moves = system.runs.standard[rows[likeliest]] - seen[beside]
    u = on_surface[beside] + system.view.lifted(moves)
    return None if np.any(np.abs(distances_to_failure(system, u)[0]) < TUNING.near) else doubt


def _overconfident(prediction: Prediction) -> Diagnostic | None:
    ratio = np.sqrt(
        np.average(prediction.spread.error_ratios**2, weights=prediction.spread.misclassified)
    )
    if ratio <= TUNING.most_error_ratio:
        return None
    return Diagnostic(
        f"Near the failure surface, leave-one-out errors are {ratio:.1f} times the surrogate's "
        "predicted standard deviation. The response may have a kink or a jump there."
    )


def _unexplored(prediction: Prediction) -> Diagnostic | None:
    if not len(prediction.probes):
        return None
    towards = _direction(prediction.system, prediction.probes[0])
    return Diagnostic(
        f"One direction is unexplored ({towards}): no safe run lies far enough along it to rule "
        "out another failure region."
    )


def _unplaced_collapse(prediction: Prediction) -> Diagnostic | None:
    """A collapse that the modes foretell may still begin anywhere past the last run that stood."""
    system, sample = prediction.system, prediction.sample
    is_foretold = np.isneginf(system.y) & system.left_out & ~system.surrogate.has_stand_in
    collapsed = system.runs.standard[is_foretold & system.is_of_nearby_design]
    safe = np.flatnonzero(sample.index > TUNING.confidence)
    if not len(collapsed) or not len(safe):
        return None
    seen, stood = (
        system.view.at_standard(sample.u[safe]).standard,
        system.runs.standard[np.isfinite(system.y) & system.is_of_nearby_design],
    )
    for way in collapsed:
        heights = seen @ way
        order = np.argsort(-heights)[: np.sum(heights > (stood @ way).max(initial=-np.inf))]
        beyond = np.cumsum(sample.weights[safe[order]])
        if len(beyond) and beyond[-1] > TUNING.unseen_share * prediction.pf:
            enough = order[: np.searchsorted(beyond, TUNING.unseen_share * prediction.pf / 2) + 1][
                ::-1
            ]
            is_clear = squared_distances(seen[enough], collapsed).min(axis=1) > TUNING.near**2
            return Diagnostic(
                "The structure may begin to collapse where every mode's margin is still positive: "
                "no run without a collapse lies far enough in that direction "
                f"({_direction(system, system.view.lifted(way))}).",
                remedy=sample.u[safe[enough[is_clear.argmax()]]],
            )
    return None


def _undetermined_piece(prediction: Prediction) -> Diagnostic | None:
    """While the interval is wide, pieces come and go, and the ordinary runs serve better."""
    system = prediction.system
    if _too_wide(prediction) or not (found := undetermined_piece(system)):
        return None
    name, place = found
    runs = len(system.responses[name].pieces[place].rows)
    needed = system.whole.view.dimension + TUNING.spare_runs
    return Diagnostic(
        f"{'The limit state' if name == ONLY else f'The response {name}'} has a kink, with only "
        f"{runs} run{'s' * (runs > 1)} on one side of it. The surrogate needs at least "
        f"{needed} there to rule out another failure mode.",
        remedy=point_on_piece(system, name, place),
    )


def _heavy_tail(prediction: Prediction) -> Diagnostic | None:
    far = prediction.spread.in_heavy_tail
    if far.sum() <= TUNING.unseen_share * prediction.pf or _too_wide(prediction):
        return None
    return Diagnostic(
        "A region of significant probability is predicted to be safe with only moderate "
        "confidence, and no run has checked it. Another failure region could lie there."
    )


def _direction(system: System, u: np.ndarray) -> str:
    """In words, such as "high F, low E"."""
    (seen,), names = system.view.at_standard(u[None]).standard, system.view.names
    leading = np.argsort(-np.abs(seen), kind="stable")[:NAMED_VARIABLES]
    leading = leading[np.abs(seen[leading]) > np.abs(seen).max() / 2]
    return ", ".join(f"{'high' if seen[i] > 0 else 'low'} {names[i]}" for i in leading)


def _too_wide(prediction: Prediction) -> Diagnostic | None:
    if prediction.relative_half_width <= TUNING.most_half_width:
        return None
    return Diagnostic(
        "The runs leave pf uncertain by more than a quarter of its value, so the interval rests "
        "on the surrogate's assumptions more than on data."
    )


def _failed_runs(prediction: Prediction) -> Diagnostic | None:
    """Whatever lies nearer to a failed run than to a finished one is unknown.

    A collapse is a result, unless the surrogate had to take a made-up value for it.
    """
    system, sample = prediction.system, prediction.sample
    failed = np.isnan(system.y) | system.surrogate.has_stand_in
    if not failed.any():
        return None
    blocks = np.array_split(system.view.at_standard(sample.u).standard, len(sample.u) // 1024)
    nearest = np.concatenate([system.squares_to_runs(u).argmin(axis=1) for u in blocks])
    unknown = min(sample.weights[failed[nearest]].sum(), 1.0)
    if unknown <= TUNING.failed_run_share * prediction.pf:
        return None
    return Diagnostic(
        f"The model gave no result in {failed.sum()} of {len(failed)} runs. The region around "
        f"them has a probability of about {unknown:.1e}, and the surrogate has no data there.",
        curable=False,
    )
