"""Guesses at how a piece's runs divide into several pieces. Each is a label for each run."""

from collections.abc import Iterator

import numpy as np
from scipy.special import log_ndtr

from reliability.surrogates.kriging.kernels import spread_of
from reliability.surrogates.responses.smooth import Smooth
from reliability.tuning import TUNING

STARTS = 10  # for each number of planes and each scale of the values
STEPS = 5  # that sort the runs by the lowest plane, and then as many by the likelihood
LEAST_BLUR = 1e-4  # the variance of a plane's misfit over that of its slopes


def splits(piece: Smooth, most: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Into at most `most` pieces."""
    y, x = piece.runs.y[piece.rows], piece.x[piece.rows]
    yield from _by_size(y)
    yield from _by_outlier(piece)
    x = (x - x.mean(axis=0)) / spread_of(x)
    for count in range(2, most + 1) if x.shape[1] <= TUNING.many_variables else ():
        if len(y) >= (count - 1) * (x.shape[1] + 2) + 2:
            yield from _planes(x, _scales_of(piece), count, rng)


def _by_outlier(piece: Smooth) -> Iterator[np.ndarray]:
    """The run that lies farthest below what the others predict."""
    predicted, claimed = piece.gp.leave_one_out()
    if (scores := (piece.gp.y - predicted) / claimed).min() < -TUNING.confidence:
        yield (scores == scores.min()).astype(int)


def _by_size(y: np.ndarray) -> Iterator[np.ndarray]:
    """Margins in other units take over only below 0, and there they are of another size."""
    ordered = np.unique(y)
    top = np.sum(y == ordered[-1])
    if top > 1 and len(ordered) > 1:  # a plateau
        yield (y < ordered[-1]).astype(int)
    if len(negative := ordered[ordered < 0]) and len(ordered) > 2:
        # Each negative value, against the largest in size of all that lie above it.
        above = np.maximum(np.abs(ordered[1 : len(negative) + 1]), abs(ordered[-1]))
        jumps = np.log(-negative[: len(above)] / np.maximum(above, 1e-300))
        for cut in np.argsort(-jumps)[:2]:
            if jumps[cut] > TUNING.least_jump:
                yield (y <= negative[cut]).astype(int)


def _scales_of(piece: Smooth) -> list[tuple[np.ndarray, float]]:
    """The values on a few scales where pieces may be about flat, each with its log Jacobian."""
    y, runs = piece.runs.y[piece.rows], piece.runs
    found = [(y, 0.0)]
    if piece.warp.kind != "none":
        found.append((piece.gp.y, float(piece.warp.log_slope(piece.gp.y).sum())))
    top, natural = max(runs.y.max(), 0), runs.natural_pole
    if not (natural is not None and natural > top):
        natural = top + (top - np.quantile(y, 0.25)) / 2 + 1e-3 * np.ptp(y)
    found.append((-np.log(natural - y), -float(np.log(natural - y).sum())))
    return found


def _planes(
    x: np.ndarray, scales: list[tuple[np.ndarray, float]], count: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """The best two of many local fits of the least of `count` planes, all made at once."""
    terms = np.column_stack([np.full(len(x), 3.0), x])
    values = np.repeat([(z - np.median(z)) / z.std() for z, _ in scales], STARTS, axis=0)
    constants = np.repeat([len(z) * np.log(z.std()) - slope for z, slope in scales], STARTS)
    # Each start has a direction for each plane: those of some runs, with low values favoured.
    odds = np.argsort(np.argsort(-values[0])) + 1.0
    seeds = x[rng.choice(len(x), (len(values), count), p=odds / odds.sum())]
    labels = (seeds @ x.T - (seeds**2).sum(axis=2)[..., None] / 2).argmax(axis=1)
    blur = np.full((len(values), count), 0.03)
    for step in range(2 * STEPS):
        members = labels[:, None, :] == np.arange(count)[:, None]
        mean, std, costs, blur = _ridge(terms, values, members, blur)
        gaps = (mean - values[:, None, :]) / std
        if step < STEPS:
            labels = np.where(members.any(axis=2)[..., None], mean, np.inf).argmin(axis=1)
        elif step < 2 * STEPS - 1:
            labels = np.where(members.any(axis=2)[..., None], affinity(gaps, std), -np.inf).argmax(
                axis=1
            )
    unseen = ~members & members.any(axis=2)[..., None]
    totals = (
        costs.sum(axis=1) + constants - np.sum(unseen * log_ndtr(np.maximum(gaps, -4)), axis=(1, 2))
    )
    _, distinct = np.unique(totals.round(6), return_index=True)
    yield from labels[distinct[:2]]


def affinity(gaps: np.ndarray, std: np.ndarray) -> np.ndarray:
    """The log odds that a piece passes through a run and not above it, with heavy tails.

    `gaps` is its prediction less the run's value, over `std`.
    """
    root = np.sqrt(2 + gaps**2)
    clears = np.where(gaps > 0, (1 + gaps / root) / 2, 1 / (root * (root + np.abs(gaps))))
    return -3 * np.log(root) - np.log(std) - np.log(clears)


def _ridge(
    terms: np.ndarray, values: np.ndarray, members: np.ndarray, blur: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """For each start and plane: every run's mean and std, left out; the cost; a better blur."""
    (rows, size), sizes = terms.shape, np.maximum(members.sum(axis=2), 1)
    products = (terms[:, :, None] * terms[:, None, :]).reshape(rows, -1)
    normal = (members @ products).reshape(*blur.shape, size, size) + blur[..., None, None] * np.eye(
        size
    )
    inverse, own = np.linalg.inv(normal), members * values[:, None, :]
    slopes = (inverse @ (own @ terms)[..., None])[..., 0]
    mean, leverage = slopes @ terms.T, inverse.reshape(*blur.shape, -1) @ products.T
    residuals = values[:, None, :] - mean
    squares, steepness = np.sum(members * residuals**2, axis=2), np.sum(slopes**2, axis=2) + 1e-12
    variance = (squares + blur * steepness) / sizes
    costs = (
        sizes * (1 + np.log(variance)) + np.linalg.slogdet(normal)[1] - size * np.log(blur)
    ) / 2
    free = np.maximum(1 - leverage, 1e-9)
    mean = np.where(members, values[:, None, :] - residuals / free, mean)
    std = np.sqrt(variance[..., None] * np.where(members, 1 / free, 1 + leverage))
    used = np.sum(members * leverage, axis=2)
    blur = (squares * np.maximum(used, 1) / steepness + 0.01) / (sizes - used + 1)
    return mean, std, costs * members.any(axis=2), np.clip(blur, LEAST_BLUR, 1)
