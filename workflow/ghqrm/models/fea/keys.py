"""The `fea` model's keys in a study file. Checking them runs neither gmsh nor a .geo script."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from fea.bracket import FACES
from fea.problem import AXES, Quantity, Statistic
from ghqrm.language.fields import Formula, InputFile, Mistake, Name, Section
from ghqrm.language.names import suggestion
from ghqrm.models.fea.part import KINDS, kind_of
from ghqrm.models.fea.part_files import check_geo


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _three(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != len(AXES):
        raise ValueError("expected three components: [x, y, z]")
    return value


class _Range(Section):
    x: list[Formula] | None = None
    y: list[Formula] | None = None
    z: list[Formula] | None = None


def _face(given: Any, info: ValidationInfo) -> Any:
    """A name, or for each axis given: "min", "max" or [low, high]. A plane has equal bounds."""
    if isinstance(given, str | int):
        return str(given)
    if not isinstance(given, dict) or not given:
        raise ValueError("expected a face's name, or its position, such as {x: 0} or {z: max}")
    ends = {axis: given[axis] for axis in AXES if given.get(axis) in ("min", "max")}
    rest = {axis: _listed(place) for axis, place in given.items() if axis not in ends}
    ranges = _Range.model_validate(rest, context=info.context).model_dump(exclude_none=True)
    for axis, bounds in ranges.items():
        if len(bounds) not in (1, 2):
            raise Mistake("expected a coordinate, a range [low, high], min or max", axis)
    return ends | {axis: [bounds[0], bounds[-1]] for axis, bounds in ranges.items()}


Face = Annotated[Any, BeforeValidator(_face)]
Vector = Annotated[list[Formula], BeforeValidator(_three)]
Axes = Annotated[list[Literal["x", "y", "z"]], BeforeValidator(_listed), Field(min_length=1)]


class Bracket(Section):
    length: Formula
    width: Formula
    height: Formula
    back_thickness: Formula
    shelf_thickness: Formula
    cutout_radius: Formula
    cutout_centre: Formula


class Material(Section):
    modulus: Formula
    poisson: Formula


class Support(Section):
    face: Face
    fix: Axes = ["x", "y", "z"]


class Load(Section):
    face: Face
    traction: Vector | None = None
    pressure: Formula | None = None
    force: Vector | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.traction, self.pressure, self.force].count(None) != 2:
            raise ValueError("give exactly one of traction, pressure and force")
        return self


class Response(Section):
    quantity: Quantity
    statistic: Statistic = "largest"
    face: Face | None = None


class FeaModel(Section):
    bracket: Bracket | None = None
    file: InputFile | None = None
    parameters: dict[Name, Formula] = {}
    includes: Annotated[list[InputFile], BeforeValidator(_listed)] = []
    length_unit: Literal["m", "cm", "mm", "um", "in", "ft"] | None = None
    element_size: Formula | None = None
    material: Material
    supports: Annotated[list[Support], BeforeValidator(_listed), Field(min_length=1)]
    loads: Annotated[list[Load], BeforeValidator(_listed), Field(min_length=1)]
    responses: Annotated[dict[Name, Response], Field(min_length=1)] = {
        "deflection": Response(quantity="displacement"),
        "stress": Response(quantity="stress"),
    }

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.bracket is None) == (self.file is None):
            raise ValueError("give the part as either `bracket` or `file`")
        kind = kind_of(self.file.name) if self.file else "bracket"
        if kind is None:
            raise Mistake(f"the file's name must end in one of {', '.join(KINDS)}", "file")
        self._check_keys(kind)
        if self.file and kind == "geo":
            check_geo(self.file, self.includes, self.parameters)
        if kind in ("bracket", "step"):
            self._check_face_names(kind)
        return self

    def _check_keys(self, kind: str) -> None:
        for key in ("parameters", "includes"):
            if getattr(self, key) and kind != "geo":
                raise Mistake("only a .geo file takes this key", key)
        if self.length_unit and kind not in ("step", "bracket"):
            raise Mistake(
                "only a STEP file is converted; other parts are used as they are", "length_unit"
            )
        if kind == "step" and not self.length_unit:
            raise ValueError(
                "a STEP file needs `length_unit`: the unit of length that this study works in, "
                "such as m with Pa, or mm with MPa. The part is converted to it."
            )
        if kind == "msh" and self.element_size is not None:
            raise Mistake("a .msh file is already meshed, so leave this key out", "element_size")
        if kind != "msh" and self.element_size is None:
            raise ValueError("`element_size` is missing")

    def _check_face_names(self, kind: str) -> None:
        faces: dict[tuple[str, int | str], Face] = {
            **{("supports", i): support.face for i, support in enumerate(self.supports)},
            **{("loads", i): load.face for i, load in enumerate(self.loads)},
            **{("responses", name): response.face for name, response in self.responses.items()},
        }
        for keys, face in faces.items():
            if isinstance(face, str) and kind == "step":
                message = "choose a STEP file's faces by position, such as {x: min}"
                raise Mistake(message, *keys, "face")
            if isinstance(face, str) and face not in FACES:
                message = f"the bracket has no face '{face}'. {suggestion(face, FACES)}"
                raise Mistake(message, *keys, "face")
