"""From model runs to a system's surrogate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.arguments import check_choice, check_inputs, whole_number
from reliability.events.assembly import assembled, collapses, view_of
from reliability.events.collapse import classifier
from reliability.events.jumps import beyond_jump
from reliability.events.level_fitting import Fitted, fit_levels
from reliability.events.level_runs import LevelRuns
from reliability.events.limits import Limits
from reliability.events.names import ONLY, jump_of
from reliability.events.relevance import in_doubt
from reliability.events.rounding import Rounded, rounding_of
from reliability.events.system import System, as_response
from reliability.inputs.joint import Inputs
from reliability.surrogates.kriging.fitting import fit_surrogate
from reliability.surrogates.kriging.kernels import kernel_name
from reliability.surrogates.kriging.regression import SEARCH_ROWS
from reliability.surrogates.kriging.training import as_table, require_finite
from reliability.surrogates.levels import Fidelity
from reliability.surrogates.responses.classifier import fit_classifier
from reliability.surrogates.responses.fitting import fit_response
from reliability.surrogates.responses.response import Response
from reliability.surrogates.responses.spaces import View

FIXED = ("length_scales", "prior_mean", "prior_std")
FEW_RESPONSES = 4
REMEMBERED = 128  # fits of a response. Validation asks again for those of earlier rounds.


@dataclass(frozen=True, eq=False)
class Fitter:
    """`kernel`, `space` and `noise` are as in `fit_surrogate`.

    With `plain`, that function fits each margin, and is given these further settings too.
    """

    inputs: Inputs
    limits: Limits
    kernel: str = "auto"
    space: str = "auto"
    noise: str | bool | float = "auto"
    seed: int = 0
    plain: Mapping[str, Any] | None = None
    is_thorough: bool = False  # with every response, even those that seem not to matter
    fidelity: Fidelity | None = None  # the last column of x is then the level

    @classmethod
    def of(cls, inputs: Inputs, limits: Limits, plain: bool = False, **settings: Any) -> "Fitter":
        """From the keywords of `fit_surrogate`. A fixed hyperparameter implies a plain fit."""
        fixed = {name: settings.pop(name, None) for name in FIXED}
        has_level = not isinstance(settings.get("noise", "auto"), str | bool)
        is_plain = plain or has_level or any(value is not None for value in fixed.values())
        return cls(inputs, limits, **settings, plain=fixed if is_plain else None)

    def __call__(self, x: ArrayLike, values: Mapping[str, ArrayLike]) -> System:
        check_inputs(self.inputs)
        tables = {name: as_table(x, values[name]) for name in self.limits.responses}
        points, columns = next(iter(tables.values()))[0], {n: y for n, (_, y) in tables.items()}
        if (count := points.shape[1] - bool(self.fidelity)) != self.inputs.dimension:
            raise ValueError(
                f"x has {count} columns, but there are {self.inputs.dimension} variables"
            )
        if self.plain is not None and self.inputs.discrete:
            raise ValueError("a plain fit or a fixed hyperparameter needs continuous variables")
        if self.plain is not None:
            return self._plain(points, columns, self.plain)
        if self.fidelity:
            runs = LevelRuns.of(self.fidelity, points, columns)
            return fit_levels(self._system, view_of(self.inputs, self.limits), runs)
        return self._system(points, columns, {})

    def refit(self, system: System, runs: int) -> System:
        """The whole surrogate of so many of the first runs. Any discrepancies stay as they are."""
        whole = system.whole
        x, values = whole.x[:runs], {name: y[:runs] for name, y in whole.values.items()}
        if self.plain is not None:
            return self(x, values)
        kept = {e: _without_rows(whole.responses[e.name]) for e in whole.limits.discrepancies}
        return self._system(x, values, kept)

    def _system(self, x: np.ndarray, values: Mapping[str, np.ndarray], known: Fitted) -> System:
        points = view_of(self.inputs, self.limits).at_physical(x)
        smooth, jumps = dict[str, Rounded](), dict[str, Response]()
        for name in self.limits.responses:
            y = values[name]
            require_finite(name if name != ONLY else "y", y[~np.isnan(y) & ~np.isneginf(y), None])
            if known:  # a coarse level's jump or limit is not the one that counts
                smooth[name] = Rounded(y)
                continue
            if (cut := beyond_jump(points, self.limits, values, name)) is not None:
                jumps[jump_of(name)] = fit_classifier(points, cut | np.isneginf(y), ~np.isnan(y))
                y = np.where(cut, np.nan, y)
            smooth[name] = rounding_of(points, self.limits, name, y)
        system = self._responses(x, dict(values), smooth, known)
        responses = system.responses | jumps
        for name, _, logic, collapsed in collapses(self.limits, values):
            if found := classifier(system.only(logic), collapsed):
                responses = responses | {name: found}
        return assembled(system.view, self.limits, responses, x, system.values, list(known))

    def _responses(
        self, x: np.ndarray, values: dict[str, np.ndarray], own: dict[str, Rounded], known: Fitted
    ) -> System:
        """Of many responses, only those that leave pf in doubt get the whole search."""
        view = view_of(self.inputs, self.limits)
        limits = self.limits.with_discrepancies(list(known))
        rough = set(own) if len(own) > FEW_RESPONSES and not self.is_thorough else set()
        rough -= {n for q in limits.quantities for n in limits.quantity(q).responses}
        while True:
            fits = {n: self._response(view, x, n, runs, n in rough) for n, runs in own.items()}
            fits |= {each.name: response for each, response in known.items()}
            system = System(view, limits, fits, x, values)
            if not (rough and (doubtful := rough & in_doubt(system, self.seed))):
                return system
            rough -= doubtful

    def _response(
        self, view: View, x: np.ndarray, name: str, runs: Rounded, is_rough: bool
    ) -> Response:
        check_choice("space", self.space, ("auto", "standard", "physical"))
        kernel = self.kernel if self.kernel == "auto" else kernel_name(self.kernel)
        noise = (runs.is_rounded or None) if self.noise == "auto" else bool(self.noise)
        seed = whole_number("seed", self.seed, 0)
        settings = self.limits.is_margin(name), kernel, self.space, noise, seed, is_rough, runs.step
        fit = _remembered if len(x) <= SEARCH_ROWS else _remembered.__wrapped__  # to spare memory
        return fit(view.inputs, view.reach, x.tobytes(), runs.values.tobytes(), *settings)

    def _plain(
        self, x: np.ndarray, values: dict[str, np.ndarray], fixed: Mapping[str, Any]
    ) -> System:
        settings = {"kernel": self.kernel, "space": self.space, "noise": self.noise, **fixed}
        fits = {
            n: fit_surrogate(x, y, self.inputs, seed=self.seed, **settings)
            for n, y in values.items()
        }
        first = System.of(next(iter(fits.values())), self.limits)
        if len(fits) == 1:
            return first
        responses = {name: as_response(fit) for name, fit in fits.items()}
        return System(first.view, self.limits, responses, x, values)


def _without_rows(response: Response) -> Response:
    return replace(response, pieces=tuple(replace(p, rows=p.rows[:0]) for p in response.pieces))


@lru_cache(maxsize=REMEMBERED)
def _remembered(
    inputs: Inputs, reach: tuple[int, ...], x: bytes, y: bytes, *settings: Any
) -> Response:
    points = View(inputs, reach).at_physical(np.frombuffer(x).reshape(-1, inputs.dimension))
    return fit_response(points, np.frombuffer(y), *settings)


def forget_fits() -> None:
    """For a benchmark that changes the tuning constants."""
    _remembered.cache_clear()
