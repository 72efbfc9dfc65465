"""What a surrogate's runs say about pf. The verdict and the choice of runs both rest on it."""

from dataclasses import dataclass

import numpy as np

from reliability.kriging.surrogate import Surrogate, standard_points
from reliability.trust.coverage import unexplored
from reliability.trust.frontier import Frontier, find_frontier
from reliability.trust.spread import Spread, path_spread
from reliability.trust.stopping import NEGLIGIBLE_PF
from reliability.trust.surrogate_sample import REPLICATES, Sample, adapt_mixture, draw_sample

SAMPLE_SIZES = [2**power for power in range(13, 19)]
MAX_WORK = 2**25  # points × runs, which limits the larger sample sizes
SAMPLING_SHARE = 0.2  # of the surrogate's own spread, which sampling error should not exceed
LEAST_COV, MOST_COV = 0.003, 0.01


@dataclass(frozen=True, eq=False)
class Evidence:
    surrogate: Surrogate
    runs: np.ndarray  # every run, in standard normal space
    sample: Sample
    frontier: Frontier
    spread: Spread
    pf: float
    sampling_error: float
    lower: float
    upper: float
    probes: np.ndarray  # where a run would close a gap in the runs' coverage

    @property
    def relative_half_width(self) -> float:
        return (self.upper - self.lower) / (2 * self.pf) if self.pf else np.inf


def gather_evidence(surrogate: Surrogate, seed: int) -> Evidence:
    rng = np.random.default_rng(seed)
    sample, frontier, spread = _sample(surrogate, rng, seed)
    pf, sampling_error = sample.pf()
    lower, upper = _interval(sample, spread, surrogate.gp.noise_std, rng)
    runs = standard_points(surrogate.inputs, surrogate.x)
    probes, hidden = unexplored(surrogate, runs, pf)
    if pf < NEGLIGIBLE_PF:  # then only the runs' reach bounds it
        lower, upper = 0.0, max(upper, hidden, NEGLIGIBLE_PF)
    return Evidence(
        surrogate, runs, sample, frontier, spread, pf, sampling_error, lower, upper, probes
    )


def _sample(
    surrogate: Surrogate, rng: np.random.Generator, seed: int
) -> tuple[Sample, Frontier, Spread]:
    """A sample large enough that its error is small beside the surrogate's, and paths on it."""
    mixture = adapt_mixture(surrogate, rng)
    affordable = max(MAX_WORK // len(surrogate.gp.y), SAMPLE_SIZES[2])
    size = SAMPLE_SIZES[0]
    while True:
        sample = draw_sample(surrogate, mixture, size, seed)
        frontier = find_frontier(surrogate, sample, rng)
        spread = path_spread(surrogate, frontier, rng)
        pf, error = sample.pf()
        low, high = np.quantile(spread.plausible, [0.16, 0.84])
        allowed = np.clip(SAMPLING_SHARE * (high - low) / 2, LEAST_COV * pf, MOST_COV * pf)
        larger = [n for n in SAMPLE_SIZES if size < n <= affordable]
        if error <= allowed or not larger or pf < NEGLIGIBLE_PF:
            return sample, frontier, spread
        size = next((n for n in larger if n >= size * (error / allowed) ** 2), larger[-1])


def _interval(
    sample: Sample, spread: Spread, noise_std: float, rng: np.random.Generator
) -> tuple[float, float]:
    """95% of the plausible values, with sampling error, and room for what noise does to pf."""
    pf, error = sample.pf()
    error = max(error, LEAST_COV * pf)  # sampling stops when its error looks small, luck included
    sampling = error * rng.standard_t(REPLICATES - 1, len(spread.plausible))
    lower, upper = np.quantile(spread.plausible + sampling, [0.025, 0.975])
    by_noise = sample.pf(noise_std)[0] - pf if noise_std else 0.0
    return (
        float(max(min(lower, pf - 2 * error) + min(by_noise, 0), 0)),
        float(min(max(upper, pf + 2 * error) + max(by_noise, 0), 1)),
    )
