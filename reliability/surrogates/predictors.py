"""Any (mean, std) predictor, seen from standard normal space."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from reliability.inputs.joint import Inputs
from reliability.numerics import Array

# Wide enough for the rounding noise in a Gaussian process's std.
DIFFERENCE_STEP = 1e-3


class StandardPredictor(Protocol):
    """A predictor over standard normal points u, (n, d)."""

    def __call__(self, u: Array, /) -> tuple[Array, Array]:
        """The mean and the std, each (n,)."""

    def gradient(self, u: Array, /) -> tuple[Array, Array, Array, Array]:
        """The mean, the std, and their gradients, each (n, d)."""


def standard_predictor(predictor: Any, inputs: Inputs) -> StandardPredictor:
    """Wrap a callable x -> (mean, std), or a fitted scikit-learn GP or pipeline.

    A predictor with `gradient(x) -> (mean, std, dmean, dstd)` is not differenced, and one with a
    `standard` attribute supplies its own view of standard normal space.
    """
    if getattr(predictor, "standard", None) is not None:
        return predictor.standard
    if callable(predictor):
        return _Transformed(predictor, getattr(predictor, "gradient", None), inputs)
    if hasattr(predictor, "predict"):
        return _Transformed(partial(_predict_with_std, predictor), None, inputs)
    raise ValueError(
        "the predictor must be a callable that returns (mean, std), or a fitted scikit-learn "
        f"Gaussian process, not {type(predictor).__name__}"
    )


def critical_levels(predictor: StandardPredictor, u: Array) -> tuple[Array, Array]:
    """-mean / std, below which U_Y makes each point fail, and where the prediction is NaN.

    A point without a prediction fails at every level.
    """
    with np.errstate(all="ignore"):
        mean, std = predictor(u)
        ratio = -mean / std
    undefined = np.isnan(mean) | np.isnan(std)
    certain = np.where(undefined | (mean < 0), np.inf, -np.inf)
    return np.where(np.isnan(ratio) | (std == 0), certain, ratio), undefined


@dataclass(frozen=True)
class _Transformed:
    predict: Callable[[Array], Any]
    derivatives: Callable[[Array], Any] | None
    inputs: Inputs

    def __call__(self, u: Array) -> tuple[Array, Array]:
        return _checked(self.predict(self.inputs.to_physical(u)), len(u))

    def gradient(self, u: Array) -> tuple[Array, Array, Array, Array]:
        if self.derivatives is None:
            return differenced(self, u)
        mean, std, *by_x = self.derivatives(self.inputs.to_physical(u))
        dmean, dstd = self.inputs.standard_gradients(u, *by_x)
        return mean, std, dmean, dstd


def differenced(
    predict: Callable[[Array], tuple[Array, Array]], u: Array
) -> tuple[Array, Array, Array, Array]:
    """`StandardPredictor.gradient` by central differences, with every point in one call."""
    n, d = u.shape
    steps = DIFFERENCE_STEP * np.vstack([np.zeros(d), np.eye(d), -np.eye(d)])
    values = np.reshape(predict((u[:, None] + steps).reshape(-1, d)), (2, n, 2 * d + 1))
    slopes = (values[..., 1 : d + 1] - values[..., d + 1 :]) / (2 * DIFFERENCE_STEP)
    return values[0, :, 0], values[1, :, 0], slopes[0], slopes[1]


def _predict_with_std(model: Any, x: Array) -> Any:
    try:
        return model.predict(x, return_std=True)
    except TypeError as error:
        raise ValueError(f"{type(model).__name__} cannot predict a std: {error}") from error


def _checked(prediction: Any, n: int) -> tuple[Array, Array]:
    expected = f"the predictor must return (mean, std), with one value each for the {n} points"
    if isinstance(prediction, np.ndarray) and prediction.ndim < 2:
        raise ValueError(expected)
    try:
        mean, std = (np.asarray(part, dtype=float).ravel() for part in prediction)
    except (TypeError, ValueError):
        raise ValueError(expected) from None
    if mean.size != n or std.size not in (1, n):
        raise ValueError(f"{expected}, not {mean.size} and {std.size}")
    if (std < 0).any():
        raise ValueError(f"the predictor returned a negative std, {np.nanmin(std):.3g}")
    return mean, np.broadcast_to(std, n)
