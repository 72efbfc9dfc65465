"""The margins of one target as functions of the design, which is all that a search needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from reliability.design.space import DesignSpace
from reliability.events.limits import Margin
from reliability.events.logic import Logic, leaves
from reliability.events.system import System


class DesignMargins(Protocol):
    """They come from a surrogate, or with `surrogate: none` from the limit state itself."""

    @property
    def space(self) -> DesignSpace: ...

    @property
    def logic(self) -> Logic: ...

    def __call__(self, u: np.ndarray, positions: Sequence[np.ndarray]) -> dict[int, np.ndarray]:
        """Each margin at standard normal points, with a row for each design."""

    def with_optimism(self, optimism: float) -> "DesignMargins":
        """As if they were larger by this many standard deviations of their error."""


@dataclass(frozen=True, eq=False)
class SurrogateMargins:
    space: DesignSpace
    part: System  # of the surrogate that covers all designs
    optimism: float = 0.0

    @property
    def logic(self) -> Logic:
        return self.part.limits.system

    def with_optimism(self, optimism: float) -> "SurrogateMargins":
        return replace(self, optimism=optimism)

    def __call__(self, u: np.ndarray, positions: Sequence[np.ndarray]) -> dict[int, np.ndarray]:
        x = np.vstack([self.space.points(u, self.space.values(at)) for at in positions])
        bands, level = self.part.bands(self.part.view.at_physical(x)), self.optimism
        centres = {name: band.at(0) for name, band in bands.items()}
        ends = {name: (band.at(-level), band.at(level)) for name, band in bands.items() if level}

        def optimistic(margin: Margin) -> np.ndarray:
            mean = margin(x, centres)
            own = (n for n in margin.responses if n in ends)
            best = [np.fmax(*(margin(x, centres | {n: end}) for end in ends[n])) for n in own]
            return mean + np.sqrt(sum(np.fmax(each - mean, 0) ** 2 for each in best))

        with np.errstate(all="ignore"):
            found = {n: optimistic(self.part.limits.margins[n]) for n in leaves(self.logic)}
        return {number: values.reshape(len(positions), -1) for number, values in found.items()}
