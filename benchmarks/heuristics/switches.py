"""How each heuristic is switched off."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from math import inf
from typing import Any, NamedTuple
from unittest.mock import patch

from reliability.events.fitting import forget_fits
from reliability.surrogates.responses.response import Piece
from reliability.tuning import TUNING

Switch = Callable[[], AbstractContextManager[Any]]
RESPONSES = "reliability.surrogates.responses"


def tuned(**values: Any) -> Switch:
    return lambda: patch.multiple(TUNING, **values)


def never(evidence: dict[str, float], *forms: str) -> Switch:
    return lambda: patch.dict(evidence, dict.fromkeys(forms, inf))


def replaced(name: str, function: Callable[..., Any]) -> Switch:
    return lambda: patch(name, function)


@contextmanager
def refitting(switch: Switch) -> Iterator[None]:
    forget_fits()
    with switch():
        yield
    forget_fits()


class Form(NamedTuple):
    """A part of model selection. It can have had an effect only on a fit with such a piece."""

    off: Switch
    is_used: Callable[[Piece], bool]


def _kernel(name: str) -> Form:
    return Form(never(TUNING.kernel_evidence, name), lambda piece: piece.gp.kernel == name)


def _space(name: str) -> Form:
    return Form(never(TUNING.space_evidence, name), lambda piece: piece.space == name)


def _warp(name: str) -> Form:
    return Form(never(TUNING.warp_evidence, name), lambda piece: piece.warp.kind == name)


def _is_warped(piece: Piece) -> bool:
    return piece.warp.kind != "none"


def _is_rotated(piece: Piece) -> bool:
    return piece.rotation is not None


def _is_one_of_several(piece: Piece) -> bool:
    return piece.pinned is not None


def _of_pieces(name: str, function: Callable[..., Any]) -> Form:
    return Form(replaced(f"{RESPONSES}.{name}", function), _is_one_of_several)


MODEL_SELECTION = {
    "RBF kernel": _kernel("rbf"),
    "Matérn 3/2 kernel": _kernel("matern32"),
    "Physical inputs": _space("physical"),
    "Logarithms of the inputs": _space("log"),
    "Log warp": _warp("log"),
    "Asinh warp": _warp("asinh"),
    "Inverse warp": _warp("inverse"),
    "Inverse-square warp": _warp("inverse_square"),
    "Square warp": _warp("square"),
    "Alternation of warp and length scales": Form(tuned(warp_alternations=0), _is_warped),
    "Refinement of a warp's pole": Form(tuned(pole_refinements=0), _is_warped),
    "Preference for a pole at a response of 0": Form(tuned(natural_pole_discount=0), _is_warped),
    "Noise": Form(tuned(noise_evidence=inf), lambda piece: piece.gp.noise_std > 0),
    "Rotated axes": Form(tuned(runs_to_rotate=inf), _is_rotated),
    "Further turns of the first axis": Form(tuned(axis_refinements=1), _is_rotated),
    "A second starting length scale": Form(tuned(starting_lengths=(2.0,)), lambda _: True),
    "Pieces": Form(tuned(smooth_enough=inf), _is_one_of_several),
    "Censored observations": _of_pieces("fitting.above", lambda _, gp, *bounds: gp),
    "The short tail of a censored piece": Form(tuned(censored_tail_from=1e9), _is_one_of_several),
    "Splits at a jump in size": _of_pieces("splits._by_size", lambda _: ()),
    "Splits at an outlier": _of_pieces("splits._by_outlier", lambda _: ()),
    "Refinement of a second split": Form(tuned(refined_splits=1), _is_one_of_several),
    "Merging of pieces": _of_pieces("partition.PartitionSearch._merged", lambda _, start: start),
    "One pole for all pieces": _of_pieces(
        "partition.PartitionSearch.with_shared_pole", lambda *unchanged: unchanged
    ),
}

INTERVAL = {
    "Local leave-one-out errors": tuned(local_runs=0),
    "Selection bias": tuned(selection_bias=0),
    "Student's t": tuned(least_freedom=1e4),
    "Common error": tuned(common_error=0),
    "Its decay with more runs": tuned(common_error_decay=inf),
    "Heavy tail": tuned(heavy_tail_from=inf),
    "Its exemption of remote margins": tuned(remote_margin=inf),
    "Least sampling error": tuned(least_sampling_error=0),
}


@contextmanager
def _unguarded() -> Iterator[Any]:
    """Learning then stops on the width of the interval alone."""
    with (
        patch("reliability.learning.coverage._cover", lambda *_: []),
        patch("reliability.learning.diagnostics.HIDDEN_FAILURE", ()),
        patch("reliability.learning.review.validate", lambda *_: None) as replacement,
        patch("reliability.learning.acquisition.missing_validation", lambda *_: []),
    ):
        yield replacement


# These change where the model is run, so recorded runs cannot measure them.
CHOICE_OF_RUNS = {
    "oblique-probes": tuned(oblique_directions=0),
    "probes-beside-a-mode": tuned(beside_up_to=0),
    "probes-near-corners": tuned(corner_pull=1.0),
    "observed-piece": tuned(unobserved_use=1.0),
    "near-replicate": replaced("reliability.learning.rounds.near_replicate", lambda _: []),
    "exploration-and-validation": _unguarded,
}
OPTIMISATION = {
    "exploration": tuned(worth_exploring=inf),
    "further-starts": tuned(further_starts=0),
    "span": tuned(least_span=0),
    "slopes": tuned(least_slope_move=0),
    "second-confirming-run": tuned(confirming_runs=1),
    "bends": tuned(bend=inf),
}

# Words by which each diagnostic's reason is known.
DIAGNOSTICS = {
    "Too few runs": "too few to validate",
    "The design point lies outside the training data": "outside the training data",
    "No run lies near the failure surface": "No run lies near",
    "Leave-one-out errors are too large": "leave-one-out errors are",
    "A direction is unexplored": "is unexplored",
    "A piece has too few runs": "on one side of it",
    "Too much probability is only marginally safe": "only moderate",
    "The onset of collapse is not located": "begin to collapse",
    "A validation run is missing": "not been validated",
    "A validation run has failed": "failed validation",
    "pf is too uncertain": "more than a quarter",
}
