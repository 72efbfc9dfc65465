"""Which diagnostics apply to a pf or to a bound on it, and those that judge the fit itself."""

from dataclasses import replace

import numpy as np

from reliability.events.names import ONLY
from reliability.events.system import System
from reliability.learning.coverage import unexplored
from reliability.learning.diagnostic import Diagnostic
from reliability.learning.hidden_failure import HIDDEN_FAILURE, unreached_design_point
from reliability.learning.prediction import Prediction
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.learning.surface import design_point, distances_to_failure, unvisited_dip
from reliability.numerics import ROUNDING
from reliability.surrogates.kriging.kernels import squared_distances
from reliability.tuning import TUNING

ALMOST_CERTAIN = 0.98
NEAREST_RUNS = 8
NOT_SMOOTH = (
    " After so many runs, the likely cause is a response that is not smooth. If it is the smallest "
    "or the largest of several quantities, such as the weakest of many links, return each one "
    "separately, as a failure mode of its own. If it jumps, as in snap-through, use a continuous "
    "margin, such as the critical load minus the applied load."
)
NOISY = (
    " The results scatter from run to run, by too much for runs to average it out. Reduce that "
    "scatter, such as by a finer mesh or a tighter solver tolerance."
)


def find_diagnostics(prediction: Prediction) -> list[Diagnostic]:
    checks = [_never_changes, _too_few_runs, _failed_runs]
    if prediction.pf < NEGLIGIBLE_PF:
        checks += [_no_failure_found]
    elif prediction.lower > ALMOST_CERTAIN and not np.any(prediction.system.y >= 0):
        checks += [_no_safety_found]
    else:
        checks += [_outside_the_runs, far_from_the_surface, overconfident]
        checks += [*HIDDEN_FAILURE, too_wide]
    return [found for check in checks if (found := check(prediction))]


def diagnostics_of_upper_bound(
    prediction: Prediction, level: float
) -> tuple[Prediction, list[Diagnostic]]:
    """For a pf far below `level`, where only what could reach that matters. With its own probes."""
    probes = unexplored(prediction.system, prediction.sample, level, is_strict=True)[0]
    scaled = replace(prediction, pf=level, lower=level, upper=level, probes=probes)
    checks = [_never_changes, _too_few_runs, _failed_runs, unreached_design_point, *HIDDEN_FAILURE]
    return scaled, [found for check in checks if (found := check(scaled))]


def diagnostics_of_lower_bound(prediction: Prediction) -> list[Diagnostic]:
    """For a pf far above some level. Another way to fail would only add to it."""
    checks = [_never_changes, _too_few_runs, _failed_runs]
    if prediction.lower <= ALMOST_CERTAIN:
        checks += [_outside_the_runs, far_from_the_surface, overconfident]
    return [found for check in checks if (found := check(prediction))]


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
        beta = max(float(np.linalg.norm(point)), TUNING.extrapolation)
        beyond = point * (1 + TUNING.extrapolation / beta)
        return Diagnostic(
            f"{'Every' if failed.any() else 'No'} run lies in the failure region, so the design "
            "point lies outside the training data and the failure surface is an extrapolation.",
            remedy=None if prediction.is_too_wide else beyond,
        )
    (seen,) = system.view.at_standard(point[None]).standard
    excess = np.maximum(seen - runs.max(axis=0), runs.min(axis=0) - seen)
    if excess.max() <= TUNING.extrapolation:
        return None
    return Diagnostic(
        "The design point lies outside the training data: no run has such an extreme value of "
        f"{system.view.names[excess.argmax()]}.",
        remedy=None if prediction.is_too_wide else point,
    )


def far_from_the_surface(prediction: Prediction) -> Diagnostic | None:
    system, candidates = prediction.system, prediction.candidates
    far = Diagnostic("No run lies near the failure surface, so nothing confirms where it is.")
    if not len(rows := np.flatnonzero(np.isfinite(system.y) & (system.design_distances <= 1))):
        return far
    on_surface = candidates.u[np.abs(candidates.index) <= max(np.abs(candidates.index).min(), 2)]
    seen = system.view.at_standard(on_surface).standard
    gaps = squared_distances(system.runs.standard[rows], seen)
    ranks = np.argsort([gaps.min(axis=1), np.abs(system.y[rows])], axis=1)
    likeliest = np.unique(ranks[:, :NEAREST_RUNS])
    # Each of those runs, with the other variables as at the nearest point of the surface.
    beside = gaps[likeliest].argmin(axis=1)
    moves = system.runs.standard[rows[likeliest]] - seen[beside]
    u = on_surface[beside] + system.view.lifted(moves)
    return None if np.any(np.abs(distances_to_failure(system, u)[0]) < TUNING.near) else far


def overconfident(prediction: Prediction) -> Diagnostic | None:
    spread = prediction.spread
    ratio = np.sqrt(np.average(spread.error_ratios**2, weights=spread.misclassified))
    if ratio <= TUNING.most_error_ratio:
        return None
    return Diagnostic(
        f"Near the failure surface, leave-one-out errors are {ratio:.1f} times the surrogate's "
        "predicted standard deviation. The response may have a kink or a jump there."
    )


def too_wide(prediction: Prediction) -> Diagnostic | None:
    if not prediction.is_too_wide:
        return None
    is_slow = runs_beyond_least(prediction.system) >= TUNING.slow_progress
    cause = NOT_SMOOTH if prediction.noise_floor is None else NOISY
    return Diagnostic(
        "The runs leave pf uncertain by more than a quarter of its value, so the interval rests "
        f"on the surrogate's assumptions more than on data.{cause * is_slow}"
    )


def runs_beyond_least(system: System) -> int:
    """Beyond the fewest with which learning may stop: fewer can fit a wrong surface by chance."""
    return len(system.fitted_rows) - 2 * (system.whole.view.dimension + 2)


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
