"""Checks on training data and on the settings of a fit."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from reliability.surrogates.kriging.kernels import kernel_name
from reliability.surrogates.kriging.likelihood import Likelihood

MAX_ROWS = 5000  # the fit holds several (n, n) arrays
MAX_MAGNITUDE = 1e150  # squares must not overflow


def as_table(x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """x as finite (n, d) and y as (n,)."""
    try:
        points, values = np.array(x, dtype=float), np.array(y, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"x and y must be arrays of numbers: {error}") from None
    points = points[:, None] if points.ndim == 1 else points
    if points.ndim != 2 or not points.shape[1]:
        raise ValueError(f"x must have shape (n, d), not {points.shape}")
    if values.shape not in [(len(points),), (len(points), 1)]:
        raise ValueError(f"x has {len(points)} rows, but y has shape {values.shape}")
    if len(points) > MAX_ROWS:
        raise ValueError(f"{len(points)} training rows are more than the limit of {MAX_ROWS}")
    require_finite("x", points)
    return points, values.ravel()


def distinct_rows(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Where each row first appears. A repeat tells nothing, and would flatter leave-one-out."""
    return np.sort(np.unique(np.column_stack([x, y]), axis=0, return_index=True)[1])


def pose(
    x: np.ndarray,
    y: np.ndarray,
    kernel: str,
    length_scales: ArrayLike | None,
    prior_mean: float | None,
    prior_std: float | None,
    noise: str | bool | float,
) -> tuple[Likelihood, bool]:
    """The likelihood of distinct rows, and whether a fit with noise should be tried too."""
    require_finite("y", y[:, None])
    if (points := len(np.unique(x, axis=0))) < 2:
        raise ValueError(f"a fit needs at least 2 different points with a result, not {points}")
    if prior_mean is not None and not _is_number(prior_mean):
        raise ValueError(f"prior_mean must be a finite number, not {prior_mean!r}")
    if prior_std is not None and not (_is_number(prior_std) and prior_std > 0):
        raise ValueError(f"prior_std must be a positive number, not {prior_std!r}")
    lengths = None if length_scales is None else _lengths(length_scales, x.shape[1])
    noise_std = _noise_std(noise, contradictory=points < len(y))
    if np.ptp(y) == 0:  # nothing to learn a scale from, and no ground for certainty either
        prior_std = prior_std or abs(float(y[0])) or 1.0
        lengths = np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), 1) if lengths is None else lengths
    try_noise = noise == "auto" and noise_std == 0 and lengths is None and prior_std is None
    return Likelihood(
        x, y, kernel_name(kernel), lengths, prior_mean, prior_std, noise_std
    ), try_noise


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and bool(np.isfinite(float(value)))


def require_finite(name: str, table: np.ndarray) -> None:
    if len(rows := np.flatnonzero(~(np.abs(table) < MAX_MAGNITUDE).all(axis=1))):
        raise ValueError(f"{name} must be finite, but holds {table[rows[0]].tolist()}")


def _lengths(length_scales: ArrayLike, dimension: int) -> np.ndarray:
    lengths = np.asarray(length_scales, dtype=float).ravel()
    if len(lengths) not in (1, dimension) or not np.all(np.isfinite(lengths) & (lengths > 0)):
        raise ValueError(
            f"length_scales must be one positive number, or one for each of the {dimension} "
            f"variables, not {lengths.tolist()}"
        )
    return np.resize(lengths, dimension)


def _noise_std(noise: str | bool | float, contradictory: bool) -> float | None:
    if noise is True or noise is np.True_:
        return None
    if noise == "auto":
        return None if contradictory else 0.0
    if not (noise is np.False_ or _is_number(noise)) or float(noise) < 0:
        raise ValueError(f"noise must be 'auto', True, False or a std of 0 or more, not {noise!r}")
    if contradictory and not noise:
        raise ValueError("the same point has two different results, so noise cannot be off")
    return float(noise)
