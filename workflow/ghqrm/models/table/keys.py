"""The keys that name a table, and say how to read it."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import field_validator, model_validator

from ghqrm.language.fields import AnyCase, InputFile, Section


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

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"ghqrm".decode(name, errors="replace")
        except LookupError:
            raise ValueError(f"'{name}' is not an encoding, such as cp1251") from None
        return codecs.lookup(name).name
