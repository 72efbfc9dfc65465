"""Chooses faces of a mesh: by name, by id or by position."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fea.errors import NoSuchFace
from fea.mesh import INTERIOR, Mesh, position
from fea.problem import AXES, Face, Place
from fea.surfaces import Surface, integrate

TOLERANCE = 1e-6  # of the part's extent


def select(mesh: Mesh, face: Face) -> Surface:
    return integrate(mesh.points, mesh.triangles[rows_of(mesh, face)])


def rows_of(mesh: Mesh, face: Face) -> np.ndarray:
    """The face's triangles."""
    if isinstance(face, str):
        return _by_name(mesh, face)
    if isinstance(face, Mapping):
        return _by_id(mesh, face["id"]) if "id" in face else _by_position(mesh, face)
    return np.unique(np.concatenate([rows_of(mesh, each) for each in face]))


def label(face: Any) -> str:
    """A face as it appears in messages."""
    if isinstance(face, str):
        return f"'{face}'"
    if not isinstance(face, Mapping):
        return " and ".join(map(label, face))
    if "id" in face:
        return f"with id {', '.join(map(str, face['id']))}"
    return "at " + ", ".join(f"{axis} = {_shown(place)}" for axis, place in face.items())


def names_of(mesh: Mesh, face_id: int) -> list[str]:
    ids = mesh.face_ids
    return [name for name, rows in mesh.names.items() if face_id in ids[rows[rows != INTERIOR]]]


def title(mesh: Mesh, face_id: int) -> str:
    """Such as "7 (tip)"."""
    names = ", ".join(names_of(mesh, face_id))
    return f"{face_id} ({names})" if names else str(face_id)


def _shown(place: Place) -> str:
    if isinstance(place, str):
        return place
    return " to ".join(f"{value:.7g}" for value in np.unique(place))


def _by_name(mesh: Mesh, name: str) -> np.ndarray:
    if name not in mesh.names:
        known = f"its faces are {', '.join(mesh.names)}"
        hint = known if mesh.names else "it has no named faces, so choose them by id or position"
        raise NoSuchFace(f"the part has no face named '{name}': {hint}")
    rows = mesh.names[name]
    if not rows.size or INTERIOR in rows:
        raise NoSuchFace(f"the face '{name}' is empty, or not wholly on the outside of the part")
    return rows


def _by_id(mesh: Mesh, ids: Any) -> np.ndarray:
    if missing := sorted(set(ids) - set(mesh.face_ids.tolist())):
        raise NoSuchFace(f"the outside of the part has no face with id {missing[0]}")
    return np.flatnonzero(np.isin(mesh.face_ids, ids))


def _by_position(mesh: Mesh, face: Mapping[str, Any]) -> np.ndarray:
    """Whole faces only: a part of one would have a ragged edge, and an area set by the mesh."""
    inside = np.ones(len(mesh.points), bool)
    for axis, place in face.items():
        along = mesh.points[:, AXES.index(axis)]
        low, high = _bounds(place, along)
        slack = TOLERANCE * mesh.extent
        inside &= (low - slack <= along) & (along <= high + slack)
    within = inside[mesh.triangles].all(axis=1)
    rows = np.flatnonzero(~np.isin(mesh.patches, mesh.patches[~within]))
    if rows.size:
        return rows
    if within.any():
        raise NoSuchFace(
            f"only part of a face lies {label(face)}, and faces are chosen whole: "
            "widen the range, or split the face in the geometry"
        )
    start, end = position(mesh.points.min(axis=0)), position(mesh.points.max(axis=0))
    raise NoSuchFace(f"no face lies {label(face)}: the part reaches from {start} to {end}")


def _bounds(place: Place, along: np.ndarray) -> tuple[float, float]:
    if isinstance(place, str):
        end = float(along.min() if place == "min" else along.max())
        return end, end
    return float(np.min(place)), float(np.max(place))
