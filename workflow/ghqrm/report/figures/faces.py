"""The part from four sides, with each face's id."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy import ndimage

from fea.mesh import Mesh
from ghqrm.models.fea.export import FLAT_QUARTERS
from ghqrm.report.figures.canvas import saved, styled
from ghqrm.report.figures.view import CORNERS, Camera
from reliability.numerics import Array

PIXELS = 760
LEAST_PIXELS = 25  # of a face that counts as seen
LABEL_ROOM = 26  # pixels
OFFSETS = [(0, 0)] + [
    (ring * LABEL_ROOM * np.cos(angle), ring * LABEL_ROOM * np.sin(angle))
    for ring in (1.3, 2.4, 3.5)
    for angle in np.linspace(0.4, 0.4 + 2 * np.pi, 10, endpoint=False)
]


def faces_picture(mesh: Mesh) -> tuple[bytes, list[int]]:
    """The PNG, and the ids of the faces that it does not show."""
    corners = mesh.points[mesh.triangles[:, FLAT_QUARTERS].reshape(-1, 3)]
    ids, numbers = np.unique(np.repeat(mesh.face_ids, len(FLAT_QUARTERS)), return_inverse=True)
    views = [Camera(way) for way in CORNERS]
    images = [_triangles_seen(view, corners) for view in views]
    seen = [
        np.bincount(numbers[image[image >= 0]], minlength=len(ids)) >= LEAST_PIXELS
        for image in images
    ]
    shown, chosen = np.zeros(len(ids), bool), list[int]()
    for _ in range(4):
        left = (n for n in (0, 7, 3, 4, 1, 6, 2, 5) if n not in chosen)  # opposite views first
        chosen.append(max(left, key=lambda n: np.sum(seen[n] & ~shown)))
        shown |= seen[chosen[-1]]
    with styled():
        figure = Figure(figsize=(12, 12), layout="constrained")
        for axes, n in zip(figure.subplots(2, 2).flat, chosen, strict=True):
            faces = np.where(images[n] >= 0, numbers[images[n]], -1)
            _paint(axes, faces, views[n].facing(corners)[images[n]])
            _label(axes, faces, {face: int(ids[face]) for face in np.flatnonzero(seen[n]).tolist()})
            views[n].draw_axes(axes)
        return saved(figure, "faces", "").png, ids[~shown].tolist()


def _triangles_seen(view: Camera, corners: Array) -> Array:
    """The row of the triangle at each pixel, or −1. It is drawn with its row as its colour."""
    canvas = FigureCanvasAgg(figure := Figure(figsize=(1, 1), dpi=PIXELS, facecolor="black"))
    places = 256 ** np.arange(3)
    colours = (np.arange(1, len(corners) + 1)[:, None] // places % 256) / 255
    view.draw(figure.add_axes((0, 0, 1, 1)), corners, colours, linewidths=0, antialiaseds=False)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3] @ places - 1


def _is_border(faces: Array) -> Array:
    return (faces != np.roll(faces, 1, axis=0)) | (faces != np.roll(faces, 1, axis=1))


def _paint(axes: Any, faces: Array, facing: Array) -> None:
    colours = colormaps["Set3"](faces % 12)[..., :3] * (0.72 + 0.28 * facing[..., None])
    colours[faces < 0] = 1
    colours[_is_border(faces)] = 0.25
    axes.imshow(colours)
    axes.set_axis_off()


def _label(axes: Any, faces: Array, ids: dict[int, int]) -> None:
    """At the middle of each face's widest part, or beside a narrow face, with a line to it."""
    depth = ndimage.distance_transform_edt(~_is_border(faces))
    spots = {face: ndimage.maximum_position(depth + 1, faces, face) for face in ids}
    taken = [np.array([-PIXELS, 0.0])]
    for face in sorted(ids, key=lambda face: -depth[spots[face]]):
        spot, is_wide = np.array(spots[face][::-1], float), depth[spots[face]] > LABEL_ROOM / 2
        places = spot + np.array(OFFSETS[0 if is_wide else 1 :])
        room = np.linalg.norm(places[:, None] - np.array(taken), axis=2).min(axis=1)
        taken.append(places[np.minimum(room, LABEL_ROOM).argmax()])
        line = {"arrowstyle": "-", "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0.6}
        style = {"ha": "center", "va": "center", "bbox": box, "arrowprops": line}
        axes.annotate(str(ids[face]), spot, taken[-1], **style)
