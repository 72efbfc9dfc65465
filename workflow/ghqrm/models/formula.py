"""The model of a study whose limit state is a formula of the variables alone."""

from collections.abc import Mapping

from ghqrm.files import Json
from ghqrm.models.context import RunContext


def describe(model: Json, point: Mapping[str, float], constants: Mapping[str, float]) -> Json:
    return {"kind": "formula", "point": dict(point)}


def execute(description: Json, context: RunContext) -> dict[str, float]:
    """There are no responses: the limit state is worked out from the point, as for any model."""
    return {}
