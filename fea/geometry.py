"""Puts a part into gmsh: the bracket, a .geo script or a STEP file."""

from collections.abc import Mapping
from pathlib import Path

import gmsh
import numpy as np

from fea.bracket import Bracket
from fea.errors import FeaError
from fea.gmsh_session import deferred_errors

STEP_UNITS = {"m": "M", "cm": "CM", "mm": "MM", "um": "UM", "in": "INCH", "ft": "FT"}
TANGENT = np.cos(np.radians(10))


def is_opencascade() -> bool:
    return set(gmsh.model.getEntities(3)) <= set(gmsh.model.occ.getEntities(3))


def blends() -> frozenset[tuple[int, int]]:
    """The pairs of surfaces that meet only at a tangent. A coarse mesh shows a crease there too."""
    found: dict[tuple[int, int], bool] = {}
    for _, curve in gmsh.model.getEntities(1):
        if len(surfaces := sorted(gmsh.model.getAdjacencies(1, curve)[0].tolist())) == 2:
            pair = surfaces[0], surfaces[1]
            found[pair] = found.get(pair, True) and _is_tangent(curve, pair)
    return frozenset(pair for pair, is_tangent in found.items() if is_tangent)


def _is_tangent(curve: int, surfaces: tuple[int, int]) -> bool:
    model = gmsh.model
    if any("Discrete" in model.getType(2, surface) for surface in surfaces):
        return False
    (start,), (end,) = model.getParametrizationBounds(1, curve)
    points = model.getValue(1, curve, np.linspace(start, end, 5)[1:-1])
    first, second = (model.getNormal(s, model.getParametrization(2, s, points)) for s in surfaces)
    return bool(np.abs((first * second).reshape(-1, 3).sum(axis=1)).min() > TANGENT)


def add_bracket(bracket: Bracket) -> None:
    occ = gmsh.model.occ
    back, shelf = bracket.back_thickness, bracket.shelf_thickness
    plate = occ.addBox(0, 0, 0, back, bracket.width, bracket.height)
    arm = occ.addBox(back, 0, 0, bracket.length - back, bracket.width, shelf)
    solid, _ = occ.fuse([(3, plate)], [(3, arm)])
    if bracket.cutout_radius:
        base = (bracket.cutout_centre, bracket.width / 2, -shelf)
        occ.cut(solid, [(3, occ.addCylinder(*base, 0, 0, 3 * shelf, bracket.cutout_radius))])
    occ.synchronize()
    names = {tag: _bracket_face(bracket, tag) for _, tag in gmsh.model.getEntities(2)}
    for name in sorted(set(names.values())):
        gmsh.model.addPhysicalGroup(2, [tag for tag in names if names[tag] == name], name=name)


def _bracket_face(bracket: Bracket, surface: int) -> str:
    planes = [
        ("back", 0, 0.0),
        ("front", 0, bracket.back_thickness),
        ("tip", 0, bracket.length),
        ("sides", 1, 0.0),
        ("sides", 1, bracket.width),
        ("bottom", 2, 0.0),
        ("shelf", 2, bracket.shelf_thickness),
        ("top", 2, bracket.height),
    ]
    if gmsh.model.getType(2, surface) != "Plane":
        return "cutout"
    box = np.reshape(gmsh.model.getBoundingBox(2, surface), (2, 3))
    return min(planes, key=lambda plane: np.abs(box[:, plane[1]] - plane[2]).max())[0]


def add_geo(path: Path, parameters: Mapping[str, float]) -> None:
    """Run a .geo script, with `parameters` set beforehand."""
    for name, value in parameters.items():
        gmsh.parser.setNumber(name, [value])
    with deferred_errors():
        gmsh.merge(str(path))
    for name, value in parameters.items():
        if list(gmsh.parser.getNumber(name)) != [value]:
            raise FeaError(
                f"{path.name} sets {name} itself, so the parameter would have no effect. "
                f"Give its default as: DefineConstant[ {name} = ... ];"
            )
    if gmsh.option.getNumber("Mesh.ScalingFactor") != 1:
        raise FeaError(
            f"{path.name} sets Mesh.ScalingFactor, which scales only the files that gmsh saves: "
            "remove it, and give the geometry in the study's unit of length"
        )
    _keep_physical_volumes()


def _keep_physical_volumes() -> None:
    """As in gmsh's own files: where there are physical volumes, they alone are the part."""
    volumes = gmsh.model.getEntities(3)
    spare = [
        volume for volume in volumes if not len(gmsh.model.getPhysicalGroupsForEntity(*volume))
    ]
    if len(spare) < len(volumes):
        gmsh.model.removeEntities(spare, recursive=True)


def add_step(path: Path, unit: str) -> None:
    """Read a STEP file, with its lengths converted to `unit`. Solids that touch are bonded."""
    gmsh.option.setString("Geometry.OCCTargetUnit", STEP_UNITS[unit])
    occ = gmsh.model.occ
    occ.importShapes(str(path), format="step")
    if len(solids := occ.getEntities(3)) > 1:
        occ.fragment(solids, [])
    occ.synchronize()
