"""The solves of the mesh check, as the planner and the stages both know them."""

from msgspec import Struct

from ghqrm.models.outcome import Row
from ghqrm.stages.rounds import Decision
from ghqrm.study.correction import Correction


class Pair(Struct, frozen=True):
    """One point: as the study's runs solve it, and on meshes that are refined until it settles."""

    coarse: Row
    fine: Row | None  # None where the coarse solve only tests the surrogate
    allowed: dict[str, float]

    @property
    def rows(self) -> list[Row]:
        return [self.coarse, *filter(None, [self.fine])]


class Located(Decision, frozen=True):
    """Once it asks for no more runs, `serving` has a pair for each design point."""

    pairs: list[Pair]  # all so far, with those of its runs
    serving: list[Pair]  # with their outcomes, the governing point's first
    test: Row | None  # a solve near the design point that the surrogate never saw
    point: dict[str, float]  # the governing design point
    correction: Correction | None
    is_singular: bool
    is_settled: bool  # or else the design points kept moving away from the pairs
