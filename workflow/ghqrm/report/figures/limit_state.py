"""The surrogate's limit state, with its band, training points and design points."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ghqrm.language.names import shorten
from ghqrm.report.figures.canvas import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Z_95,
    Picture,
    legend_below,
    limit_state_label,
    new_figure,
    saved,
    variable_label,
)
from ghqrm.report.figures.slices import Slice, cut, ranked
from ghqrm.report.summary import Summary
from reliability.events.system import System
from reliability.numerics import Array

Model = Callable[[Array], Array] | None
MOST_NAMED = 6
DESIGN_POINT: Any = {"marker": "*", "s": 190, "color": ORANGE, "edgecolor": "k", "zorder": 5}
RING: Any = {"s": 90, "facecolor": "none", "edgecolor": "k", "linewidth": 0.8, "zorder": 3}


def limit_state_pictures(summary: Summary, surrogate: System, model: Model) -> Iterator[Picture]:
    names = ranked(summary)
    if len(names) == 1:
        yield _curve(summary, surrogate, cut(summary, surrogate, names, 400), model)
    for index, other in enumerate(names[1:3]):
        plane = cut(summary, surrogate, [names[0], other], 140, with_runs=True)
        yield _plane(
            summary, surrogate, plane, model, "limit-state" + ("-second-slice" if index else "")
        )


def _curve(summary: Summary, surrogate: System, line: Slice, model: Model) -> Picture:
    figure = new_figure()
    axes, x, band = figure.subplots(), line.x[0], Z_95 * line.std
    axes.fill_between(
        x, line.mean - band, line.mean + band, color=BLUE, alpha=0.2, label="95% band"
    )
    axes.plot(x, line.mean, color=BLUE, label="Surrogate's mean")
    if model:
        axes.plot(x, model(line.points), "k--", linewidth=1, label="True model")
    axes.axhline(0, color=RED, linewidth=1, label="Failure below this line")
    own = surrogate.is_of_nearby_design
    axes.scatter(surrogate.x[own, 0], surrogate.y[own], color="k", s=22, zorder=4, label="Runs")
    _ring_finest(axes, surrogate, np.column_stack([surrogate.x[:, 0], surrogate.y]), own)
    if points := [point.x[line.names[0]] for point in summary.design_points]:
        axes.scatter(points, np.zeros(len(points)), label="Design point", **DESIGN_POINT)
    axes.set(xlabel=variable_label(summary, line.names[0]), ylabel=limit_state_label(summary))
    legend_below(figure)
    return saved(figure, "limit-state", "The surrogate of the limit state, with its 95% band.")


def _plane(summary: Summary, surrogate: System, plane: Slice, model: Model, name: str) -> Picture:
    figure = new_figure()
    axes = figure.subplots()
    low, high = plane.mean - Z_95 * plane.std, plane.mean + Z_95 * plane.std
    _shade(axes, plane, plane.mean, RED, "Predicted failure region")
    _shade(axes, plane, np.maximum(low, -high), BLUE, "95% band")
    _outline(axes, plane, plane.mean, BLUE, "solid", "Surrogate's failure surface")
    if model:
        truth = model(plane.points).reshape(plane.mean.shape)
        _outline(axes, plane, truth, "k", "dashed", "True failure surface")
    axes.autoscale(tight=True)
    _mark_runs(axes, surrogate, plane)
    _name_modes(axes, surrogate, plane, [mode.name for mode in summary.modes[:MOST_NAMED]])
    points = summary.design_points[: 1 if plane.note else None]
    if points:
        coordinates = [[point.x[name] for point in points] for name in plane.names]
        axes.scatter(*coordinates, label="Design point", **DESIGN_POINT)
    axes.set_xlabel(variable_label(summary, plane.names[0]))
    axes.set_ylabel(variable_label(summary, plane.names[1]))
    axes.locator_params(nbins=6)
    legend_below(figure)
    caption = (
        "The predicted failure region, with its 95% band. Where the surrogate is accurate, the "
        "band is too thin to see."
    )
    caption += " Runs of designs near this one are shown too." * bool(len(surrogate.design))
    return saved(
        figure,
        name,
        caption + (plane.note and f"{plane.note} The runs are projected onto this plane."),
    )


def _shade(axes: Any, plane: Slice, values: Array, colour: str, label: str) -> None:
    """Fill the part of the plane where `values` is negative."""
    if values.min() < 0:
        axes.contourf(*plane.x, values, [2 * values.min(), 0], colors=[colour], alpha=0.2)
    axes.fill([], [], color=colour, alpha=0.2, label=label)


def _outline(axes: Any, plane: Slice, values: Array, colour: str, style: str, label: str) -> None:
    finite = values[np.isfinite(values)]
    if finite.size and finite.min() < 0 < finite.max():
        axes.contour(*plane.x, values, [0], colors=[colour], linestyles=style, linewidths=1.3)
        axes.plot([], [], color=colour, linestyle=style, label=label)


def _name_modes(axes: Any, surrogate: System, plane: Slice, names: list[str]) -> None:
    """Each beside its own stretch of the failure surface."""

    def edge(values: Array) -> Array:
        fails = values.reshape(plane.mean.shape) < 0
        return ((fails[1:, 1:] != fails[:-1, 1:]) | (fails[1:, 1:] != fails[1:, :-1])).ravel()

    for name in names if len(names) > 1 else ():
        own = surrogate.only(surrogate.limits.modes[name]).balanced_mean()(plane.points)
        if len(cells := np.flatnonzero(edge(own) & edge(plane.mean))):
            at = [x[1:, 1:].flat[cells[len(cells) // 4]] for x in plane.x]
            axes.annotate(shorten(name, 24), at, (7, -9), textcoords="offset points", color=BLUE)


def _mark_runs(axes: Any, surrogate: System, plane: Slice) -> None:
    x = surrogate.x[:, plane.columns]
    low, high = np.min(plane.x, axis=(1, 2)), np.max(plane.x, axis=(1, 2))
    shown = surrogate.is_of_nearby_design & np.all((low <= x) & (x <= high), axis=1)
    safe, fails = (surrogate.y >= 0) & shown, (surrogate.y < 0) & shown
    size = 22 if len(x) < 60 else 9
    axes.scatter(*x[safe].T, color=GREY, s=size, zorder=3, label="Safe runs")
    if fails.any():
        axes.scatter(*x[fails].T, color=RED, marker="x", s=size, zorder=3, label="Failing runs")
    _ring_finest(axes, surrogate, x, shown)
    axes.update_datalim([low, high])
    axes.autoscale_view()


def _ring_finest(axes: Any, surrogate: System, places: Array, shown: Array) -> None:
    """With levels of fidelity, the other runs are shown with the predicted discrepancy added."""
    if discrepancies := surrogate.whole.limits.discrepancies:
        last = max(discrepancies, key=lambda each: each.level)
        rows = surrogate.responses[last.name].pieces[0].rows
        axes.scatter(*places[rows[shown[rows]]].T, label="Also run at the last level", **RING)
