"""What a surrogate's runs say about pf. The verdict and the choice of runs both rest on it."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.events.importance_sample import (
    REPLICATES,
    Sample,
    adapt_mixture,
    draw_sample,
    indices,
)
from reliability.events.system import System
from reliability.learning.calibration import Spread, path_spread
from reliability.learning.candidates import Candidates, find_candidates
from reliability.learning.coverage import unexplored
from reliability.learning.stopping import NEGLIGIBLE_PF

SAMPLE_SIZES = [2**power for power in range(13, 19)]
MAX_WORK = 2**25  # points × runs, which limits the larger sample sizes
SAMPLING_SHARE = 0.2  # of the surrogate's own spread, which sampling error should not exceed
Covs = tuple[float, float]  # the least and the most sampling error to aim at, as shares of pf
# Sampling stops when its error looks small, luck included, and may miss a rare large weight.
LUCK, UNSEEN_COV = 1.3, 0.003


@dataclass(frozen=True, eq=False)
class Prediction:
    system: System
    sample: Sample
    candidates: Candidates
    spread: Spread
    pf: float
    sampling_error: float
    lower: float
    upper: float
    probes: np.ndarray  # where a run would close a gap in the runs' coverage

    @property
    def relative_half_width(self) -> float:
        return (self.upper - self.lower) / (2 * self.pf) if self.pf else np.inf


@dataclass(frozen=True)
class Accuracy:
    covs: Covs
    is_strict: bool = False  # about unexplored directions, which learning can go and explore
    is_whole: bool = True  # what is unexplored is the concern of the system, not of each mode

    def for_tolerance(self, tolerance: float) -> "Accuracy":
        """With a sampling error that takes up only part of an interval of that half-width."""
        return replace(self, covs=(min(SAMPLING_SHARE * tolerance / 2, self.covs[1]), self.covs[1]))


ANSWER, PAPERS_ANSWER = Accuracy((0.002, 0.01)), Accuracy((0.003, 0.01))
# A round needs its interval to be sharp only once no diagnostic stands in the way of stopping.
ROUGH, SHARP = Accuracy((0.02, 0.05), is_strict=True), Accuracy((0.002, 0.05), is_strict=True)
MODE = Accuracy((0.004, 0.02), is_whole=False)


def predict_pf(system: System, seed: int, accuracy: Accuracy | None = None) -> Prediction:
    accuracy = accuracy or (ANSWER if system.surrogate.is_selected else PAPERS_ANSWER)
    rng = np.random.default_rng(seed)
    sample, candidates, spread = _sample(system, rng, seed, accuracy.covs)
    pf, sampling_error = sample.pf()
    lower, upper = _interval(system, sample, spread, rng)
    probes, hidden = unexplored(system, sample, pf, accuracy.is_strict)
    if pf < NEGLIGIBLE_PF:  # then only the runs' reach bounds it
        lower, upper = 0.0, max(upper, hidden * accuracy.is_whole, NEGLIGIBLE_PF)
    return Prediction(system, sample, candidates, spread, pf, sampling_error, lower, upper, probes)


def sharpened(rough: Prediction, seed: int) -> Prediction:
    """From a larger sample, unless the surrogate's error is far larger than that of sampling."""
    is_enough = rough.sampling_error <= _allowed_error(rough.pf, rough.spread, SHARP.covs)
    return rough if is_enough else predict_pf(rough.system, seed, SHARP)


def _allowed_error(pf: float, spread: Spread, covs: Covs) -> float:
    low, high = np.quantile(spread.plausible, [0.16, 0.84])
    return float(np.clip(SAMPLING_SHARE * (high - low) / 2, covs[0] * pf, covs[1] * pf))


def _sample(
    system: System, rng: np.random.Generator, seed: int, covs: Covs
) -> tuple[Sample, Candidates, Spread]:
    """A sample large enough that its error is small beside the surrogate's, and paths on it."""
    mixture = adapt_mixture(system, rng)
    affordable = max(MAX_WORK // len(system.x), SAMPLE_SIZES[2])
    size = SAMPLE_SIZES[0]
    while True:
        sample = draw_sample(system, mixture, size, seed)
        candidates = find_candidates(system, sample, rng)
        spread = path_spread(system, candidates, rng)
        pf, error = sample.pf()
        allowed = _allowed_error(pf, spread, covs)
        larger = [n for n in SAMPLE_SIZES if size < n <= affordable]
        if error <= allowed or not larger or pf < NEGLIGIBLE_PF:
            return sample, candidates, spread
        size = next((n for n in larger if n >= size * (error / allowed) ** 2), larger[-1])


def _interval(
    system: System, sample: Sample, spread: Spread, rng: np.random.Generator
) -> tuple[float, float]:
    """95% of the plausible values, with sampling error, and room for what noise does to pf."""
    pf, error = sample.pf()
    error = float(np.hypot(LUCK * error, UNSEEN_COV * pf))
    sampling = error * rng.standard_t(REPLICATES - 1, len(spread.plausible))
    lower, upper = np.quantile(spread.plausible + sampling, [0.025, 0.975])
    upper += min(spread.far_doubt.sum(), upper) if system.surrogate.is_selected else 0.0
    by_noise = 0.0
    if any(piece.gp.noise_std for name in system.used for piece in system.responses[name].pieces):
        by_noise = replace(sample, index=indices(system, sample.u, with_noise=True)).pf()[0] - pf
    return (
        float(max(min(lower, pf - 2 * error) + min(by_noise, 0), 0)),
        float(min(max(upper, pf + 2 * error) + max(by_noise, 0), 1)),
    )
