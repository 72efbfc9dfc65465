"""FORM, SORM and the true pf of the model itself."""

from typing import TYPE_CHECKING

from msgspec import Struct

from ghqrm.stages.fit import Fit
from ghqrm.stages.job import Job
from ghqrm.stages.sampling import Sharp, affordable, sharp
from ghqrm.stages.true_model import TrueModel
from reliability.estimators.approximation.second_order import SormResult, sorm
from reliability.estimators.propagation.nodes import Node
from reliability.estimators.propagation.system_nodes import SystemAnalysis
from reliability.estimators.simulation.sampling import Estimate, estimate
from reliability.limit_state import ModelState

if TYPE_CHECKING:
    from ghqrm.study.record import Study


SHARPER = 3  # than Eq. 11, since the surrogate's error is measured against this


class Settings(TrueModel, frozen=True):
    sharp: Sharp


class Original(Struct, frozen=True):
    sorm: SormResult | None  # of a single margin
    system: Node | None  # of several
    sampled: Estimate


def plan(study: "Study") -> list[Settings]:
    return [Settings(*model, sharp(study)) for model in TrueModel.of(study)]


def run(job: Job, settings: Settings, fit: Fit | None) -> Original:
    inputs, (cov, seed) = settings.built(fit), settings.sharp
    g, logic = settings.function(fit), settings.limit_state.whole
    sampled = estimate(
        g, inputs, cov / SHARPER, seed, max_calls=affordable(len(settings.limit_state.margins))
    )
    if isinstance(logic, int):
        return Original(sorm(g, inputs), None, sampled)
    analysis = SystemAnalysis(lambda n: ModelState(settings.margin(fit, n), inputs), inputs)
    return Original(None, analysis.node(logic), sampled)
