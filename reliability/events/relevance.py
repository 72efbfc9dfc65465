"""Which of a system's margins could change its pf."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from reliability.events.importance_sample import adapt_mixture
from reliability.events.logic import SERIES, Gate, Logic, combine, gate
from reliability.events.system import System
from reliability.tuning import TUNING

QUICK_POINTS, FULL_POINTS = 2048, 32768
MATTERS = 0.003  # of pf, for the doubt about a margin's sign
NEGLIGIBLE = 1e-4  # of pf, for a mode's failures with its errors at FARTHEST_NODE
FARTHEST_NODE = 4.0


@dataclass(frozen=True, eq=False)
class Survey:
    """Each margin's index at weighted points that cover the system's failures."""

    weights: np.ndarray
    indices: dict[int, np.ndarray]

    @classmethod
    def of(cls, system: System, size: int, seed: int) -> "Survey":
        rng = np.random.default_rng(seed)
        mixture = adapt_mixture(system, rng, least_rounds=1 if size <= QUICK_POINTS else 3)
        u, log_weights = mixture.draw(rng.random((size, system.inputs.dimension + 1)))
        found = system.margin_predictions(system.view.at_standard(u))
        return cls(np.exp(log_weights), {number: each.index for number, each in found.items()})

    def index(self, logic: Logic, fixed: dict[int, float] | None = None) -> np.ndarray:
        given = {number: np.full(len(self.weights), at) for number, at in (fixed or {}).items()}
        return combine(logic, (self.indices | given).__getitem__)


def in_doubt(system: System, seed: int) -> set[str]:
    """The responses of each margin whose sign is unsure where the others leave it the decision."""
    survey, logic, names = Survey.of(system, QUICK_POINTS, seed), system.limits.system, set[str]()
    pf = survey.weights @ ndtr(-survey.index(logic))
    for number, index in survey.indices.items():
        failed, safe = (
            survey.index(logic, {number: at}) / TUNING.confidence for at in (-np.inf, np.inf)
        )
        decides = ndtr(-failed) - ndtr(-safe)
        if survey.weights @ (decides * ndtr(-np.abs(index) / TUNING.confidence)) > MATTERS * pf:
            names.update(system.limits.margins[number].responses)
    return names


def negligible_parts(system: System, seed: int) -> list[int]:
    """The places, in a series, of the parts that add next to nothing to its pf."""
    logic = system.limits.system
    if not isinstance(logic, Gate) or logic.kind != SERIES:
        return []
    survey = Survey.of(system, FULL_POINTS, seed)
    least = NEGLIGIBLE * (survey.weights @ (survey.index(logic) < 0))
    masses = [survey.weights @ (survey.index(part) < FARTHEST_NODE) for part in logic.parts]
    return [place for place, mass in enumerate(masses) if mass < least]


def without(system: System, places: list[int]) -> System:
    logic = system.limits.system
    if not (places and isinstance(logic, Gate)):
        return system
    return system.only(gate(SERIES, (p for n, p in enumerate(logic.parts) if n not in places)))
