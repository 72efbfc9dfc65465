"""An `fea` model as plain data. These are mappings, since they are hashed and stored as such."""

from pathlib import Path
from typing import Any, TypedDict

from fea.problem import Quantity, Statistic

Amount = float | str  # a number, or an expression
Face = str | dict[str, str | list[Amount]]
KINDS = {".step": "step", ".stp": "step", ".geo": "geo", ".msh": "msh"}


def kind_of(name: str) -> str | None:
    return KINDS.get(Path(name).suffix.lower())


class File(TypedDict):
    name: str
    path: str
    sha256: str


class Support(TypedDict):
    face: Face
    fix: list[str]


class Load(TypedDict):
    face: Face
    traction: list[Amount] | None
    pressure: Amount | None
    force: list[Amount] | None


class Response(TypedDict):
    quantity: Quantity
    statistic: Statistic
    face: Face | None


class Part(TypedDict):
    bracket: dict[str, Amount] | None
    file: File | None
    parameters: dict[str, Amount]
    includes: list[File]
    length_unit: str | None
    element_size: Amount | None
    material: dict[str, Amount]
    supports: list[Support]
    loads: list[Load]
    responses: dict[str, Response]


class Shape(TypedDict, total=False):
    """All that decides a mesh."""

    kind: str
    file: dict[str, str]
    includes: list[dict[str, str]]
    parameters: dict[str, float]
    bracket: dict[str, float]
    length_unit: str
    element_size: float
    refinement: float


class Problem(TypedDict):
    """The keywords of the records in `fea.problem`."""

    material: dict[str, float]
    supports: list[dict[str, Any]]
    loads: list[dict[str, Any]]
    responses: dict[str, dict[str, Any]]


class FeaRun(TypedDict):
    mesh: Shape
    problem: Problem
