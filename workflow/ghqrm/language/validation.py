"""Runs a pydantic schema, and puts its first complaint in a user's words."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ghqrm.language.fields import Mistake, Scope
from ghqrm.language.names import shorten, suggestion

Schema = TypeVar("Schema", bound=BaseModel)

MAPPING = "expected keys with values, as in {key: value}"
CAUSES = {
    "missing": "this key is required",
    "model_type": MAPPING,
    "dict_type": MAPPING,
    "model_attributes_type": MAPPING,
    "list_type": "expected a list, as in [a, b]",
    "tuple_type": "expected a list, as in [a, b]",
    "string_type": "expected text",
    "bool_type": "expected true or false",
    "bool_parsing": "expected true or false",
    "greater_than": "must be above {gt:,}",
    "greater_than_equal": "must be at least {ge:,}",
    "less_than": "must be below {lt:,}",
    "less_than_equal": "the limit is {le:,}",
    "too_short": "needs at least {min_length} entries",
    "too_long": "has {actual_length} entries; the limit is {max_length:,}",
}


def validate(schema: type[Schema], given: Any, scope: Scope) -> Schema:
    """`given` as a `schema`, or a Mistake."""
    try:
        return schema.model_validate(given, context=scope)
    except ValidationError as error:
        first = error.errors()[0]
        raise Mistake(_cause(first), *_keys(first, given)) from None


def _keys(error: ErrorDetails, given: Any) -> list[str | int]:
    """The error's place, without the labels that pydantic adds for the members of a union."""
    keys = []
    for key in error["loc"]:
        in_list = isinstance(given, list) and isinstance(key, int) and key < len(given)
        if in_list or (isinstance(given, dict) and key in given):
            keys.append(key)
            given = given[key]
    if error["type"] == "missing" and isinstance(error["loc"][-1], str):
        keys.append(error["loc"][-1])
    return [*keys, *getattr(error.get("ctx", {}).get("error"), "keys", ())]


def _cause(error: ErrorDetails) -> str:
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        choices = context["expected"].replace("'", "").replace(" or ", ", ").split(", ")
        return f"'{shorten(str(given))}' is not a choice. {suggestion(str(given), choices)}"
    if kind == "missing" and isinstance(error["loc"][-1], int):
        return "the list is too short"
    cause = CAUSES.get(kind, error["msg"].replace("Input should be", "expected"))
    if context and kind in CAUSES and cause != MAPPING:
        cause = cause.format(**context)
    return f"{cause}, not '{shorten(given)}'" if isinstance(given, str) else cause
