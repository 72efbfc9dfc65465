"""One run of an `fea` model as plain JSON: all that decides its mesh, and its solve."""

import math
import os
from collections.abc import Mapping
from operator import itemgetter
from pathlib import Path
from typing import Any

from fea.bracket import Bracket
from fea.errors import FeaError
from fea.problem import Material
from fea.size import check_unknowns, estimate_unknowns
from ghqrm.language.errors import StudyError
from ghqrm.language.expression import Expression
from ghqrm.models.fea.part import Amount, FeaRun, File, Load, Part, Problem, Shape, kind_of

Values = Mapping[str, float]

TYPICAL_UNKNOWNS = 150_000  # assumed for a part whose size is not known before it is meshed


def describe(model: Part, values: Values, refinement: float = 1.0) -> FeaRun:
    """Raises StudyError for what is plainly impossible at these values."""
    try:
        return {"mesh": _mesh(model, values, refinement), "problem": _problem(model, values)}
    except FeaError as error:
        raise StudyError(str(error)) from None


def can_refine(model: Part) -> bool:
    return _kind(model) != "msh"


def estimated_unknowns(mesh_description: Shape) -> int | None:
    """None for a part in a file, whose shape only gmsh can tell."""
    if mesh_description["kind"] != "bracket":
        return None
    bracket = Bracket(**mesh_description["bracket"])
    return estimate_unknowns(bracket.volume, bracket.area, mesh_description["element_size"])


def resources(unknowns: int | None) -> dict[str, int]:
    """Enough to mesh or solve a compact part, the costliest shape. The factorisation is serial."""
    size = (unknowns or TYPICAL_UNKNOWNS) / 100_000
    return {
        "threads": 1,
        "memory_mb": math.ceil(500 + 1200 * size ** (4 / 3)),
        "minutes": math.ceil(5 + 0.5 * size**2),
    }


def _kind(model: Part) -> str:
    return str(kind_of(model["file"]["name"])) if model["file"] else "bracket"


def _mesh(model: Part, values: Values, refinement: float) -> Shape:
    kind, main = _kind(model), model["file"]
    mesh = Shape(kind=kind, file=_file(main, main)) if main else Shape(kind=kind)
    if model["element_size"] is None:
        if refinement != 1:
            raise StudyError("a .msh file cannot be refined")
        return mesh
    size = _number(model["element_size"], values)
    if size <= 0:
        raise StudyError(f"the element size must be positive, but is {size:.6g}")
    mesh |= Shape(element_size=size / refinement, refinement=float(refinement))
    if kind == "step":
        return mesh | Shape(length_unit=str(model["length_unit"]))
    if main:
        includes = sorted((_file(file, main) for file in model["includes"]), key=itemgetter("name"))
        return mesh | Shape(parameters=_numbers(model["parameters"], values), includes=includes)
    mesh["bracket"] = _numbers(model["bracket"] or {}, values)
    unknowns = estimated_unknowns(mesh) or 0
    if refinement == 1:  # whoever asks for a finer mesh decides how large it may be
        check_unknowns(unknowns, "use a larger element size")
    return mesh


def _file(file: File, main: File) -> dict[str, str]:
    """Named as the main file would name it."""
    name = os.path.relpath(file["path"], Path(main["path"]).parent)
    return {"name": name, "sha256": file["sha256"]}


def _problem(model: Part, values: Values) -> Problem:
    material = _numbers(model["material"], values)
    Material(**material)
    supports = [{**entry, "fix": sorted(set(entry["fix"]))} for entry in model["supports"]]
    return Problem(
        material=material,
        supports=[_placed(support, values) for support in supports],
        loads=[_load(load, values) for load in model["loads"]],
        responses={name: _placed(entry, values) for name, entry in model["responses"].items()},
    )


def _load(load: Load, values: Values) -> dict[str, Any]:
    amount = {key: value for key, value in load.items() if key != "face" and value is not None}
    return _placed({**load, **_numbers(amount, values)}, values)


def _placed(entry: Mapping[str, Any], values: Values) -> dict[str, Any]:
    """The entry without its empty keys, and with its face's position worked out."""
    entry = {key: value for key, value in entry.items() if value is not None}
    if isinstance(face := entry.get("face"), dict):
        ranges = {axis: place for axis, place in face.items() if not isinstance(place, str)}
        entry["face"] = face | _numbers(ranges, values)
    return entry


def _numbers(formulas: Mapping[str, Any], values: Values) -> dict[str, Any]:
    return {
        name: [_number(part, values) for part in formula]
        if isinstance(formula, list)
        else _number(formula, values)
        for name, formula in formulas.items()
    }


def _number(formula: Amount, values: Values) -> float:
    number = float(Expression(formula, values)(values) if isinstance(formula, str) else formula)
    if not math.isfinite(number):
        raise StudyError(f"'{formula}' is undefined or infinite")
    return number + 0.0  # -0.0 becomes 0.0, which keeps equal runs' hashes equal
