"""For a variable that was measured: pf under each family that its values allow."""

from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct, structs

from ghqrm.report.summary import Family, Measurements
from ghqrm.stages.job import Job
from ghqrm.stages.training import described_in, load_surrogate
from ghqrm.study.problem import Distributions
from reliability.events.sections import under
from reliability.events.system import System
from reliability.inputs.measured import ALLOWED, rivals
from reliability.inputs.names import SCIPY_TWINS
from reliability.learning.prediction import MODE, predict_pf

if TYPE_CHECKING:
    from ghqrm.study.record import Study

WITH_KNOWN_SCATTER = ("normal", "lognormal")


class Settings(Struct, frozen=True):
    variable: str
    seed: int


def plan(study: "Study") -> list[Settings]:
    measured = (name for name, spec in study.inputs.variables.items() if "data" in spec)
    return [Settings(name, study.keys.design.seed) for name in measured]


def run(job: Job, settings: Settings, surrogate: Path) -> Measurements:
    fitted, inputs, name = (
        load_surrogate(surrogate),
        described_in(surrogate).here,
        settings.variable,
    )
    spec = inputs.variables[name]
    values, own = spec["data"], SCIPY_TWINS.get(spec["distribution"], [spec["distribution"]])[0]
    has_scatter = bool({"std", "cov"} & {*spec, *spec.get("parameters", ())})
    trailing = rivals(values) if len(set(values)) > 2 else {}
    if has_scatter or not trailing:
        names = WITH_KNOWN_SCATTER if has_scatter and min(values) > 0 else (own,)
        trailing = {family: trailing.get(family, 0.0) for family in names}
    rows = [
        Family(family, family == own, behind, behind <= ALLOWED)
        for family, behind in sorted(trailing.items(), key=lambda pair: (pair[0] != own, pair[1]))
    ]
    return Measurements(name, values, [_with_pf(row, fitted, inputs, settings) for row in rows])


def _with_pf(row: Family, fitted: System, inputs: Distributions, settings: Settings) -> Family:
    if not (row.allowed or row.chosen):
        return row
    spec = inputs.variables[settings.variable] | {"distribution": row.name}
    spec.pop("characteristic", None)
    other = structs.replace(inputs, variables=inputs.variables | {settings.variable: spec})
    try:
        system = fitted if row.chosen else under(fitted, other.build())
    except ValueError:  # it cannot have the study's correlations
        return row
    found = predict_pf(system, settings.seed, MODE)
    return structs.replace(row, pf=found.pf, lower=found.lower, upper=found.upper)
