"""Which elements are of which material."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fea.errors import FeaError
from fea.mesh import Mesh
from fea.problem import Material


class Region(NamedTuple):
    material: Material
    elements: np.ndarray | slice


def regions_of(mesh: Mesh, materials: Sequence[Material]) -> list[Region]:
    if not any(material.solid for material in materials):
        return [Region(materials[0], slice(None))]
    assert mesh.solids is not None, "a part with several materials is meshed with its solids' ids"
    left, regions = set(mesh.solids.tolist()), []
    for material in sorted(materials, key=lambda each: not each.solid):
        ids = set(solid_ids(mesh, material.solid)) if material.solid else set(left)
        if twice := ids - left:
            raise FeaError(f"the solid {min(twice)} is given two materials")
        left -= ids
        if ids:
            regions.append(Region(material, np.flatnonzero(np.isin(mesh.solids, list(ids)))))
    if left:
        raise FeaError(f"the solid {min(left)} has no material: add it, or give `material` too")
    return regions


def solid_ids(mesh: Mesh, wanted: Sequence[int | str]) -> Iterator[int]:
    known = [] if mesh.solids is None else np.unique(mesh.solids).tolist()
    for solid in wanted:
        ids = mesh.solid_names.get(solid, []) if isinstance(solid, str) else [solid]
        if not ids or not set(ids) <= set(known):
            choices = ", ".join(map(str, [*known, *mesh.solid_names]))
            raise FeaError(f"the part has no solid {solid!r}: its solids are {choices}")
        yield from ids


def by_element(mesh: Mesh, regions: Sequence[Region], name: str) -> np.ndarray:
    """A property of each element's material."""
    values = np.empty(len(mesh.tetrahedra))
    for material, elements in regions:
        values[elements] = getattr(material, name)
    return values
