"""The `model` section: which kind it is, and the responses that it gives."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from pydantic import Field

from ghqrm.files import Json
from ghqrm.models.fea.schema import FeaModel
from ghqrm.study import limits
from ghqrm.study.command_model import CommandKeys, read_command
from ghqrm.study.fields import Integer, Mistake, Positive, Scope, Section, check_keys, located
from ghqrm.study.names import canonical, listing
from ghqrm.study.python_model import PythonKeys, read_python
from ghqrm.study.schema import TableFile
from ghqrm.study.validation import validate


class RunKeys(Section):
    timeout: Annotated[Positive, Field(le=limits.TIMEOUT_SECONDS)] | None = None
    retries: Annotated[Integer, Field(ge=0, le=limits.RETRIES)] = 0


class FeaKeys(Section):
    fea: FeaModel


class TableKeys(Section):
    table: TableFile


def _read_fea(keys: FeaKeys, scope: Scope, outputs: Sequence[str]) -> Json:
    return keys.model_dump(mode="json", by_alias=True) | {
        "responses": list(keys.fea.response_names())
    }


def _read_table(keys: TableKeys, scope: Scope, outputs: Sequence[str]) -> Json:
    return keys.model_dump(mode="json") | {"responses": list(outputs)}


KINDS: dict[str, tuple[type[Section], Callable[..., Json]]] = {
    "fea": (FeaKeys, _read_fea),
    "python": (PythonKeys, read_python),
    "command": (CommandKeys, read_command),
    "table": (TableKeys, _read_table),
}


def read_model(given: Any, scope: Scope, outputs: Sequence[str]) -> Json:
    """`outputs` are the names that the limit state needs from the model."""
    if given is None:
        return {"kind": "formula", **RunKeys().model_dump(), "cheap": True, "responses": []}
    with located("model"):
        kind = _kind(given)
        schema, read = KINDS[kind]
        check_keys(given, [*schema.model_fields, *RunKeys.model_fields])
        running = {key: value for key, value in given.items() if key in RunKeys.model_fields}
        if "timeout" in running and kind in ("fea", "table"):
            raise Mistake("only a command or a python model takes a time limit", "timeout")
        own = {key: value for key, value in given.items() if key not in running}
        model = {"kind": kind, **validate(RunKeys, running, scope).model_dump(), "cheap": False}
        model |= read(validate(schema, own, scope), scope, outputs)
        _check_responses(model["responses"], scope)
    return model | {"responses": sorted(model["responses"])}


def _kind(given: Any) -> str:
    if not isinstance(given, dict):
        raise ValueError(f"expected one of the keys {listing(KINDS)}, as in {{table: runs.csv}}")
    kinds = [key for key in given if key in KINDS]
    if len(kinds) > 1:
        raise Mistake(f"a study has one model, and this one is {kinds[0]} already", kinds[1])
    if not kinds:
        schemas: list[type[Section]] = [RunKeys, *(schema for schema, _ in KINDS.values())]
        check_keys(given, dict.fromkeys(key for schema in schemas for key in schema.model_fields))
        raise ValueError(f"it needs one of the keys {listing(KINDS)}")
    return kinds[0]


def _check_responses(responses: Sequence[str], scope: Scope) -> None:
    taken = set(map(canonical, scope.names))
    for name in responses:
        if canonical(name) in taken:
            raise ValueError(f"the response {name} has the name of a variable or a constant")
