"""Changes of the limit state's scale that keep its sign, and so keep pf.

Each leaves values near 0 as they are. "log" straightens limit − response where the response is a
product of powers. "asinh" tames values that are huge on both sides, far from the failure surface.
"inverse" and "inverse_square" open out a resonance's peak, and "square" a root of a sum of squares.
"""

from dataclasses import dataclass

import numpy as np

LARGEST_EXPONENT = 100.0  # keeps the inverse finite
SMALL = 1e-4  # below it, a series replaces a quotient that would lose its digits
ASINH_SCALES = 2.0 ** -np.arange(1, 21)  # times the largest |y|
LOG_GAPS = 2.0 ** -np.arange(-2, 7, 0.25)  # from the last y to the pole, times the range of y
POWERS = {"inverse": -1.0, "inverse_square": -2.0, "square": 2.0}


@dataclass(frozen=True)
class Warp:
    """z = scale · f(y/scale), with f the identity ("none"), log(1 + t), asinh(t) or a power."""

    kind: str = "none"
    scale: float = 1.0

    def __call__(self, y: np.ndarray) -> np.ndarray:
        if self.kind == "none":
            return y
        if power := POWERS.get(self.kind):
            return self.scale * np.expm1(power * np.log1p(y / self.scale)) / power
        return self.scale * (np.log1p if self.kind == "log" else np.arcsinh)(y / self.scale)

    def inverse(self, z: np.ndarray) -> np.ndarray:
        """y. Beyond a power's range, it is the pole or a huge value."""
        if self.kind == "none":
            return z
        t = z / self.scale
        if power := POWERS.get(self.kind):
            return self.scale * (np.maximum(1 + power * t, SMALL**5) ** (1 / power) - 1)
        t = np.clip(t, -LARGEST_EXPONENT, LARGEST_EXPONENT)
        return self.scale * (np.expm1(t) if self.kind == "log" else np.sinh(t))

    def log_slope(self, z: np.ndarray) -> np.ndarray:
        """log dz/dy, which makes the likelihoods of differently warped values comparable."""
        if self.kind == "none":
            return np.zeros_like(z)
        if power := POWERS.get(self.kind):
            return (1 - 1 / power) * np.log1p(power * z / self.scale)
        return -z / self.scale if self.kind == "log" else -np.log(np.cosh(z / self.scale))

    def stretch(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """y/z, which is positive, and its derivative by z. Not for the powers."""
        if self.kind == "none":
            return np.ones_like(z), np.zeros_like(z)
        t = np.clip(z / self.scale, -LARGEST_EXPONENT, LARGEST_EXPONENT)
        t = np.where(np.abs(t) < 1e-100, 1e-100, t)
        if self.kind == "log":
            ratio, slope, series = np.expm1(t) / t, np.exp(t), 1 / 2 + t / 3
        else:
            ratio, slope, series = np.sinh(t) / t, np.cosh(t), t / 3
        return ratio, np.where(np.abs(t) < SMALL, series, (slope - ratio) / t) / self.scale


def warps_for(y: np.ndarray) -> list[Warp]:
    """The warps worth trying. A log's pole lies beyond both 0 and every y."""
    low, high = min(y.min(), 0), max(y.max(), 0)
    poles = [*(high + (high - low) * LOG_GAPS), *(low - (high - low) * LOG_GAPS)]
    logs = [Warp("log", -float(pole)) for pole in poles]
    return logs + [Warp("asinh", float(scale)) for scale in max(-low, high) * ASINH_SCALES]
