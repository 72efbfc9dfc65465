"""What learning returns."""

from dataclasses import dataclass, field
from functools import cached_property

from reliability.design.curve import CurvePoint
from reliability.design.optimum import Optimum
from reliability.events.system import System
from reliability.learning.modes import Mode, assess_modes
from reliability.learning.sensitivity import DesignValue, design_values
from reliability.learning.unexplored import UnexploredRegion
from reliability.learning.verdict import Assessment
from reliability.outputs.results import Output


@dataclass(frozen=True)
class Learned:
    """`lower` and `upper` are a 95% interval for the pf of g; unless `trusted`, it may miss."""

    pf: float
    lower: float
    upper: float
    trusted: bool
    reasons: tuple[str, ...]
    calls: int
    status: str  # "converged", "decided", "noise" or "budget"; "unfinished" before that
    history: tuple[Assessment, ...] = field(repr=False)
    surrogate: System = field(repr=False, compare=False)  # its x and y are the runs
    seed: int = field(default=0, repr=False)
    meets_target: bool | None = None  # None without a target, or while it is undecided
    unexplored: UnexploredRegion | None = None  # where a failure could lie unseen
    outputs: dict[str, Output] = field(default_factory=dict, repr=False)
    cost: float | None = None  # with levels of fidelity, in runs of the last one

    @cached_property
    def modes(self) -> dict[str, Mode]:
        """Each failure mode's own pf. They are worked out at the first use."""
        return assess_modes(self.surrogate, self.seed)

    @cached_property
    def design_values(self) -> dict[str, DesignValue]:
        """Design values and sensitivities, by variable. They are worked out at the first use."""
        return design_values(self.surrogate, self.seed)


@dataclass(frozen=True)
class Optimised(Learned):
    """pf and the verdict are those of the design in `optimum`."""

    optimum: Optimum = field(kw_only=True)


@dataclass(frozen=True)
class Swept:
    """pf against one design value."""

    curve: tuple[CurvePoint, ...]
    calls: int
    status: str
    outputs: dict[str, Output] = field(default_factory=dict, repr=False)
    cost: float | None = None


@dataclass(frozen=True)
class LearnedOutputs:
    """For a model with no failure mode."""

    outputs: dict[str, Output]
    calls: int
    status: str
    cost: float | None = None

    @property
    def trusted(self) -> bool:
        return all(each.trusted for each in self.outputs.values())
