"""Limit states for active learning, each with a pf in closed form or by one quadrature."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, stats

from reliability.inputs.joint import Inputs
from tests.support.problems import FIXED_GPS, PROBLEMS, SYSTEMS, limit_state

tail = stats.norm.sf
DEFLECTION_PER_STRAIN = 4.42816e-5 * 200e9 / 1e4  # the bracket's deflection is this times |F|/E
ALLOWED_DEFLECTION = 0.2 / 85


@dataclass(frozen=True)
class Problem:
    g: Callable
    inputs: Inputs
    pf: float
    system: str = "series"


def normals(count):
    return Inputs({name: stats.norm() for name in "abcdefghij"[:count]})


def reference(name):
    problem = PROBLEMS[name]
    inputs = Inputs(problem["variables"], problem["correlation"])
    return Problem(limit_state(problem), inputs, problem["pf"])


def system_problem(name, as_one_margin=False):
    given = SYSTEMS[name]
    modes = {n: limit_state(given | {"limit_state": text}) for n, text in given["modes"].items()}
    join = np.min if given["system"] == "series" else np.max

    def g(x):
        margins = {name: margin(x) for name, margin in modes.items()}
        return join(list(margins.values()), axis=0) if as_one_margin else margins

    return Problem(g, Inputs(given["variables"]), given["pf"], given["system"])


def expectation(f, over=stats.norm):
    z = np.linspace(over.ppf(1e-15), over.isf(1e-15), 200_001)
    return float(integrate.trapezoid(f(z) * over.pdf(z), z))


def of_normals(formula, pf):
    return Problem(lambda x: formula(*x.T), normals(formula.__code__.co_argcount), float(pf))


def either(p, q):
    return p + q - p * q


def scatter(*columns):
    """Standard normal noise that is the same whenever a point is run again, as remeshing's is."""
    seeds = [zlib.crc32(row.tobytes()) for row in np.column_stack(columns)]
    return np.array([np.random.default_rng(seed).normal() for seed in seeds])


def _bracket():
    log_std = np.sqrt(np.log1p(0.1**2))
    modulus = stats.lognorm(log_std, scale=260e9 * np.exp(-(log_std**2) / 2))
    least_modulus = DEFLECTION_PER_STRAIN / ALLOWED_DEFLECTION
    return Problem(
        lambda x: ALLOWED_DEFLECTION - DEFLECTION_PER_STRAIN * np.abs(x[:, 1]) / x[:, 0],
        Inputs(FIXED_GPS["bracket-tight"]["variables"]),
        expectation(lambda z: modulus.cdf(least_modulus * (504000 + 16500 * z))),
    )


def _fatigue():
    powers, log_std = np.array([1, -3, -3, 1.5, -1, 0.5]), 0.15
    inputs = Inputs({name: stats.lognorm(log_std) for name in "abcdef"})
    pf = tail(np.log(20) / (log_std * np.linalg.norm(powers)))
    return Problem(lambda x: 20 * np.prod(x**powers, axis=1) - 1, inputs, pf)


def _chain():
    link = stats.weibull_min(8, scale=100)
    inputs = Inputs(dict.fromkeys("abcd", link))
    return Problem(lambda x: x.min(axis=1) - 40, inputs, 1 - link.sf(40) ** 4)


def _notch(a):
    return 3 - 4 * np.exp(-(((a - 1.5) / 0.1) ** 2))


def _buckling():
    stiffness, load = stats.weibull_min(12, scale=10), stats.gumbel_r(2, 0.4)
    pf = expectation(lambda p: stiffness.cdf(p), load)
    return Problem(lambda x: x[:, 0] / x[:, 1] - 1, Inputs({"k": stiffness, "p": load}), pf)


def _total_load():
    inputs = Inputs(dict.fromkeys("abcde", stats.gamma(3)))
    return Problem(lambda x: 36 - x.sum(axis=1), inputs, stats.gamma(15).sf(36))


