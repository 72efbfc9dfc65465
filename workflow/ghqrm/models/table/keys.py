"""The keys that name a table, and say how to read it."""

import codecs
import os
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import ValidationInfo, field_validator, model_validator

from ghqrm.language.fields import AnyCase, InputFile, Section, find_file, scope_of


class TableFile(Section):
    """A table of finished runs: a path, or a mapping that also says how to read it."""

    file: InputFile
    units: dict[str, str] = {}
    columns: dict[str, str] = {}
    sheet: str | None = None
    decimal: Annotated[Literal["point", "comma"] | None, AnyCase] = None
    encoding: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    @field_validator("file", mode="wrap")
    @classmethod
    def _may_be_missing(cls, given: Any, read: Callable[[Any], Any], info: ValidationInfo) -> Any:
        """The runs of a solver that is run by hand may be still to come, unlike measured values."""
        if cls is TableFile and isinstance(given, str):
            folder = scope_of(info).folder
            try:
                find_file(given, folder)
            except ValueError:
                path = os.path.abspath(folder / os.path.expanduser(given.replace("\\", "/")))
                return InputFile.model_construct(name=given, path=path, sha256="")
        return read(given)

    @property
    def exists(self) -> bool:
        return bool(self.file.sha256)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"ghqrm".decode(name, errors="replace")
        except LookupError:
            raise ValueError(f"'{name}' is not an encoding, such as cp1251") from None
        return codecs.lookup(name).name
