"""Roughly where each margin of a series fails, so that sampling overlooks none.

A sampler that follows the system's index is led to the margins with the largest σ. In many
variables, it may never come upon one that is known almost exactly.
"""

import numpy as np
from scipy.special import log_ndtr, softmax

from reliability.events.logic import SERIES, Gate
from reliability.events.system import System
from reliability.numerics import SLOPE_STEP

STEPS = 8
LONGEST_MOVE = 2.0
LEAST_SHARE = 1e-3  # of the likeliest margin's probability


def sampling_centres(system: System) -> tuple[np.ndarray, np.ndarray]:
    """Points in standard normal space, and the share of the samples that each deserves."""
    logic, d = system.limits.system, system.inputs.dimension
    parts = logic.parts if isinstance(logic, Gate) and logic.kind == SERIES else ()
    if isinstance(logic, int) and system.limits.margins[logic].formula:  # its index may be capped
        parts = (logic,)
    found = [_design_point(system.only(part)) for part in parts if isinstance(part, int)]
    points = np.reshape([point for point in found if point is not None], (-1, d))
    if not len(points):
        return points, np.empty(0)
    logs = log_ndtr(-np.linalg.norm(points, axis=1))
    kept = logs > logs.max() + np.log(LEAST_SHARE)
    return points[kept], softmax(logs[kept] / 2)


def _design_point(margin: System) -> np.ndarray | None:
    """By damped HL-RF steps on the mean; None unless they end near its surface."""
    mean, inputs = margin.balanced_mean(), margin.inputs
    u, offsets = (
        np.zeros(inputs.dimension),
        SLOPE_STEP * np.eye(inputs.dimension + 1, inputs.dimension, -1),
    )
    for _ in range(STEPS):
        with np.errstate(all="ignore"):
            values = mean(inputs.to_physical(u + offsets))
            slope = (values[1:] - values[0]) / SLOPE_STEP
            move = (slope @ u - values[0]) / (slope @ slope) * slope - u
        if not np.isfinite(length := float(np.linalg.norm(move))):
            return None
        u = u + move * min(1, LONGEST_MOVE / max(length, SLOPE_STEP))
        if length < 0.1:
            return u
    return u if length < 1 else None
