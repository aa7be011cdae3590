"""Deformed shapes, vibration modes and buckling modes."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D

from fea.arrays import Bools, Floats
from fea.errors import InputError
from trussopt.reading.display import figure
from trussopt.reading.wording import Utilization, suggestion
from trussopt.tasks.analysis import AnalysisRecord, analyze
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.views.plots.canvas import Canvas
from trussopt.views.plots.curves import load_factor
from trussopt.views.plots.naming import case_index, check_color
from trussopt.views.plots.view import LOAD_COLOUR, Mover, View, label, projection, round_number
from trussopt.views.tables.schedules import checked_members

MOST_PANELS = 6
ORIGINAL, MODE_COLOUR, OVER_LIMIT, UNCHECKED = "0.72", "#2166ac", "#e00000", "0.45"
STRESSES = LinearSegmentedColormap.from_list("stress", ["#08306b", "#4292c6", "#b0b0b0", "#ef6548", "#7f0000"])


def deformed(
    canvas: Canvas,
    analysis: AnalysisRecord,
    case: str | None = None,
    scale: float | None = None,
    color: str | None = None,
    labels: bool = False,
) -> Any:
    brief, display, (statics, loads) = analysis.model.brief, analysis.model.display, analysis.shown
    X, cases = brief.truss.coordinates, _cases(analysis, case, 1 if canvas.single else MOST_PANELS)
    checked = np.isin(cases, brief.strength_cases) & analysis.verdict.strength_checked
    color = color or ("utilization" if checked.any() else "stress")
    check_color(color)
    if color == "utilization" and not analysis.verdict.resistances:
        raise InputError("plot: the model has no member checks, so members have no utilisation; colour by stress")
    if scale is not None and not 0 <= scale < math.inf:
        raise InputError(f"plot: scale must be zero or more, not {scale}")
    largest = np.linalg.norm(statics.displacements[:, :, cases], axis=1).max(axis=0)
    if canvas.film and (scale == 0 or not largest.any()):
        cause = (
            "the scale is 0" if scale == 0 else "this case moves no node" if cases else "the model has no load cases"
        )
        raise InputError(f"plot: there is no motion for a .gif, as {cause}")
    if not cases:
        return _shapes(canvas, analysis, {"no load cases": 0 * X}, labels)
    if scale is None:
        scale = round_number(0.08 * np.ptp(X, axis=0).max() / largest.max()) if largest.any() else 1.0
    values, colours, caption = (_stresses if color == "stress" else _utilizations)(analysis, cases, checked)
    views, places = _views(canvas, analysis, len(cases)), []
    for view, c, column, motion in zip(views, cases, values.T, largest, strict=True):
        shape = scale * statics.displacements[:, :, c]
        title = f"{brief.case_names[c]}: largest displacement {display.text(motion, 'displacement')}, drawn ×{scale:g}"
        title += "; members are not checked in it" * bool(np.isnan(column).all())
        arrows = view.loads(X + shape, loads[:, :, c])
        places.append(_draw(canvas, view, analysis, shape, colours.to_rgba(column), title, arrows))
    for view in views:
        view.frame()
    axes = [view.ax for view in views]
    over = "max" if color == "utilization" and (values > FEASIBLE_UP_TO).any() else "neither"
    shrink = min(0.75, 4 / axes[0].figure.figure.get_figheight())
    axes[0].figure.colorbar(colours, ax=axes, label=caption, shrink=shrink, aspect=25, extend=over, panchor=False)
    _legend(canvas, analysis, views[0], bool(loads[:, :, cases].any()), bool(np.isnan(values).any()))
    if labels:
        label(views, places)
    return axes[0]


def _stresses(analysis: AnalysisRecord, cases: list[int], _: Bools) -> tuple[Floats, ScalarMappable, str]:
    display = analysis.model.display
    values = display.of(analysis.shown[0].forces[:, cases] / analysis.areas.array[:, None], "stress")
    peak = np.abs(values).max() or 1.0
    return (
        values,
        ScalarMappable(Normalize(-peak, peak), STRESSES),
        display.heading("stress", "stress") + "\ntension positive",
    )


def _utilizations(analysis: AnalysisRecord, cases: list[int], checked: Bools) -> tuple[Floats, ScalarMappable, str]:
    """NaN where a member is not checked."""
    values = np.column_stack([analysis.case_utilizations(c) for c in cases])
    values = np.where(checked & checked_members(analysis)[:, None], values, np.nan)
    palette = LinearSegmentedColormap.from_list("used", colormaps["viridis_r"](np.linspace(0.08, 1, 32)))
    colours = ScalarMappable(Normalize(0, FEASIBLE_UP_TO), palette.with_extremes(over=OVER_LIMIT, bad=UNCHECKED))
    return values, colours, "member utilisation"


def modes(canvas: Canvas, analysis: AnalysisRecord, mode: int | None = None, labels: bool = False) -> Any:
    if (mode or 1) > len(analysis.frequencies):
        analysis = analyze(analysis.model, modes=mode or 1)
    count = len(analysis.frequencies)
    if not 1 <= (1 if mode is None else mode) <= count:
        raise InputError(f"plot: there is no mode {mode}; modes count from 1 to {count}")
    chosen = [mode - 1] if mode else range(1 if canvas.single else min(count, MOST_PANELS))
    shapes = {f"mode {i + 1}: {figure(analysis.frequencies[i])} Hz": analysis.modes[i].array for i in chosen}
    return _shapes(canvas, analysis, shapes, labels)


def buckling(canvas: Canvas, analysis: AnalysisRecord, case: str | None = None, labels: bool = False) -> Any:
    found = analysis.buckling or analyze(analysis.model, modes=0, buckling=True).buckling
    if not found or (case is not None and case not in found):
        raise InputError(
            f"plot: no strength case{f' {case!r}' * bool(case)} buckles the truss{suggestion(case, found)}"
        )
    case = case or min(found, key=lambda name: found[name][0])
    factor, shape = found[case]
    return _shapes(canvas, analysis, {f"{case}: buckles at {load_factor(factor)} times the load": shape.array}, labels)


def _shapes(canvas: Canvas, analysis: AnalysisRecord, shapes: dict[str, Floats], labels: bool) -> Any:
    views, places = _views(canvas, analysis, len(shapes)), []
    if canvas.film:
        canvas.film.swings = True
    for view, (title, shape) in zip(views, shapes.items(), strict=True):
        places.append(_draw(canvas, view, analysis, 0.07 * view.extent * shape, MODE_COLOUR, title))
    for view in views:
        view.frame()
    _legend(canvas, analysis, views[0])
    if labels:
        label(views, places)
    return views[0].ax


def _cases(analysis: AnalysisRecord, case: str | None, most: int) -> list[int]:
    """The one named, or else those that carry limits; the most heavily used first, if not all will fit."""
    brief = analysis.model.brief
    if case is not None:
        return [case_index(brief, case)]
    cases = brief.columns.named(np.union1d(brief.strength_cases, brief.service_cases)).tolist()
    if len(cases) > MOST_PANELS:
        governing = [check.case for check in analysis.checks]
        cases.sort(
            key=lambda c: governing.index(brief.case_names[c]) if brief.case_names[c] in governing else len(governing)
        )
    return cases[:most]


def standing(analysis: AnalysisRecord) -> str:
    total = "weight" if analysis.model.brief.objective == "weight" else "mass"
    used = f"highest utilisation {Utilization(analysis.max_utilization)}" if analysis.checks else "no limits checked"
    amount = analysis.model.display.text(getattr(analysis, total), total)
    return f"{total.capitalize()} {amount}, {used}" + ", LIMIT NOT MET" * (not analysis.feasible)


def _views(canvas: Canvas, analysis: AnalysisRecord, count: int) -> list[View]:
    model = analysis.model
    X = model.brief.truss.coordinates
    spans = np.ptp(X @ projection(X), axis=0)[:2]
    wide, high = spans + 0.25 * spans.max()
    columns = 1 if wide > 2 * high else min(count, 3 if count != 4 else 2)
    rows = math.ceil(count / columns)
    width = min(9.0 if columns == 1 else 4.8, max(5.6 * wide / high, 4.2))
    size = max(columns * width + 1.1, 7.0), rows * (min(width * high / wide, 5.6) + 0.75) + 1.0
    axes = canvas.panels(rows, columns, size, model.title, standing(analysis))
    for spare in axes[count:]:
        spare.remove()
    seen: list[Floats] = []
    return [View(ax, model.brief, model.units.length, seen) for ax in axes[:count]]


def _widths(areas: Floats) -> Floats:
    return 0.7 + 3.8 * areas / areas.max() if np.ptp(areas) else np.full(len(areas), 2.5)


def _draw(
    canvas: Canvas, view: View, analysis: AnalysisRecord, shape: Floats, colours: Any, title: str, *more: Mover
) -> Floats:
    """Gives the places of the nodes for their labels."""
    X = view.truss.coordinates
    view.members(X, 0.9, ORIGINAL, order=1)
    movers = view.members(X + shape, _widths(analysis.areas.array), colours), *more
    view.supports()
    canvas.title(view.ax, title)
    if not canvas.film:
        return X + shape
    canvas.film.steps.append(lambda share: [move(X + share * shape) for move in movers])
    canvas.film.steps[-1](-1.0 * canvas.film.swings)  # so that the frame takes in the other extreme
    return X


def _legend(canvas: Canvas, analysis: AnalysisRecord, view: View, loads: bool = False, unchecked: bool = False) -> None:
    if canvas.ax is not None:
        return
    areas, display = analysis.areas.array, analysis.model.display
    widths = _widths(areas) * view.thinning
    entries = [Line2D([], [], color=ORIGINAL, linewidth=0.9, label="undeformed")]
    for i in dict.fromkeys([areas.argmin(), areas.argmax()]):
        entries.append(
            Line2D([], [], color="0.25", linewidth=widths[i], label=f"area {display.text(areas[i], 'area')}")
        )
    if unchecked:
        entries.append(Line2D([], [], color=UNCHECKED, linewidth=2.5, label="not checked"))
    marks = {line.get_marker(): line for line in view.ax.lines}
    for marker, name in ("^", "pin"), ("o", "roller"), ("D", "spring"):
        if marker in marks:
            face = marks[marker].get_markerfacecolor()
            entries.append(Line2D([], [], linestyle="", marker=marker, color="0.15", markerfacecolor=face, label=name))
    if loads:
        entries.append(
            Line2D([], [], linestyle="", marker=r"$\rightarrow$", markersize=12, color=LOAD_COLOUR, label="load")
        )
    canvas.legend(view.ax, entries, whole=True)
