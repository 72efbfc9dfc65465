"""One design in full: the pf of its system and of each mode, with FORM and SORM beside them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability.direct_sampling.event import Event
from reliability.direct_sampling.probability import Effort, Probability, probability
from reliability.estimators.approximation.first_order import (
    SEVERAL,
    DesignPoint,
    FormResult,
    form,
)
from reliability.estimators.approximation.second_order import sorm
from reliability.estimators.propagation.quadrature import METHODS
from reliability.estimators.propagation.system_nodes import (
    ALL_POINTS,
    MOST_CUT_SETS,
    SystemAnalysis,
)
from reliability.events.logic import PARALLEL, SERIES, combine, cut_sets, gate, leaves
from reliability.learning.targets import Target
from reliability.limit_state import ModelState

MODE_COV = 0.02  # for a mode that has no target of its own
CLEAR_MISS = 4.5  # standard errors
SAME_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class ModeResult:
    """`share` is the part of the system's failures that this mode helps to cause."""

    probability: Probability
    share: float | None
    design_point: DesignPoint | None


@dataclass(frozen=True)
class Approximation:
    """pf by FORM or SORM, over all the design points."""

    method: str
    pf: float | None
    status: str


@dataclass(frozen=True, eq=False)
class SampledAnalysis:
    system: Probability
    modes: dict[str, ModeResult]
    form: FormResult
    approximations: list[Approximation]

    def of_mode(self, mode: str | None) -> Probability:
        return self.system if mode is None else self.modes[mode].probability

    @property
    def governing(self) -> str | None:
        """Of modes that all take part, as in a parallel system, the rarest governs."""
        most = max(mode.share or 0 for mode in self.modes.values())
        rivals = [n for n, m in self.modes.items() if (m.share or 0) >= (1 - SAME_SHARE) * most]
        return min(rivals, key=lambda name: self.of_mode(name).pf) if most else None


def analyse(event: Event, targets: Sequence[Target], effort: Effort) -> SampledAnalysis:
    levels = {target.mode: target.pf for target in targets}
    alike = [None, *(name for name, logic in event.modes.items() if logic == event.logic)]
    strictest = min((levels[name] for name in alike if name in levels), default=None)
    system, rough = (
        probability(event, effort, strictest),
        replace(effort, cov=max(effort.cov, MODE_COV)),
    )
    analysis = SystemAnalysis(lambda n: ModelState(event.only(n), event.inputs), event.inputs)
    first_order, approximations = _approximations(event, analysis)
    shares, modes = _shares(event, system), {}
    for name, logic in event.modes.items():
        if name in alike:
            own, points = system, first_order.design_points
        else:
            own = probability(
                event.only(logic), effort if name in levels else rough, levels.get(name)
            )
            points = analysis.node(logic).design_points
        modes[name] = ModeResult(own, shares.get(name), next(iter(points), None))
    return SampledAnalysis(_checked(system, event, modes), modes, first_order, approximations)


def _approximations(
    event: Event, analysis: SystemAnalysis
) -> tuple[FormResult, list[Approximation]]:
    if not isinstance(event.logic, int):
        node = analysis.node(event.logic)
        rows = [Approximation(n, getattr(node, n), getattr(node, f"{n}_status")) for n in METHODS]
        return form(event, event.inputs), rows
    found, rows = sorm(event, event.inputs), []
    for name in METHODS:
        nearest = found.form.pf if name == "form" else getattr(found, name)
        status = found.form.status if name == "form" else found.status
        if (combined := getattr(found.combined, name)) is None:
            rows.append(Approximation(name, nearest, status))
        else:
            rows.append(Approximation(name, combined, status.replace(SEVERAL, ALL_POINTS)))
    return found.form, rows


def _shares(event: Event, system: Probability) -> dict[str, float]:
    """A mode helps to cause a failure if it fails with the rest of a cut set."""
    if not system.pf:
        return {}
    numbers = leaves(gate(SERIES, [event.logic, *event.modes.values()]))
    margins = event.margins(event.inputs.to_physical(system.failures), numbers)
    sets, shares = cut_sets(event.logic, MOST_CUT_SETS), {}
    for name, logic in event.modes.items():
        own = [gate(PARALLEL, sorted(each)) for each in sets or () if each & set(leaves(logic))]
        causes = logic if sets is None else gate(SERIES, own) if own else None
        is_safe = True if causes is None else combine(causes, lambda n: margins[n] >= 0)
        shares[name] = 1 - float(np.mean(is_safe))
    return shares


def _checked(system: Probability, event: Event, modes: Mapping[str, ModeResult]) -> Probability:
    """A system fails at least as often as any mode that fails it alone, whatever sampling found."""
    for name, mode in modes.items():
        own = mode.probability
        is_in_series = gate(SERIES, [event.logic, event.modes[name]]) == event.logic
        errors = math.hypot(own.cov or 0, system.cov or 0)
        if is_in_series and own.pf * math.exp(-CLEAR_MISS * errors) > system.upper:
            reason = (
                f"The mode {name} alone has pf = {own.pf:.2e}, so the samples of the system have "
                "missed a failure region."
            )
            upper = max(system.upper, own.upper)
            return replace(
                system, upper=upper, is_reliable=False, reasons=(*system.reasons, reason)
            )
    return system
