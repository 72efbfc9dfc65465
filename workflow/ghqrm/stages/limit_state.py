"""A study's limit state, from the variables and the model's responses."""

from collections.abc import Mapping
from typing import Any

from ghqrm.errors import UserError
from ghqrm.files import Json
from ghqrm.study.expression import Expression
from reliability.numerics import Array


def limit_state(
    settings: Json, variables: Mapping[str, Any], responses: Mapping[str, Any]
) -> Array:
    # A model may return more than was asked of it, but that never hides a variable.
    values = {**responses, **settings["constants"], **variables}
    try:
        return Expression(settings["limit_state"], values)(values)
    except ValueError as error:
        returned = ", ".join(responses) or "nothing"
        raise UserError(f"limit_state: {error} The model returned {returned}.") from None
