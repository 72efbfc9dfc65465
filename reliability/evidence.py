"""What a surrogate's runs say about pf. The verdict and the choice of runs both rest on it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reliability.coverage import unexplored
from reliability.frontier import PATHS, Frontier, find_frontier, local_error_ratio
from reliability.stopping import NEGLIGIBLE_PF
from reliability.surrogate import Surrogate, standard_points
from reliability.surrogate_sample import REPLICATES, Sample, adapt_mixture, draw_sample

SAMPLE_SIZES = [2**power for power in range(13, 19)]
MAX_WORK = 2**25  # points × runs; a second sample is no larger
SAMPLING_SHARE = 0.25  # of the surrogate's own spread, which sampling error should not exceed
LEAST_COV = 0.003
LEAST_FREEDOM = 3
# A sample path's errors cancel along the surface. A real model's often share a sign, as where a
# smooth fit cuts every corner. So this much of σ is added as one error common to all points.
SHARED_ERROR = 0.75


@dataclass(frozen=True, eq=False)
class Evidence:
    surrogate: Surrogate
    runs: np.ndarray  # every run, in standard normal space
    scores: np.ndarray  # leave-one-out errors over their σ
    sample: Sample
    frontier: Frontier
    error_ratios: np.ndarray  # how far those scores exceed 1 around each frontier point
    pf: float
    sampling_error: float
    paths: np.ndarray  # pf over the process's sample paths
    lower: float
    upper: float
    probes: np.ndarray
    hidden: float  # the probability beyond the runs in the least explored direction

    @property
    def relative_half_width(self) -> float:
        return (self.upper - self.lower) / (2 * self.pf) if self.pf else np.inf

    @property
    def doubt(self) -> np.ndarray:
        """The probability that each frontier point puts on the wrong side of the surface."""
        margins = np.abs(self.frontier.margins) / np.maximum(self.error_ratios, 1)
        return self.frontier.weights * ndtr(-margins) + 1e-300


def gather_evidence(surrogate: Surrogate, seed: int) -> Evidence:
    gp, rng = surrogate.gp, np.random.default_rng(seed)
    sample, frontier, errors = _sample(surrogate, rng, seed)
    pf, sampling_error = sample.pf()
    predicted, claimed = gp.leave_one_out()
    scores = (gp.y - predicted) / claimed
    fitted = gp.x if surrogate.space == "standard" else standard_points(surrogate.inputs, gp.x)
    ratios = local_error_ratio(frontier.u, fitted, scores)

    # σ was estimated from these same few runs, so the errors follow Student's t.
    freedom = max(len(gp.y) - gp.x.shape[1] - 1, LEAST_FREEDOM)
    scales = np.sqrt(freedom / rng.chisquare(freedom, (PATHS, 1)))
    shared = SHARED_ERROR * rng.standard_normal((PATHS, 1))
    plausible = frontier.pf((errors + shared) * scales * np.maximum(ratios, 1))
    plausible += sampling_error * rng.standard_t(REPLICATES - 1, PATHS)
    lower, upper = np.quantile(plausible, [0.025, 0.975])
    by_noise = sample.pf(gp.noise_std)[0] - pf if gp.noise_std else 0.0
    lower = max(min(lower, pf - 2 * sampling_error) + min(by_noise, 0), 0.0)
    upper = min(max(upper, pf + 2 * sampling_error) + max(by_noise, 0), 1.0)

    runs = standard_points(surrogate.inputs, surrogate.x)
    probes, hidden = unexplored(surrogate, runs, pf)
    if pf < NEGLIGIBLE_PF:
        lower, upper = 0.0, max(upper, hidden, NEGLIGIBLE_PF)
    return Evidence(
        surrogate, runs, scores, sample, frontier, ratios, pf, sampling_error,
        frontier.pf(errors), float(lower), float(upper), probes, hidden,
    )  # fmt: skip


def _sample(
    surrogate: Surrogate, rng: np.random.Generator, seed: int
) -> tuple[Sample, Frontier, np.ndarray]:
    """A sample large enough that its error is small beside the surrogate's, and paths on it."""
    mixture = adapt_mixture(surrogate, rng)
    affordable = max(MAX_WORK // len(surrogate.gp.y), SAMPLE_SIZES[2])
    size = SAMPLE_SIZES[0]
    while True:
        sample = draw_sample(surrogate, mixture, size, seed)
        frontier = find_frontier(surrogate, sample, rng)
        errors = frontier.errors(rng)
        pf, error = sample.pf()
        allowed = max(SAMPLING_SHARE * frontier.pf(errors).std(), LEAST_COV * pf)
        larger = [n for n in SAMPLE_SIZES if size < n <= affordable]
        if error <= allowed or not larger or pf < NEGLIGIBLE_PF:
            return sample, frontier, errors
        size = next((n for n in larger if n >= size * (error / allowed) ** 2), larger[-1])
