"""The diagnostics that look for a failure region which the surrogate does not predict."""

import numpy as np
from scipy.special import ndtri

from reliability.events.names import ONLY
from reliability.events.system import System
from reliability.learning.diagnostic import Diagnostic
from reliability.learning.pieces import points_on_piece, undetermined_piece
from reliability.learning.prediction import Prediction
from reliability.learning.surface import design_point
from reliability.surrogates.kriging.kernels import squared_distances
from reliability.tuning import TUNING

NAMED_VARIABLES = 3


def _unexplored_direction(prediction: Prediction) -> Diagnostic | None:
    if not len(prediction.probes):
        return None
    towards = _direction(prediction.system, prediction.probes[0])
    return Diagnostic(
        f"One direction is unexplored ({towards}): no safe run lies far enough along it to rule "
        "out another failure region."
    )


def unreached_design_point(prediction: Prediction) -> Diagnostic | None:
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


def _unlocated_collapse(prediction: Prediction) -> Diagnostic | None:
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
    allowed = TUNING.unseen_share * prediction.pf
    for way in collapsed:
        heights = seen @ way
        order = np.argsort(-heights)[: np.sum(heights > (stood @ way).max(initial=-np.inf))]
        beyond = np.cumsum(sample.weights[safe[order]])
        if len(beyond) and beyond[-1] > allowed:
            enough = order[: np.searchsorted(beyond, allowed / 2) + 1][::-1]
            is_clear = squared_distances(seen[enough], collapsed).min(axis=1) > TUNING.near**2
            return Diagnostic(
                "The structure may begin to collapse where every mode's margin is still positive: "
                "no run without a collapse lies far enough in that direction "
                f"({_direction(system, system.view.lifted(way))}).",
                remedy=sample.u[safe[enough[is_clear.argmax()]]],
            )
    return None


def _value_without_a_run(prediction: Prediction) -> Diagnostic | None:
    """A few discrete values may be different cases, between which no surrogate can interpolate."""
    system = prediction.system
    runs = system.runs.standard[system.is_of_nearby_design]
    for place, variable in system.view.discrete.items():
        chances = np.array(variable.probabilities)
        is_open = chances > TUNING.unseen_share * prediction.pf
        if is_open.sum() <= TUNING.few_values:
            is_open[variable.place_of(runs[:, place])] = False
            if is_open.any():
                which, point = (chances * is_open).argmax(), _likeliest(prediction)
                point[system.view.reach[place]] = variable.scores[which]
                return Diagnostic(
                    f"No run has {system.view.names[place]} = {variable.values[which]:g}, which "
                    f"has a probability of {chances[which]:.2g}.",
                    remedy=point,
                )
    return None


def _likeliest(prediction: Prediction) -> np.ndarray:
    point = design_point(prediction.system, prediction.candidates)
    return np.array(point.clip(-TUNING.farthest_run, TUNING.farthest_run))


def _piece_with_few_runs(prediction: Prediction) -> Diagnostic | None:
    """While the interval is wide, pieces come and go, and the ordinary runs serve better."""
    system = prediction.system
    if prediction.is_too_wide or not (found := undetermined_piece(system)):
        return None
    name, place, runs, needed = found
    remedy, *further = points_on_piece(system, name, place, needed - runs)
    return Diagnostic(
        f"{'The limit state' if name == ONLY else f'The response {name}'} has a kink, with only "
        f"{runs} run{'s' * (runs > 1)} on one side of it. The surrogate needs at least "
        f"{needed} there to rule out another failure mode.",
        remedy=remedy,
        further=tuple(further),
    )


def marginally_safe_region(prediction: Prediction) -> Diagnostic | None:
    far = prediction.spread.in_heavy_tail
    if far.sum() <= TUNING.unseen_share * prediction.pf or prediction.is_too_wide:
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


HIDDEN_FAILURE = (
    _unexplored_direction,
    _value_without_a_run,
    _unlocated_collapse,
    _piece_with_few_runs,
    marginally_safe_region,
)
