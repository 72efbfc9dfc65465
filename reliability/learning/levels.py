"""A pf against a target. Snakemake's main process imports this, so it needs no numpy."""

from collections.abc import Iterable
from statistics import NormalDist

from reliability.learning.stopping import NEGLIGIBLE_PF


def beta_of(pf: float) -> float:
    """Finite, also for a pf of 0 or 1."""
    return -NormalDist().inv_cdf(min(max(pf, NEGLIGIBLE_PF), 1 - NEGLIGIBLE_PF))


def side_of(level: float, lower: float, upper: float) -> bool | None:
    """Whether an interval lies within a target, or None if the target lies inside it."""
    return True if upper <= level else False if lower > level else None


def all_met(each: Iterable[bool | None]) -> bool | None:
    found = set(each)
    return False if False in found else True if found == {True} else None