def _clearance():
    inputs = Inputs({"shaft": stats.uniform(9, 1), "hole": stats.uniform(9.95, 1)})
    return Problem(lambda x: x[:, 1] ** 2 - x[:, 0] ** 2, inputs, 0.05**2 / 2)


BRACKET = _bracket()
FURTHER = {
    "rare-paraboloid": of_normals(
        lambda a, b, c: 5.4 - a + 0.1 * (b**2 + c**2),
        expectation(lambda r2: tail(5.4 + 0.1 * r2), stats.chi2(2)),
    ),
    "rare-two-sided": of_normals(lambda a, b: 5.7 - np.abs(0.6 * a + 0.8 * b), 2 * tail(5.7)),
    "hidden-mode": of_normals(
        lambda a, b: np.minimum(3.2 - a, 12 * (3.1 + b)), either(tail(3.2), tail(3.1))
    ),
    "hidden-oblique-mode": of_normals(
        lambda a, b, c, d: np.minimum(3.1 - a, 8 * (3 - (b - c + d) / 3**0.5)),
        either(tail(3.1), tail(3)),
    ),
    "jump": of_normals(
        lambda a, b: 3.3 - a - 1.5 * (b > 1), tail(-1) * tail(3.3) + tail(1) * tail(1.8)
    ),
    "pass-or-fail": of_normals(lambda a, b: np.sign(2.5 - 0.8 * a + 0.6 * b), tail(2.5)),
    "island": of_normals(
        lambda a, b: np.hypot(a - 2.5, b - 1) - 0.7, stats.ncx2.cdf(0.7**2, 2, 2.5**2 + 1)
    ),
    "parallel": of_normals(lambda a, b: np.maximum(2 - a, 3 * (1.5 - b)), tail(2) * tail(1.5)),
    "wavy": of_normals(
        lambda a, b: 3 - a + 0.5 * np.sin(3 * b),
        expectation(lambda b: tail(3 + 0.5 * np.sin(3 * b))),
    ),
    "narrow-notch": of_normals(lambda a, b: _notch(a) - b, expectation(lambda a: tail(_notch(a)))),
    "noisy": of_normals(
        lambda a, b: 3 - 0.6 * a - 0.8 * b + 0.02 * scatter(a, b), tail(3 / np.hypot(1, 0.02))
    ),
    "failing-origin": of_normals(
        lambda a, b: -1 - a + 0.1 * b**2, expectation(lambda b: tail(-1 + 0.1 * b**2))
    ),
    "fatigue": _fatigue(),
    "weakest-link": _chain(),
}
HELD_OUT = {
    "buckling": _buckling(),
    "total-load": _total_load(),
    "clearance": _clearance(),
    "rare-ring": of_normals(lambda a, b: 6 - np.hypot(a, b), np.exp(-18)),
    "three-modes": of_normals(
        lambda a, b, c: np.minimum(np.minimum(3.5 - a, 2 * (3.6 + b)), 0.5 * (3.4 - c)),
        1 - tail(-3.5) * tail(-3.6) * tail(-3.4),
    ),
    "yielding": of_normals(
        lambda a, b: 4.5 - (s := 0.6 * a - 0.8 * b) - 4 * np.maximum(s - 2.5, 0), tail(2.9)
    ),
    "saturating": of_normals(lambda a, b, c: np.tanh(3.2 - (2 * a + 2 * b - c) / 3), tail(3.2)),
    "exponential": of_normals(
        lambda a, b: 400 + 50 * b - np.exp(2 * a),
        expectation(lambda a: tail((400 - np.exp(2 * a)) / 50)),
    ),
    "cubic-ridge": of_normals(
        lambda a, b: 3.5 - a - 0.08 * b**3, expectation(lambda b: tail(3.5 - 0.08 * b**3))
    ),
    "idle-variables": of_normals(
        lambda a, b, c, d, e, f, g, h: 3 - c + 0.2 * (f - 1) ** 2,
        expectation(lambda f: tail(3 + 0.2 * (f - 1) ** 2)),
    ),
}
