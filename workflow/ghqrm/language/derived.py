"""Constants that are worked out from design values, and so follow them."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from ghqrm.language.expression import Expression

parsed = lru_cache(maxsize=2048)(Expression)

Derived = list[tuple[str, str]]  # each name with its formula, after those that it needs


def worked_out(text: str, values: Mapping[str, Any]) -> Any:
    expression = parsed(text, tuple(values))
    return expression({name: values[name] for name in expression.names})


def followed(values: Mapping[str, Any], derived: Derived) -> dict[str, Any]:
    found = dict(values)
    for name, text in derived:
        value = worked_out(text, found)
        found[name] = value if value.ndim else float(value)
    return found
