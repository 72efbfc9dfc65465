"""The warp that makes some values likeliest, among many tried from one factorisation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.surrogates.kriging.factorised import Factorised
from reliability.surrogates.kriging.warps import POWERS, Warp
from reliability.tuning import TUNING

STEP = 0.5
GAPS = 2.0 ** np.arange(3, -11.1, -STEP)  # from the values to a pole, times their range
POWER_GAPS = GAPS[2:-6:2]
ASINH_SCALES = 4.0 ** -np.arange(1, 11)  # times the largest value
ZOOM = 6  # each closer look at a pole must gain the log of ZOOM


@dataclass(frozen=True, eq=False)
class WarpSearch:
    """Poles lie outside `low` to `high`, which hold 0 and every value."""

    y: np.ndarray
    low: float
    high: float
    natural_pole: float | None
    variables: int
    is_allowed: bool

    def best(self, parts: Factorised) -> tuple[Warp, float]:
        """The warp and its cost, with the evidence that it needs and its Jacobian."""
        kinds, scales, columns, extra = self._candidates
        costs = parts.profile(columns)[0] + extra
        best = int(costs.argmin())
        warp, cost = Warp(kinds[best], float(scales[best])), float(costs[best])
        if warp.kind in ("none", "asinh") or -warp.scale == self.natural_pole:
            return warp, cost
        spare = len(self.y) - self.variables - TUNING.spare_runs
        return self._zoomed(parts, warp, cost) if spare > 0 else (warp, cost)

    def _zoomed(self, parts: Factorised, warp: Warp, cost: float) -> tuple[Warp, float]:
        """A limit less a product of powers is a plane only with the pole right at the limit."""
        edge, step = (
            self.high if warp.scale < 0 else self.low,
            STEP * (1 if warp.kind == "log" else 2),
        )
        for zoom in range(1, TUNING.pole_refinements + 1):
            step /= ZOOM
            gaps = (-warp.scale - edge) * 2.0 ** (step * np.arange(-ZOOM, ZOOM + 1))
            columns, slopes = _columns(warp.kind, self.y, -(edge + gaps))
            costs = (
                parts.profile(columns)[0]
                - slopes
                + TUNING.warp_evidence[warp.kind]
                + zoom * np.log(ZOOM)
            )
            if costs.min() > cost + np.log(ZOOM) - 0.3:  # no gain at all
                break
            if costs.min() < cost:
                cost = float(costs.min())
            warp = Warp(warp.kind, -float(edge + gaps[costs.argmin()]))
        return warp, cost

    @cached_property
    def _candidates(self) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
        kinds, scales, columns, extra = ["none"], [np.ones(1)], [self.y[:, None]], [np.zeros(1)]
        spare = len(self.y) - self.variables - TUNING.spare_runs
        for kind, evidence in (
            TUNING.warp_evidence.items() if self.is_allowed and np.ptp(self.y) else ()
        ):
            tried = self._scales(kind) if spare >= 0 else np.empty(0)
            handicaps = np.full(len(tried), evidence)
            pole = self.natural_pole
            if kind != "asinh" and pole is not None and not self.low <= pole <= self.high:
                tried, handicaps = (
                    np.append(tried, -pole),
                    np.append(handicaps, evidence - TUNING.natural_pole_discount),
                )
            warped, slopes = _columns(kind, self.y, tried)
            kinds += [kind] * len(tried)
            scales.append(tried)
            columns.append(warped)
            extra.append(handicaps - slopes)
        return kinds, np.concatenate(scales), np.hstack(columns), np.concatenate(extra)

    def _scales(self, kind: str) -> np.ndarray:
        if kind == "asinh":
            return np.abs(self.y).max() * ASINH_SCALES
        gaps = (self.high - self.low) * (GAPS if kind == "log" else POWER_GAPS)
        return -np.concatenate([self.high + gaps, self.low - gaps])


def _columns(kind: str, y: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """y under the warp of each scale, and the log of each warp's Jacobian."""
    t = y[:, None] / scales
    if kind == "asinh":
        return scales * np.arcsinh(t), -np.log1p(t**2).sum(axis=0) / 2
    logs, power = np.log1p(t), POWERS.get(kind, 0.0)
    warped = np.expm1(power * logs) / power if power else logs
    return scales * warped, (power - 1) * logs.sum(axis=0)
