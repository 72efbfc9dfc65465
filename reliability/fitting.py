"""From model runs to a surrogate: the likelihood picks whatever the user leaves open."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reliability.inputs import Inputs
from reliability.kernels import kernel_name
from reliability.likelihood import Hyperparameters, Likelihood
from reliability.regression import condition, thinned
from reliability.surrogate import FAR, Surrogate, compress
from reliability.training import as_table, distinct_rows, pose, require_count

RESTARTS = 1
EVIDENCE = 2.0  # the log-likelihood that a bolder choice must gain
COMPRESSION_STEP = 4.0
COMPRESSION_STEPS = 10


@dataclass(frozen=True)
class Form:
    kernel: str
    space: str
    compression: float = np.inf


@dataclass(frozen=True)
class Trial:
    form: Form
    found: Hyperparameters
    cost: float  # comparable between forms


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
    hyperparameter given may the values be compressed. The rest is as in `GaussianProcess.fit`.
    """
    require_count("seed", seed, 0)
    x, y = as_table(x, y)
    if x.shape[1] != inputs.dimension:
        raise ValueError(f"x has {x.shape[1]} columns, but there are {inputs.dimension} variables")
    spaces = _spaces(x, inputs, space, length_scales is not None)
    kernels = ["matern52", "rbf", "matern32"] if kernel == "auto" else [kernel_name(kernel)]
    all_free = length_scales is None and prior_mean is None and prior_std is None
    may_compress = kernel == "auto" and all_free and isinstance(noise, str | bool)

    def fit(values: np.ndarray) -> Surrogate:
        rows = np.flatnonzero(~np.isnan(values) & ~np.isneginf(values))
        rows = rows[distinct_rows(x[rows], values[rows])]
        settings = kernels[0], length_scales, prior_mean, prior_std, noise
        posed = {
            name: pose(points[rows], values[rows], *settings) for name, points in spaces.items()
        }

        def likelihood(form: Form) -> Likelihood:
            compressed = compress(values[rows], form.compression)
            return replace(posed[form.space][0], kernel=form.kernel, y=compressed)

        scales = _compressions(values[rows]) if may_compress else []
        try_noise = all(trying for _, trying in posed.values())
        best = _Search(likelihood, values[rows], seed).best(kernels, [*spaces], scales, try_noise)
        gp = condition(likelihood(best.form), best.found)
        return Surrogate(gp, inputs, best.form.space, best.form.compression, x, y)

    surrogate = fit(y)
    return fit(_with_stand_ins(surrogate)) if np.isneginf(y).any() else surrogate


def _with_stand_ins(surrogate: Surrogate) -> np.ndarray:
    """y with a negative number for each −inf: the predicted one, mirrored if that was safe."""
    x, y = surrogate.x, surrogate.y
    mean, std = surrogate(x)
    finished = {row.tobytes() for row in x[np.isfinite(y)]}  # a result outranks a crash
    needed = np.isneginf(y) & [row.tobytes() not in finished for row in x]
    return np.where(needed, -np.maximum(np.abs(mean), std), y)


def _spaces(x: np.ndarray, inputs: Inputs, space: str, fixed: bool) -> dict[str, np.ndarray]:
    """The runs' coordinates in each space that is worth trying."""
    if space not in ("auto", "standard", "physical"):
        raise ValueError(f"unknown space {space!r}; choose auto, standard or physical")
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


def _compressions(y: np.ndarray) -> list[float]:
    steps = COMPRESSION_STEP ** np.arange(1, COMPRESSION_STEPS + 1)
    return [float(scale) for scale in np.abs(y).max() / steps] if np.ptp(y) else []


@dataclass(frozen=True)
class _Search:
    """One choice at a time, each starting from the best fit so far."""

    likelihood: Callable[[Form], Likelihood]
    y: np.ndarray
    seed: int

    def best(
        self, kernels: list[str], spaces: list[str], scales: list[float], try_noise: bool
    ) -> Trial:
        forms = [Form(kernels[0], space) for space in spaces]
        best = self._cheapest([self._compressed(self._try(form), scales) for form in forms])
        others = [self._try(replace(best.form, kernel=kernel), best) for kernel in kernels[1:]]
        best = self._cheapest([best, *others])
        if not try_noise:
            return best
        found = thinned(self.likelihood(best.form), self.seed).with_noise(best.found)
        return replace(best, found=found)

    def _compressed(self, best: Trial, scales: list[float]) -> Trial:
        for scale in scales:
            trial = self._try(replace(best.form, compression=scale), best)
            if trial.cost >= best.cost:
                break
            best = trial
        return best

    def _try(self, form: Form, near: Trial | None = None) -> Trial:
        likelihood = thinned(self.likelihood(form), self.seed)
        starts = [near.found.theta] if near else likelihood.starts(RESTARTS, self.seed)
        found = likelihood.maximise(starts)
        log_jacobian = -np.log(np.cosh(likelihood.y / form.compression)).sum()
        boldness = (form.kernel == "rbf") + (form.space == "physical") + (form.compression < np.inf)
        return Trial(form, found, found.cost - log_jacobian + EVIDENCE * boldness)

    @staticmethod
    def _cheapest(trials: list[Trial]) -> Trial:
        return min(trials, key=lambda trial: trial.cost)
