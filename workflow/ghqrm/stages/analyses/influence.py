"""Design values, partial factors, and each variable's share of the failures."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.training import load_surrogate
from reliability.learning.sensitivity import DesignValue, design_values

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Influence(Struct, frozen=True):
    by_name: dict[str, DesignValue]


def plan(study: "Study") -> list[int]:
    return [study.keys.design.seed]


def run(job: Job, settings: int, surrogate: Path) -> Influence:
    return Influence(design_values(load_surrogate(surrogate, lean=True), settings))
