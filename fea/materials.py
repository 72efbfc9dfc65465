"""Which elements are of which material."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fea.errors import FeaError
from fea.mesh import Mesh
from fea.problem import Material, Solid


class Region(NamedTuple):
    material: Material
    elements: np.ndarray | slice


def regions_of(mesh: Mesh, materials: Sequence[Material]) -> list[Region]:
    if not any(material.solid for material in materials):
        return [Region(materials[0], slice(None))]
    assert mesh.solids is not None, "a part with several materials is meshed with its solids' ids"
    left, regions = set(mesh.solids.tolist()), []
    for material in sorted(materials, key=lambda each: not each.solid):
        ids = set().union(*(solid_ids(mesh, each) for each in material.solid)) or set(left)
        if twice := ids - left:
            raise FeaError(f"the solid {min(twice)} is given two materials")
        left -= ids
        if ids:
            regions.append(Region(material, np.flatnonzero(np.isin(mesh.solids, list(ids)))))
    if left:
        raise FeaError(f"the solid {min(left)} has no material: add it, or give `material` too")
    return regions


def solid_ids(mesh: Mesh, solid: Solid) -> set[int]:
    """A bare number may be an id, or the number of a physical volume that has no name."""
    known = [] if mesh.solids is None else np.unique(mesh.solids).tolist()
    if isinstance(solid, Mapping):
        solid, physical = solid["id"], set[int]()
    else:
        physical = set(mesh.solid_names.get(str(solid), []))
    if solid in known and physical - {solid}:
        raise FeaError(
            f"{solid} is both a solid's id and the number of a Physical Volume that holds "
            f"{_listed(sorted(physical))}. Write {{id: {solid}}} or {{physical: {solid}}}"
        )
    ids = physical or {each for each in known if each == solid}
    if not ids or not ids <= set(known):
        names = f", and its Physical Volumes are {_listed(mesh.solid_names)}" * bool(
            mesh.solid_names
        )
        raise FeaError(f"the part has no solid {solid!r}: its ids are {_listed(known)}{names}")
    return ids


def _listed(items: Iterable[int | str]) -> str:
    return ", ".join(map(str, items))


def by_element(mesh: Mesh, regions: Sequence[Region], name: str) -> np.ndarray:
    """A property of each element's material."""
    values = np.empty(len(mesh.tetrahedra))
    for material, elements in regions:
        values[elements] = getattr(material, name)
    return values
