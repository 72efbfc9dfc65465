"""Choosing a surrogate's kernel, space and warp by their likelihood, one at a time."""

from dataclasses import dataclass, replace

import numpy as np

from reliability.surrogates.kriging.likelihood import Hyperparameters, Likelihood
from reliability.surrogates.kriging.regression import thinned
from reliability.surrogates.kriging.warps import Warp, warps_for

RESTARTS = 1
WARP_ROUNDS = 3
# The log-likelihood that a departure from a plain Matérn fit in standard normal space must gain.
PHYSICAL_EVIDENCE = 2.0
NOISE_EVIDENCE = 2.0
WARP_EVIDENCE = 3.0
RBF_EVIDENCE = 5.0  # the most, because a wrong RBF fit is the most sure of itself


@dataclass(frozen=True)
class ModelForm:
    kernel: str
    space: str
    warp: Warp = Warp()

    @property
    def penalty(self) -> float:
        return (
            PHYSICAL_EVIDENCE * (self.space == "physical")
            + WARP_EVIDENCE * (self.warp.kind != "none")
            + RBF_EVIDENCE * (self.kernel == "rbf")
        )


@dataclass(frozen=True)
class FittedForm:
    choice: ModelForm
    found: Hyperparameters
    cost: float  # comparable between choices, penalty aside


@dataclass(frozen=True)
class ModelSelection:
    spaces: dict[str, Likelihood]  # of the same values, over each space's coordinates
    seed: int

    def best(
        self, kernels: list[str], may_warp: bool, try_noise: bool
    ) -> tuple[ModelForm, Hyperparameters]:
        """The first kernel settles the space and the warp; the others then compete with it."""
        trials = [self._try(ModelForm(kernels[0], space)) for space in self.spaces]
        if may_warp:
            trials += [self._warped(trial) for trial in trials]
        best = _winner(trials)
        rivals = [self._try(replace(best.choice, kernel=kernel), best) for kernel in kernels[1:]]
        best = _winner([best, *rivals])
        if try_noise:
            return best.choice, self._searched(best.choice).with_noise(best.found, NOISE_EVIDENCE)
        return best.choice, best.found

    def likelihood(self, choice: ModelForm) -> Likelihood:
        plain = self.spaces[choice.space]
        return replace(plain, kernel=choice.kernel, y=choice.warp(plain.y))

    def _searched(self, choice: ModelForm) -> Likelihood:
        return thinned(self.likelihood(choice), self.seed)

    def _try(self, choice: ModelForm, near: FittedForm | None = None) -> FittedForm:
        likelihood = self._searched(choice)
        starts = [near.found.theta] if near else likelihood.starts(RESTARTS, self.seed)
        found = likelihood.maximise(starts)
        return FittedForm(choice, found, found.cost - choice.warp.log_slope(likelihood.y).sum())

    def _warped(self, best: FittedForm) -> FittedForm:
        """Alternately the best warp for the length scales, and the best length scales for it."""
        plain = self._searched(best.choice)
        if np.ptp(plain.y) == 0 or len(plain.y) < plain.x.shape[1] + 3:
            return best  # so few values can be warped into a plane, whatever they are
        warps = warps_for(plain.y)
        columns = np.column_stack([warp(plain.y) for warp in warps])
        slopes = [warp.log_slope(z).sum() for warp, z in zip(warps, columns.T, strict=True)]
        for _ in range(WARP_ROUNDS):
            if not (parts := plain.factorised(best.found.theta)):
                break
            warp = warps[np.argmin(parts.profile(columns - columns.mean(axis=0))[0] - slopes)]
            if warp == best.choice.warp:
                break
            trial = self._try(replace(best.choice, warp=warp), best)
            if trial.cost >= best.cost:
                break
            best = trial
        return best


def _winner(trials: list[FittedForm]) -> FittedForm:
    return min(trials, key=lambda trial: trial.cost + trial.choice.penalty)
