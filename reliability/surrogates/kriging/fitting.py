"""From model runs to a surrogate: the likelihood picks whatever the user leaves open."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from reliability.arguments import check_choice, check_inputs, whole_number
from reliability.inputs.joint import Inputs
from reliability.surrogates.kriging.gaussian_process import GaussianProcess
from reliability.surrogates.kriging.kernels import kernel_name, squared_distances
from reliability.surrogates.kriging.regression import condition
from reliability.surrogates.kriging.selection import ModelSelection
from reliability.surrogates.kriging.surrogate import FAR, Surrogate, standard_points
from reliability.surrogates.kriging.training import as_table, distinct_rows, pose

FLAT = 1e-9  # the σ of a limit state that never changes, as a share of its value


def fit_surrogate(
    x: ArrayLike,
    y: ArrayLike,
    inputs: Inputs,
    kernel: str = "auto",
    space: str = "auto",
    noise: str | bool | float = "auto",
    length_scales: ArrayLike | None = None,
    prior_mean: float | None = None,
    prior_std: float | None = None,
    seed: int = 0,
) -> Surrogate:
    """Fit the limit state y at physical points x.

    In y, NaN is a failed run that is left out, and −inf one that counts as failure.
    `length_scales` are physical, so they imply that space. Only with the kernel on "auto" and no
    hyperparameter given may the values be warped. The rest is as in `GaussianProcess.fit`.
    """
    seed = whole_number("seed", seed, 0)
    check_inputs(inputs)
    x, y = as_table(x, y)
    if x.shape[1] != inputs.dimension:
        raise ValueError(f"x has {x.shape[1]} columns, but there are {inputs.dimension} variables")
    spaces = _spaces(x, inputs, space, length_scales is not None)
    kernels = ["matern52", "rbf", "matern32"] if kernel == "auto" else [kernel_name(kernel)]
    all_free = length_scales is None and prior_mean is None and prior_std is None
    may_warp = kernel == "auto" and all_free and isinstance(noise, str | bool)

    def fit(values: np.ndarray) -> Surrogate:
        rows = np.flatnonzero(~np.isnan(values) & ~np.isneginf(values))
        rows = rows[distinct_rows(x[rows], values[rows])]
        settings = kernels[0], length_scales, prior_mean, prior_std, noise
        posed = {name: pose(at[rows], values[rows], *settings) for name, at in spaces.items()}
        search = ModelSelection({name: likelihood for name, (likelihood, _) in posed.items()}, seed)
        try_noise = all(trying for _, trying in posed.values())
        choice, found = search.best(kernels, may_warp, try_noise)
        gp = GaussianProcess(**vars(condition(search.likelihood(choice), found)))
        return Surrogate(gp, inputs, choice.space, choice.warp, x, y)

    if is_constant(y) and prior_std is None:  # any σ would be made up, and so would its pf
        level = float(y[~np.isnan(y)][0]) or FLAT**3  # 0 is not yet failure
        prior_mean, prior_std, noise = level, FLAT * abs(level), False
        return replace(fit(np.where(np.isnan(y), y, level)), y=y)
    surrogate = fit(y)
    return fit(_with_stand_ins(surrogate)) if np.isneginf(y).any() else surrogate


def is_constant(y: np.ndarray) -> bool:
    values = y[~np.isnan(y)]
    return bool(len(values) and np.isfinite(values).all() and np.ptp(values) == 0)


def _with_stand_ins(surrogate: Surrogate) -> np.ndarray:
    """y with a negative number for each −inf.

    It mirrors the nearest safe result, which puts the failure surface about halfway between the
    two, unless the prediction or its std is larger.
    """
    x, y = surrogate.x, surrogate.y
    mean, std = surrogate(x)
    u, has_result = standard_points(surrogate.inputs, x), np.isfinite(y)
    nearest = y[has_result][squared_distances(u, u[has_result]).argmin(axis=1)]
    finished = {row.tobytes() for row in x[has_result]}  # a result outranks a crash
    needed = np.isneginf(y) & [row.tobytes() not in finished for row in x]
    return np.where(needed, -np.maximum.reduce([np.abs(mean), std, nearest]), y)


def _spaces(x: np.ndarray, inputs: Inputs, space: str, fixed: bool) -> dict[str, np.ndarray]:
    """The runs' coordinates in each space that is worth trying."""
    check_choice("space", space, ("auto", "standard", "physical"))
    if fixed and space == "standard":
        raise ValueError("length_scales are in physical units, so the space cannot be standard")
    u = inputs.to_standard(x)
    outside = np.argwhere(~(np.abs(u) <= FAR))
    if len(outside) and space == "standard":
        row, column = outside[0]
        raise ValueError(
            f"{inputs.names[column]} = {x[row, column]:g} lies outside its distribution, so it has "
            "no place in standard normal space; set the space to auto or physical"
        )
    if fixed or len(outside) or space == "physical":
        return {"physical": x}
    if space == "standard" or np.allclose(u, (x - inputs.means) / inputs.stds, atol=1e-6):
        return {"standard": u}
    return {"standard": u, "physical": x}
