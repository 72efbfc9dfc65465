"""Each failure mode's pf, interval, design point and share of the system's pf."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.job import Job
from ghqrm.stages.training import load_surrogate
from reliability.learning.modes import Mode, assess_modes

if TYPE_CHECKING:
    from ghqrm.study.record import Study


class Modes(Struct, frozen=True):
    by_name: dict[str, Mode]


def plan(study: "Study") -> list[int]:
    return [study.keys.design.seed] if len(study.limit_state.modes) > 1 else []


def run(job: Job, settings: int, surrogate: Path) -> Modes:
    return Modes(assess_modes(load_surrogate(surrogate), settings))
