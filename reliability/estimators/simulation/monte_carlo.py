"""Crude Monte Carlo in seeded chunks: count in separate jobs, then merge the counts.

A chunk's samples depend only on `seed` and its index `chunk`, and its memory not on their number.
The merging functions also take records that have been through JSON, rebuilt as `Counts(**data)`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability.arguments import whole_number
from reliability.estimators.propagation.hermite import moments
from reliability.estimators.simulation.bounds import binomial_upper, mean_upper, nothing_failed
from reliability.inputs.joint import Inputs
from reliability.limit_state import ModelState
from reliability.numerics import Array, batch_sizes
from reliability.status import joined, undefined_note
from reliability.surrogates.predictors import critical_levels, standard_predictor

FIRST_CHECKPOINT = 1000
CHECKPOINTS = 16
FEW_FAILURES = 10


@dataclass(frozen=True)
class Counts:
    """One chunk. `failures` includes the `undefined` samples, and for a surrogate is MCS-Z's.

    `progress` has pairs of (samples, failures) so far. `histogram[k]` is the number of samples
    that fail at exactly the k lowest nodes.
    """

    samples: int
    failures: int
    undefined: int
    progress: tuple[tuple[int, int], ...]
    histogram: tuple[int, ...]


@dataclass(frozen=True)
class MonteCarloEstimate:
    """pf with its standard error and a one-sided 95% bound; only the bound if nothing failed."""

    pf: float | None
    standard_error: float | None
    upper: float
    samples: int
    status: str


@dataclass(frozen=True)
class SampledNodes(MonteCarloEstimate):
    """MCS-GQ. `std` and `cov` are the surrogate's (Eqs. 29 and 30), and `w` is by node."""

    std: float | None
    cov: float | None
    w: tuple[float, ...]


def model_counts(
    g: Callable[[Array], Any], inputs: Inputs, samples: int, seed: int, chunk: int = 0
) -> Counts:
    """Count g(x) < 0 over the `samples` of chunk number `chunk`."""
    state = ModelState(g, inputs)
    batches = (state.raw(u) for u in _batches(inputs.dimension, samples, seed, chunk))
    return _count(((~(v >= 0), np.isnan(v), np.zeros(len(v), int)) for v in batches), samples, 0)


def surrogate_counts(
    predictor: Any,
    inputs: Inputs,
    nodes_u: Sequence[float] | Array,
    samples: int,
    seed: int,
    chunk: int = 0,
) -> Counts:
    """Count for MCS-Z and for every node of MCS-GQ, from one prediction a sample."""
    standard, nodes = standard_predictor(predictor, inputs), np.asarray(nodes_u, dtype=float)
    if not (np.diff(nodes) > 0).all():
        raise ValueError("nodes_u must be in increasing order")

    def outcomes(u: Array) -> tuple[Array, Array, Array]:
        critical, undefined = critical_levels(standard, u[:, :-1])
        return u[:, -1] < critical, undefined, np.searchsorted(nodes, critical)

    batches = _batches(inputs.dimension + 1, samples, seed, chunk)
    return _count(map(outcomes, batches), samples, len(nodes))


def crude_estimate(chunks: Sequence[Counts]) -> MonteCarloEstimate:
    """Crude MCS from `model_counts`, or MCS-Z from `surrogate_counts`."""
    samples, failures = sum(c.samples for c in chunks), sum(c.failures for c in chunks)
    return _binomial(samples, failures, sum(c.undefined for c in chunks))


def quadrature_estimate(chunks: Sequence[Counts], weights: Sequence[float] | Array) -> SampledNodes:
    """MCS-GQ. The nodes share their samples, and the standard error allows for that."""
    histogram = np.sum([chunk.histogram for chunk in chunks], axis=0)
    if len(histogram) != len(weights) + 1:
        raise ValueError(f"{len(weights)} weights were given for {len(histogram) - 1} nodes")
    samples = int(histogram.sum())
    w = tuple(((samples - histogram.cumsum()[:-1]) / samples).tolist())
    result = moments(w, weights)
    if not result.pf:
        upper = binomial_upper(0, samples)
        return SampledNodes(None, None, upper, samples, nothing_failed(samples), None, None, w)
    scores = np.r_[0.0, np.cumsum(weights)]  # what a sample in each bin adds to pf
    error = math.sqrt(histogram @ (scores - result.pf) ** 2) / samples
    upper = max(mean_upper(result.pf, error / result.pf, samples), binomial_upper(0, samples))
    undefined = sum(chunk.undefined for chunk in chunks)
    status = joined(_few_note(result.pf * samples), undefined_note(undefined / samples))
    return SampledNodes(result.pf, error, upper, samples, status, result.std, result.cov, w)


def running_estimate(chunks: Sequence[Counts]) -> tuple[MonteCarloEstimate, ...]:
    """`crude_estimate` as the samples mount up, for a plot of its convergence."""
    steps, samples, failures = [], 0, 0
    for chunk in chunks:
        shown = [step for step in chunk.progress[:-1] if step[0] > samples / CHECKPOINTS]
        steps += [_binomial(samples + n, failures + k, 0) for n, k in (*shown, chunk.progress[-1])]
        samples, failures = samples + chunk.samples, failures + chunk.failures
    return tuple(steps)


def _batches(dimension: int, samples: int, seed: int, chunk: int) -> Iterator[Array]:
    rng = np.random.default_rng([whole_number("seed", seed, 0), whole_number("chunk", chunk, 0)])
    return (rng.standard_normal((n, dimension)) for n in batch_sizes(int(samples), dimension))


def _count(batches: Iterator[tuple[Array, Array, Array]], samples: int, nodes: int) -> Counts:
    """Each batch says which samples fail, which are undefined, and at how many nodes each fails."""
    samples = whole_number("samples", samples)
    marks = np.unique(np.geomspace(min(FIRST_CHECKPOINT, samples), samples, CHECKPOINTS).round())
    failures, histogram = np.zeros(len(marks), int), np.zeros(nodes + 1, int)
    done = undefined = 0
    for failed, missing, depths in batches:
        failures += np.searchsorted(done + np.flatnonzero(failed), marks)
        histogram += np.bincount(depths, minlength=nodes + 1)
        done, undefined = done + len(failed), undefined + int(missing.sum())
    progress = tuple(zip(marks.astype(int).tolist(), failures.tolist(), strict=True))
    return Counts(samples, progress[-1][1], undefined, progress, tuple(histogram.tolist()))


def _binomial(samples: int, failures: int, undefined: int) -> MonteCarloEstimate:
    upper, pf = binomial_upper(failures, samples), failures / samples
    if not failures:
        return MonteCarloEstimate(None, None, upper, samples, nothing_failed(samples))
    status = joined(_few_note(failures), undefined_note(undefined / samples))
    return MonteCarloEstimate(pf, math.sqrt(pf * (1 - pf) / samples), upper, samples, status)


def _few_note(failures: float) -> str | None:
    few = failures < FEW_FAILURES
    return f"fewer than {FEW_FAILURES} samples failed: pf and its error are rough" if few else None
