"""The meshed part, at rest and deflected (the paper's Fig. 8)."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from ghqrm.models.fea.export import Outside
from ghqrm.report.figures.canvas import RED, Picture, new_figure, saved, with_unit
from reliability.numerics import Array

SHOWN_DEFLECTION = 0.12  # of the part's size
MOST_ARROWS = 12


def part_picture(surface: Outside, where: str, unit: str | None) -> Picture:
    points, triangles, displacement, forces, is_held = surface
    magnitude = np.linalg.norm(displacement, axis=1)
    size = np.ptp(points, axis=0).max()
    scale = float(f"{SHOWN_DEFLECTION * size / magnitude.max():.1g}") if magnitude.any() else 1.0
    moved = points + scale * displacement
    figure = new_figure(wide=True)
    rest, deflected = (
        figure.add_subplot(1, 2, i, projection="3d", computed_zorder=False) for i in (1, 2)
    )
    held = is_held[triangles].all(axis=1)
    _draw(rest, points[triangles], np.where(held, "#5a6675", "#d5dbe3"), edges=True)
    _draw_loads(rest, points, forces, size)
    colours = ScalarMappable(Normalize(0, magnitude.max()), "viridis")
    _draw(deflected, moved[triangles], colours.to_rgba(magnitude[triangles].mean(axis=1)), False)
    figure.colorbar(colours, ax=deflected, shrink=0.7, label=with_unit("Displacement", unit))
    for axes, title in ((rest, "Mesh and load"), (deflected, f"Deflection, × {scale:g}")):
        _frame(axes, np.vstack([points, moved]), title, unit)
    return saved(
        figure, "part", f"The part {where}. displacement.vtu holds this field for ParaView."
    )


def _draw(axes: Any, corners: Array, colours: Any, edges: bool) -> None:
    lines = "#6b7683" if edges else colours
    axes.add_collection3d(
        Poly3DCollection(corners, facecolors=colours, edgecolors=lines, linewidths=0.2)
    )


def _draw_loads(axes: Any, points: Array, forces: Array, size: float) -> None:
    magnitude = np.linalg.norm(forces, axis=1)
    loaded = np.flatnonzero(magnitude > 0.1 * magnitude.max())
    if loaded.size:
        loaded = loaded[np.lexsort(points[loaded].T)][:: -(-loaded.size // MOST_ARROWS)]
        arrows = 0.16 * size * forces[loaded] / magnitude[loaded, None]
        axes.quiver(*(points[loaded] - arrows).T, *arrows.T, color=RED, linewidth=1.3, zorder=5)


def _frame(axes: Any, points: Array, title: str, unit: str | None) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    for name, start, end in zip("xyz", low, high, strict=True):
        axes.set(**{f"{name}lim": (start, end), f"{name}label": with_unit(name, unit)})
        steps = max(1, round(4 * (end - start) / (high - low).max()))
        axes.locator_params(axis=name, nbins=steps)
    ticks = axes.get_yticks()
    axes.set_yticks(
        ticks[(ticks > low[1] + 0.05 * (high - low)[1]) & (ticks <= high[1])]
    )  # clear of x's
    axes.xaxis.labelpad = 12
    axes.set_box_aspect(high - low, zoom=0.9)
    axes.set_title(title)
    axes.view_init(elev=24, azim=-55)
