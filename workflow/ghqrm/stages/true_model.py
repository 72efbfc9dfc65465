"""The model's own limit state, where it is cheap: a formula, or one solve scaled."""

from collections.abc import Callable

from ghqrm.errors import UserError
from ghqrm.files import Json
from ghqrm.models.fea.scaling import scaled_responses
from ghqrm.stages.limit_state import limit_state
from reliability.numerics import Array


def true_limit_state(settings: Json, rows: list[Json]) -> Callable[[Array], Array]:
    names = list(settings["inputs"]["variables"])
    responses = _scaled(settings, names, rows) if settings.get("fea") else lambda _: {}

    def g(x: Array) -> Array:
        variables = dict(zip(names, x.T, strict=True))
        return limit_state(settings, variables, responses(variables))

    return g


def _scaled(settings: Json, names: list[str], rows: list[Json]) -> Callable[[Json], Json]:
    for row in rows:
        reference = (row["point"], row["responses"])
        solved = row["key"] and row["responses"]
        if solved and (
            f := scaled_responses(settings["fea"], settings["constants"], names, *reference)
        ):
            return f
    raise UserError("no solve with a load finished, so there is none to scale")
