"""Stationary correlation functions of r², the squared distance in length scales."""

import numpy as np

SMOOTHNESS = {"rbf": np.inf, "matern52": 2.5, "matern32": 1.5}
ALIASES = {"matern": "matern52"}
SHELL_ABOVE = 24  # variables: the probability then lies in a thin shell, which few runs can cover
NUGGET = 1e-10  # of the prior variance, on the training diagonal: keeps it positive definite


def kernel_name(kernel: str) -> str:
    """The kernel's own name, for a name or an alias in any letter case."""
    name = ALIASES.get(str(kernel).lower(), str(kernel).lower())
    if name not in SMOOTHNESS:
        known = ", ".join([*SMOOTHNESS, *ALIASES])
        raise ValueError(f"unknown kernel {kernel!r}; choose from {known}")
    return name


def squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Between the rows of a and of b. Centre both first, or digits cancel."""
    r2 = a @ (-2 * b.T)
    r2 += np.einsum("ij,ij->i", a, a)[:, None]
    r2 += np.einsum("ij,ij->i", b, b)
    return np.maximum(r2, 0, out=r2)


def correlation(kernel: str, r2: np.ndarray) -> np.ndarray:
    if kernel == "rbf":
        return np.exp(-0.5 * r2)
    s = np.sqrt(2 * SMOOTHNESS[kernel] * r2)
    polynomial = 1 + s  # in place from here on, as this is where predictions spend their time
    if kernel == "matern52":
        polynomial += 5 / 3 * r2
    polynomial *= np.exp(np.negative(s, out=s), out=s)
    return polynomial


def decay(kernel: str, r2: np.ndarray) -> np.ndarray:
    """−2 d(correlation)/d(r²), which stays finite at r = 0."""
    if kernel == "rbf":
        return np.exp(-0.5 * r2)
    s = np.sqrt(2 * SMOOTHNESS[kernel] * r2)
    return (3 if kernel == "matern32" else 5 / 3 * (1 + s)) * np.exp(-s)


def spread_of(x: np.ndarray) -> np.ndarray:
    """Each column's std, or failing that any positive size."""
    spread, size = x.std(axis=0), np.abs(x).max(axis=0)
    return np.where(spread > 1e-14 * size, spread, np.where(size > 0, size, 1.0))
