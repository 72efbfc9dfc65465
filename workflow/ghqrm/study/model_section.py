"""The `model` section: which kind it is, and the responses that it gives."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from msgspec import convert
from pydantic import BeforeValidator, Field, field_validator, model_validator

from ghqrm.language import limits
from ghqrm.language.fields import Integer, Mistake, Positive, Scope, Section, check_keys, located
from ghqrm.language.names import canonical, listing
from ghqrm.language.validation import validate
from ghqrm.models.command.keys import CommandKeys, read_command
from ghqrm.models.fea.keys import FeaModel
from ghqrm.models.fea.part import Part
from ghqrm.models.kinds import Fea, Formula, Model, Table
from ghqrm.models.python.keys import PythonKeys, read_python
from ghqrm.models.table.keys import TableFile


class PatternKeys(Section):
    """A pattern, or a mapping that also names the one file to look in."""

    pattern: str
    file: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_pattern(cls, given: Any) -> Any:
        return {"pattern": given} if isinstance(given, str) else given

    @field_validator("pattern")
    @classmethod
    def _compiles(cls, pattern: str) -> str:
        try:
            if re.search(pattern, "", re.MULTILINE):
                raise ValueError("it matches empty text, and so every run")
        except (re.error, OverflowError, RecursionError) as error:
            hint = r"Put \ before a * or a bracket that stands for itself, as in '\*ERROR'."
            raise ValueError(f"not a regular expression: {error}. {hint}") from None
        return pattern


Patterns = Annotated[
    list[PatternKeys], BeforeValidator(lambda v: v if isinstance(v, list) else [v])
]
FOR_PROGRAMS = ("timeout", "fail_if", "collapse_if", "check_calculix")


class RunKeys(Section):
    fail_if: Patterns = []
    collapse_if: Patterns = []
    check_calculix: bool = True
    timeout: Annotated[Positive, Field(le=limits.TIMEOUT_SECONDS)] | None = None
    retries: Annotated[Integer, Field(ge=0, le=limits.RETRIES)] = 0


class FeaKeys(Section):
    fea: FeaModel


class TableKeys(Section):
    table: TableFile


def _read_fea(keys: FeaKeys, scope: Scope, outputs: Sequence[str]) -> Fea:
    part = convert(keys.fea.model_dump(mode="json"), Part)
    return Fea(part, responses=sorted(keys.fea.responses))


def _read_table(keys: TableKeys, scope: Scope, outputs: Sequence[str]) -> Table:
    return Table(keys.table.model_dump(mode="json"), responses=sorted(outputs))


KINDS: dict[str, tuple[type[Section], Callable[..., Model]]] = {
    "fea": (FeaKeys, _read_fea),
    "python": (PythonKeys, read_python),
    "command": (CommandKeys, read_command),
    "table": (TableKeys, _read_table),
}


def read_model(given: Any, scope: Scope, outputs: Sequence[str]) -> tuple[Model, RunKeys]:
    """`outputs` are the names that the limit state needs from the model."""
    if given is None:
        return Formula(responses=[], cheap=True), RunKeys()
    with located("model"):
        kind = _kind(given)
        schema, read = KINDS[kind]
        check_keys(given, [*schema.model_fields, *RunKeys.model_fields])
        running = {key: value for key, value in given.items() if key in RunKeys.model_fields}
        for key in FOR_PROGRAMS if kind in ("fea", "table") else ():
            if key in running:
                raise Mistake("only a command or a python model takes this key", key)
        own = {key: value for key, value in given.items() if key not in running}
        options = validate(RunKeys, running, scope)
        model = read(validate(schema, own, scope), scope, outputs)
        _check_responses(model.responses, scope)
    return model, options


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
