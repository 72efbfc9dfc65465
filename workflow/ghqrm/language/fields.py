"""The pieces that the schema of a study file is made of.

Every value arrives from the YAML reader as text, and its field decides what it means. Validate
with `context=Scope(...)`. A validator raises ValueError, or `Mistake` to point at an inner key.
"""

import hashlib
import math
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from ghqrm.language import limits
from ghqrm.language.expression import Expression
from ghqrm.language.names import NAME, nearest, shorten, suggestion


@dataclass(frozen=True)
class Scope:
    """What the values of a study can refer to."""

    folder: Path
    variables: tuple[str, ...] = ()
    constants: Mapping[str, float] = field(default_factory=dict)
    in_limit_state: frozenset[str] = frozenset()  # canonical names

    @property
    def names(self) -> list[str]:
        return [*self.variables, *self.constants]


class Mistake(ValueError):
    """A wrong value at `keys`, counted from the value that is being validated."""

    def __init__(self, message: str, *keys: str | int) -> None:
        super().__init__(message)
        self.keys = keys


@contextmanager
def located(*keys: str | int) -> Iterator[None]:
    """Blame these keys for any ValueError in the block."""
    try:
        yield
    except ValueError as error:
        raise Mistake(str(error), *keys, *getattr(error, "keys", ())) from None


def scope_of(info: ValidationInfo) -> Scope:
    return info.context or Scope(Path.cwd())


def check_keys(given: Iterable[str], valid: Collection[str]) -> None:
    for key in given:
        if key not in valid:
            raise Mistake(f"unknown key. {suggestion(str(key), valid)}", key)


class Section(BaseModel):
    """A mapping that takes no key but its own. A key with no value counts as left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        check_keys(given, [entry.alias or name for name, entry in cls.model_fields.items()])
        return {key: value for key, value in given.items() if value is not None}


def _formula(value: Any, info: ValidationInfo) -> float | str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("expected a number")
    expression = Expression(str(value), scope_of(info).names if info.context else None)
    return " ".join(expression.text.split()) if expression.names else float(expression({}))


def to_number(value: Any, constants: Mapping[str, float]) -> float:
    """A finite number, from itself or from arithmetic on the constants."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("expected a number")
    try:
        expression = Expression(str(value), constants)
    except ValueError as error:
        raise ValueError(f"expected a number, not '{shorten(str(value))}': {error}") from None
    number = float(expression({name: constants[name] for name in expression.names}))
    if not math.isfinite(number):
        raise ValueError(f"'{shorten(str(value))}' is too large or undefined")
    return number


def _number(value: Any, info: ValidationInfo) -> float:
    return to_number(value, scope_of(info).constants)


def _integer(value: Any, info: ValidationInfo) -> int:
    if str(value).isdecimal() and len(str(value)) < 40:  # exactly, even beyond a float's digits
        return int(value)
    number = _number(value, info)
    if not number.is_integer():
        raise ValueError(f"expected a whole number, not {value}")
    return int(number)


def check_name(name: str) -> str:
    if not NAME.fullmatch(name):
        raise ValueError(
            f"'{shorten(name)}' cannot be used in an expression. "
            "A name has letters, digits and _, and does not start with a digit."
        )
    return name


def find_file(written: str, folder: Path) -> Path:
    """The file or folder that a study means by `written`."""
    for text in (written, written.replace("\\", "/"), os.path.expanduser(written)):
        if os.path.exists(folder / text):
            return Path(os.path.abspath(folder / text))
    path = Path(os.path.abspath(folder / written))
    beside = os.listdir(path.parent) if os.path.isdir(path.parent) else []
    match = nearest(path.name, beside)
    hint = f"Did you mean '{match}'?" if match else "Paths are relative to the study file."
    raise ValueError(f"there is no file {path}. {hint}")


class InputFile(BaseModel):
    """A file that the study depends on, given as a path relative to the study file."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str  # in a run's folder: the path below the study's folder, or else the bare name
    path: str
    sha256: str

    @classmethod
    def at(cls, path: Path, folder: Path) -> Self:
        return cls.model_validate(str(path), context=Scope(folder))

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, written: Any, info: ValidationInfo) -> Any:
        if isinstance(written, cls) or (isinstance(written, dict) and not info.context):
            return written
        if not isinstance(written, str):
            raise ValueError("expected the path of a file")
        folder = os.path.abspath(scope_of(info).folder)
        path = find_file(written, Path(folder))
        name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
        return {"name": name, "path": str(path), "sha256": _sha256(path)}


def _sha256(path: Path) -> str:
    if not path.is_file():
        raise ValueError(f"{path} is not a file")
    if path.stat().st_size > limits.INPUT_FILE_BYTES:
        raise ValueError(f"{path} is over the limit of {limits.INPUT_FILE_BYTES / 1e6:,.0f} MB")
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}") from None


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
Integer = Annotated[int, BeforeValidator(_integer)]
# A float, or the text of an expression of the variables and constants.
Formula = Annotated[float | str, BeforeValidator(_formula)]
Name = Annotated[str, AfterValidator(check_name)]
# For a Literal of lower-case words: any letter case will do.
AnyCase = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
# For a list: a single item needs no brackets.
OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
