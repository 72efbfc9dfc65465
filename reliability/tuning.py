"""The tuning constants of active learning. docs/heuristics.md says what each heuristic buys.

They were chosen on test problems, and the measured coverage of the interval holds only for these
values. So they are not settings for a user: only `benchmarks.heuristics` changes them.
Distances are in standard normal space, and d is the number of the model's variables.
"""

from dataclasses import dataclass, field


@dataclass
class Tuning:
    # What counts as few or many.
    spare_runs: int = 3  # beyond d. With fewer, a surrogate or a piece fits any values.
    few_variables: int = 3
    few_values: int = 12  # of a discrete variable. Up to so many, each needs a run of its own.
    many_variables: int = 16  # above it, rotated axes and planes take too many runs to find
    confidence: float = 2.0  # standard deviations of the surrogate that make a prediction likely
    certainty: float = 3.5  # and that make it all but certain

    # Model selection. Evidence is the log-likelihood that a form must gain over the plainest.
    kernel_evidence: dict[str, float] = field(
        default_factory=lambda: {"matern52": 0.0, "rbf": 7.0, "matern32": 0.0}
    )
    space_evidence: dict[str, float] = field(
        default_factory=lambda: {"standard": 0.0, "physical": 1.0, "log": 1.0}
    )
    warp_evidence: dict[str, float] = field(
        default_factory=lambda: {
            "log": 3.0,
            "asinh": 4.0,
            "inverse": 5.0,
            "inverse_square": 5.0,
            "square": 5.0,
        }
    )
    natural_pole_discount: float = 2.5  # of a warp's evidence, for a pole where the response is 0
    pole_refinements: int = 4
    warp_alternations: int = 2  # further searches of the length scales, after a change of warp
    noise_evidence: float = 4.0  # twice that for a piece, whose kinks can pass for noise
    rough_length: float = 1.0  # in the runs' spread. Against a shorter exact fit, noise needs none.
    rotation_evidence: float = 1.5  # for each variable
    runs_to_rotate: float = 3.5  # for each variable. With fewer, some direction always fits.
    axis_refinements: int = 3
    starting_lengths: tuple[float, ...] = (2.0, 0.4)  # times the typical length scale

    # A response in pieces.
    piece_evidence: float = 3.0
    most_pieces: int = 5
    smooth_enough: float = 4e-3  # leave-one-out error over spread, below which no kink is sought
    refined_splits: int = 2  # of those that look best
    hopeless_split: float = 12.0  # in log-likelihood behind the best, where a split is given up
    least_jump: float = 1.0  # between the logs of two values' sizes, for a split between them
    censored_tail_from: float = 1.5  # standard deviations; see `Piece.predict`

    # A response that is counted in whole steps, or that jumps.
    most_steps: int = 2000  # over the range of the runs. Finer ones change pf by under 1%.
    rounding_noise: float = 1.5  # times that of rounding, above which there is other noise too
    jump_runs: int = 3  # on each side
    least_gap: float = 0.15  # of the values' standard deviation. Noise leaves smaller ones.
    jump_share: float = 0.5  # of the change between two runs, that the fits of the sides leave open
    classifier_bends: tuple[float, ...] = (1.0, 0.3, 0.1)  # over the trend's slope
    plane_evidence: float = 2.0  # that a flatter classifier must gain

    # The interval.
    local_runs: int = 4  # whose leave-one-out errors can widen σ at a point
    selection_bias: float = 1.0  # a factor on the count of choices that were fitted to the runs
    least_freedom: float = 3.0  # of Student's t
    common_error: float = 0.65  # of σ, added as one error at all points
    common_error_decay: float = 1.1  # over the root of the spare runs, a cap on it for a smooth fit
    heavy_tail_from: float = 3.0  # standard deviations, beyond which sample paths show nothing
    remote_margin: float = 1.5  # times its range from failure: such a margin has no heavy tail
    least_sampling_error: float = 0.004  # of pf, as a sample may miss a rare large weight
    output_widening: float = 2.0  # of an output's intervals, which then hold 95% of true values

    # The diagnostics.
    most_half_width: float = 0.25  # of pf
    slow_progress: int = 30  # runs beyond 2d + 4, after which a wider interval gets advice
    most_error_ratio: float = 2.5  # of the leave-one-out errors to σ
    near: float = 1.0  # the distance within which a run confirms the failure surface
    extrapolation: float = 0.1  # the distance by which a design point may lie outside the runs
    unseen_share: float = 0.02  # of pf, which a failure region that no run has seen may have
    oblique_share: float = 0.04  # the same in an oblique direction, or beside a known mode
    fixed_design_shares: tuple[float, float] = (0.1, 0.5)  # both, for a design that ends at ±4
    failed_run_share: float = 0.1  # of pf, which may lie nearest to runs that gave no result
    oblique_directions: int = 400
    directions_per_probe: int = 4  # oblique ones, that a run must clear to be worth making
    beside_up_to: int = 8  # variables. Beyond, a known mode's surface is too large to run along.
    validation_runs: int = 3  # one fewer with few variables
    validation_gap: float = 0.6  # of the largest empty ball's probability, for a run to count
    harmless_error: float = 0.1  # of a margin: a smaller error fails no validation

    # The choice of runs.
    farthest_run: float = 8.0
    overshoot: float = 0.5  # of a probe, so that it still serves when pf has moved
    corner_pull: float = 1.5  # a probe nearer to a corner of the box clears more directions
    unobserved_use: float = 0.01  # of a run that shows only that a piece lies beyond another
    replicate_distance: float = 0.05  # between the two runs that test for noise
    least_dip: float = 0.1  # of the least margin so far, to be worth a run where nothing fails
    plateau_runs: int = 3  # times d + 2, that scatter over equal values before giving up

    # Optimisation and sweeps.
    close_design: float = 0.1  # of a design value's range
    worth_exploring: float = 0.1  # the saving in cost, as a share of the tolerance on pf
    further_starts: int = 2  # of the search for the cheapest design
    least_span: float = 0.3  # of a range, which the runs must cover
    least_slope_move: float = 0.3  # of a step, by which runs must vary each value near the optimum
    confirming_runs: int = 2
    bend: float = 0.5  # of the tolerance: a curve that bends more needs a run at that design

    # Levels of fidelity.
    least_agreement: float = 0.9  # the squared correlation of two levels, as Toal (2015) advises
    scale_penalty: float = 2.0  # on the leave-one-out error of a discrepancy with a fitted scale
    fine_reach: float = 2.0  # in u: how far out the last level is run, in nearly every direction
    unreached_share: float = 0.02  # of the directions: one more such run must reach more than this

    # Service life and evidence.
    near_instant: float = (
        2.0  # the distance within which a run vouches for a time or an observation
    )
    least_evidence: float = 0.01  # of its probability, by which the probes reach farther out


TUNING = Tuning()
