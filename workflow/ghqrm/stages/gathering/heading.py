"""The part of a summary that the study file alone decides."""

import math
from typing import TYPE_CHECKING

from msgspec import convert

from ghqrm.report.summary import Heading, Published, Variable
from ghqrm.store.files import Json, plain

if TYPE_CHECKING:
    from ghqrm.study.record import Study

SECTIONS = {"limit_state", "system", "design", "surrogate", "analysis", "learning", "failed_runs"}


def heading(study: "Study") -> Heading:
    keys, inputs = study.keys, study.inputs.build()
    moments = zip(study.inputs.variables.items(), inputs.means, inputs.stds, strict=True)
    return Heading(
        study=study.name,
        title=str(keys.title),
        description=keys.description,
        limit_state=study.limit_state.text,
        limit_state_unit=keys.limit_state_unit,
        variables={
            name: Variable(spec["distribution"], spec["unit"], _finite(mean), _finite(std))
            for (name, spec), mean, std in moments
        },
        notes=list(study.table.notes),
        published=convert(keys.published.model_dump(), Published) if keys.published else None,
        settings=_settings(study),
    )


def _settings(study: "Study") -> Json:
    settings = plain(study.inputs) | study.keys.model_dump(mode="json", include=SECTIONS)
    settings["surrogate"]["noise"] = study.noise
    model = plain(study.model) | study.running.model_dump()
    return settings | {"constants": study.limit_state.constants, "model": model}


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
