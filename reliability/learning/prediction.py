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
from reliability.tuning import TUNING

SAMPLE_SIZES = [2**power for power in range(13, 19)]
MAX_WORK = 2**25  # points × runs, which limits the larger sample sizes
SAMPLING_SHARE = 0.2  # of the surrogate's own spread, which sampling error should not exceed
Covs = tuple[float, float]  # the least and the most sampling error to aim at, as shares of pf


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
    by_noise: float = 0.0  # the change of pf, if the scatter of single runs is part of the model

    @property
    def relative_half_width(self) -> float:
        return (self.upper - self.lower) / (2 * self.pf) if self.pf else np.inf

    @property
    def noise_floor(self) -> float | None:
        """The relative half-width that no number of runs would remove.

        It is None until the surrogate is more precise than a run, when runs only average noise.
        """
        weights, own = self.spread.misclassified, self.candidates
        pairs = zip(own.processes, own.shares(), strict=True)
        averaged = sum(share * (each.std < each.piece.gp.noise_std) for each, share in pairs)
        is_averaging = self.pf and np.sum(weights * averaged) > weights.sum() / 2
        return abs(self.by_noise) / (2 * self.pf) if is_averaging else None

    @property
    def is_too_wide(self) -> bool:
        """Then pf is too vague to trust, and to say how far out to look for other failures."""
        return self.relative_half_width > TUNING.most_half_width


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
    lower, upper = interval_of(system, spread, pf, sampling_error, rng)
    by_noise = _change_by_noise(system, sample)
    lower, upper = max(lower + min(by_noise, 0), 0.0), min(upper + max(by_noise, 0), 1.0)
    probes, hidden = unexplored(system, sample, pf, accuracy.is_strict)
    if pf < NEGLIGIBLE_PF:  # then only the runs' reach bounds it
        lower, upper = 0.0, max(upper, hidden * accuracy.is_whole, NEGLIGIBLE_PF)
    answer = pf, sampling_error, lower, upper
    return Prediction(system, sample, candidates, spread, *answer, probes, by_noise)


def sharpened(rough: Prediction, seed: int) -> Prediction:
    """From a larger sample, unless the surrogate's error is far larger than that of sampling."""
    is_enough = rough.sampling_error <= _allowed_error(rough.pf, rough.spread, SHARP.covs)
    return rough if is_enough else predict_pf(rough.system, seed, SHARP)


def _allowed_error(pf: float, spread: Spread, covs: Covs) -> float:
    low, high = np.quantile(spread.calibrated, [0.16, 0.84])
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


def interval_of(
    system: System, spread: Spread, pf: float, sampling_error: float, rng: np.random.Generator
) -> tuple[float, float]:
    """95% of the calibrated values, with sampling error, and the heavy tail at the upper end."""
    error = np.hypot(sampling_error, TUNING.least_sampling_error * pf)
    sampling = error * rng.standard_t(REPLICATES - 1, len(spread.calibrated))
    lower, upper = np.quantile(spread.calibrated + sampling, [0.025, 0.975])
    upper += min(spread.in_heavy_tail.sum(), upper) if system.surrogate.is_selected else 0.0
    return float(min(lower, pf)), float(max(upper, pf))


def _change_by_noise(system: System, sample: Sample) -> float:
    if not any(piece.gp.noise_std for n in system.used for piece in system.responses[n].pieces):
        return 0.0
    noisy = replace(sample, index=indices(system, sample.u, with_noise=True))
    return noisy.pf()[0] - sample.pf()[0]
