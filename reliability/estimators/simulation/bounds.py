"""One-sided 95% upper bounds on a sampled probability."""

import math

from scipy.special import betaincinv, stdtrit

CONFIDENCE = 0.95


def binomial_upper(failures: int, samples: int) -> float:
    """The exact bound of Clopper and Pearson: about 3 / samples when nothing fails."""
    if failures >= samples:
        return 1.0
    return float(betaincinv(failures + 1, samples - failures, CONFIDENCE))


def mean_upper(pf: float, cov: float, samples: int) -> float:
    """Student's bound for a mean of independent samples, on the scale of log pf."""
    return min(1.0, pf * math.exp(stdtrit(samples - 1, CONFIDENCE) * cov))


def nothing_failed(samples: int) -> str:
    mantissa, exponent = f"{binomial_upper(0, samples):.1e}".split("e")
    return f"none of {samples:,} samples failed: pf < {mantissa}e{int(exponent)} at 95%"
