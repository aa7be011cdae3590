"""The ideal layout beside the buildable one, and mass against the number of members."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from designs.layout.region import Region
from designs.sizing.brief import Brief
from fea.arrays import Floats, Ints
from fea.errors import InputError
from fea.truss import Truss
from trussopt.model.layout import OpenModel
from trussopt.reading.display import figure
from trussopt.tasks.layout.result import LayoutRecord, member_count
from trussopt.views.plots.canvas import Canvas, tidy
from trussopt.views.plots.charts import BLUE
from trussopt.views.plots.view import View, label, projection

SENSES = {"mainly tension": "#c8402a", "mainly compression": BLUE, "next to no force": "0.6"}
WIDEST = 4.5  # points


def overview(canvas: Canvas, found: LayoutRecord, labels: bool = False) -> Any:
    if canvas.ax is not None:
        return buildable(canvas, found, labels)
    width, height = _proportions(found.source)
    flat = height < 0.4 * width
    tall = 11 * height / width + 1.0 if flat else min(5.0 * height / width + 0.9, 7.5)
    whole = canvas.panels(size=(11, tall * (1 + flat) + 3.7), title=found.source.title)[0].figure
    whole.axes[0].remove()
    mosaic = ["aa", "bb", "cc"] if flat else ["ab", "cc"]
    axes = whole.subplot_mosaic([list(row) for row in mosaic], height_ratios=[*[tall] * (1 + flat), 2.9])
    if found.ideal:
        ideal(replace(canvas, ax=axes["a"]), found)
    else:
        region(replace(canvas, ax=axes["a"]), found.source).set_title("Stopped before the ideal was found", fontsize=10)
    masses(replace(canvas, ax=axes["c"]), found)
    _legend(canvas, axes["a"])
    return buildable(replace(canvas, ax=axes["b"]), found, labels)


def region(canvas: Canvas, model: OpenModel) -> Any:
    view = _site_view(canvas, model, model.site.points, np.zeros((0, 2), np.intp))
    view.ax.plot(*(model.site.points[: len(model.labels)] @ view.matrix).T[: 2 + view.spatial], ".", color="0.2")
    return _finish(view, model, "")


def ideal(canvas: Canvas, found: LayoutRecord) -> Any:
    if (plastic := found.ideal) is None:
        raise InputError("plot: this layout was stopped before its ideal was found")
    view, units = _site_view(canvas, found.source, plastic.points, plastic.ends), found.source.units
    _bars(canvas, view, plastic.areas, plastic.forces)
    return _finish(view, found.source, f"Ideal, by strength alone: {figure(_plastic_mass(found))} {units.mass}")


def buildable(canvas: Canvas, found: LayoutRecord, labels: bool = False) -> Any:
    analysis, source = found.analysis, found.source
    assert analysis is not None
    brief = analysis.model.brief
    view = _view(canvas, source, brief)
    _bars(canvas, view, analysis.areas.array, analysis.solution.statics.forces[:, brief.strength_cases])
    points = (brief.truss.coordinates @ view.matrix).T[: 2 + view.spatial]
    view.ax.plot(*points, "o", markersize=3, markerfacecolor="white", markeredgecolor="0.2", zorder=3)
    lead = "Buildable" if found.feasible else "A LIMIT IS NOT MET"
    _finish(view, source, f"{lead}: {member_count(found)} members, {figure(analysis.mass)} {source.units.mass}")
    if labels:
        label([view], [brief.truss.coordinates])
    return view.ax


def masses(canvas: Canvas, found: LayoutRecord) -> Any:
    ax = canvas.panels(title=found.source.title)[0]
    rows = [(count, each.analysis.mass, each.feasible) for count, each in found.alternatives.items() if each.analysis]
    counts, values, met = map(np.array, zip(*rows, strict=True))
    if met.any():
        ax.plot(counts[met], values[met], "o-", color=BLUE, linewidth=1, markersize=5, label="all limits met")
    if not met.all():
        ax.plot(counts[~met], values[~met], "x", color="0.45", label="a limit is not met")
    chosen = counts == member_count(found)
    ax.plot(counts[chosen], values[chosen], "o", markersize=12, fillstyle="none", color="0.1", label="chosen")
    if found.ideal:
        ax.axhline(_plastic_mass(found), color="0.4", linestyle="--", linewidth=1, label="plastic optimum on the grid")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.margins(0.06, 0.1)
    tidy(ax, "members", f"mass ({found.source.units.mass})")
    canvas.legend(ax)
    return ax


def _plastic_mass(found: LayoutRecord) -> float:
    assert found.analysis is not None
    return found.analysis.mass * (found.plastic_volume or 0.0) / found.volume


def _outline(space: Region) -> Floats:
    """(edges, 2, d)"""
    if space.rings:
        return np.stack([space.edges[0], sum(space.edges)], axis=1)
    corners = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, space.high, space.low)
    return corners[np.argwhere(np.triu((corners[:, None] != corners).sum(axis=2) == 1))]


def _proportions(model: OpenModel) -> Floats:
    points = _outline(model.site.region).reshape(-1, model.site.dimension)
    return np.asarray(np.ptp(points @ projection(points), axis=0)[:2] + 0.15 * model.site.region.extent)


def _site_view(canvas: Canvas, model: OpenModel, points: Floats, ends: Ints) -> View:
    given, g = model.stand_in.brief, len(model.labels)
    more = (0, len(points) - g), (0, 0)
    held, springs = np.pad(given.truss.held[:g], more), np.pad(given.truss.springs[:g], more)
    ends, unit = ends.astype(np.intp) if len(ends) else np.array([[0, 1]]), np.ones(())
    truss = Truss(points, ends, unit, unit, held, springs=springs, rollers=given.truss.rollers)
    return _view(canvas, model, replace(given, truss=truss))


def _view(canvas: Canvas, model: OpenModel, brief: Brief) -> View:
    width, height = _proportions(model)
    ax = canvas.panels(size=(9, min(8.3 * height / width + 1.5, 9)), title=model.title)[0]
    return View(ax, brief, model.units.length, [], _outline(model.site.region).reshape(-1, model.site.dimension))


def _bars(canvas: Canvas, view: View, areas: Floats, forces: Floats) -> None:
    stresses = forces[np.arange(len(areas)), np.abs(forces).argmax(axis=1)] / areas
    colours = np.array(list(SENSES.values()))[
        np.where(np.abs(stresses) < 0.01 * np.abs(stresses).max(), 2, stresses < 0)
    ]
    widths = np.maximum(WIDEST * (areas / areas.max()) ** 0.6, 0.6 if len(areas) < 100 else 0.15)
    view.members(view.truss.coordinates, widths / view.thinning**0.7, colours)
    if canvas.ax is None:
        _legend(canvas, view.ax)


def _legend(canvas: Canvas, ax: Any) -> None:
    handles = [Line2D([], [], color=colour, linewidth=2.5, label=name) for name, colour in SENSES.items()]
    canvas.legend(ax, handles, whole=True)


def _finish(view: View, model: OpenModel, title: str) -> Any:
    site, ax = model.site, view.ax
    for i, ring in enumerate(() if view.spatial else site.region.rings):
        ax.fill(*ring.T, facecolor="white" if i else "0.95", edgecolor="0.7", linewidth=0.8, zorder=0)
    if not site.region.rings and not view.spatial:
        lines = list((_outline(site.region) @ view.matrix)[:, :, :2])
        ax.add_collection(LineCollection(lines, colors="0.8", linewidths=0.8, zorder=0))
    view.supports()
    forces, reach = site.forces[:, :, site.strength_cases], 0.09 * site.region.extent
    for column in np.argsort(-np.abs(forces).sum(axis=(0, 1)), kind="stable")[:4]:
        own = forces[:, :, column]
        view.loads(site.points, own, reach * (0.5 if np.count_nonzero(own.any(axis=1)) > 6 else 1))
    view.frame()
    ax.set_title(title, fontsize=10)
    return ax
