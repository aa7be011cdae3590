"""Deformed shapes, vibration modes and buckling modes."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D

from fea.arrays import Floats
from fea.errors import InputError
from trussopt.reading.wording import Utilization, suggestion
from trussopt.tasks.analysis import AnalysisRecord, analyze
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.views.plots.canvas import Canvas, literal
from trussopt.views.plots.view import LOAD_COLOUR, View, projection, round_number

MOST_PANELS = 6
ORIGINAL, MODE_COLOUR, OVER_LIMIT = "0.72", "#2166ac", "#e00000"
STRESSES = LinearSegmentedColormap.from_list("stress", ["#08306b", "#4292c6", "#b0b0b0", "#ef6548", "#7f0000"])


def deformed(
    canvas: Canvas,
    analysis: AnalysisRecord,
    case: str | None = None,
    scale: float | None = None,
    color: str | None = None,
    labels: bool = False,
) -> Any:
    brief, units, (statics, loads) = analysis.model.brief, analysis.model.units, analysis.shown
    X = brief.truss.coordinates
    color = color or ("utilization" if analysis.verdict.resistances else "stress")
    if color not in ("utilization", "stress"):
        raise InputError(f'plot: color must be "utilization" or "stress", not {color!r}')
    if color == "utilization" and not analysis.verdict.resistances:
        raise InputError("plot: the model has no member checks, so members have no utilisation; colour by stress")
    if scale is not None and not 0 <= scale < math.inf:
        raise InputError(f"plot: scale must be zero or more, not {scale}")
    cases = _cases(analysis, case)[: 1 if canvas.ax is not None else MOST_PANELS]
    if not cases:
        view = _views(canvas, analysis, 1)[0]
        _draw(view, analysis, X, MODE_COLOUR, "no load cases", labels)
        view.frame()
        return view.ax
    largest = np.linalg.norm(statics.displacements[:, :, cases], axis=1).max(axis=0)
    if scale is None:
        scale = round_number(0.08 * np.ptp(X, axis=0).max() / largest.max()) if largest.any() else 1.0
    if color == "stress":
        values = statics.forces[:, cases] / analysis.areas.array[:, None]
        peak = np.abs(values).max() or 1.0
        colours, caption = (
            ScalarMappable(Normalize(-peak, peak), STRESSES),
            f"stress ({units.name('stress')}), tension positive",
        )
    else:
        values = np.column_stack([analysis.case_utilizations(c) for c in cases])
        palette = LinearSegmentedColormap.from_list("used", colormaps["viridis_r"](np.linspace(0.08, 1, 32)))
        colours, caption = (
            ScalarMappable(Normalize(0, FEASIBLE_UP_TO), palette.with_extremes(over=OVER_LIMIT)),
            "member utilisation",
        )
    views = _views(canvas, analysis, len(cases))
    for view, c, column, motion in zip(views, cases, values.T, largest, strict=True):
        moved = X + scale * statics.displacements[:, :, c]
        title = f"{brief.case_names[c]}: largest displacement {motion:.4g} {units.length}, drawn ×{scale:g}"
        view.loads(moved, loads[:, :, c])
        _draw(view, analysis, moved, colours.to_rgba(column), title, labels)
    for view in views:
        view.frame()
    axes = [view.ax for view in views]
    over = "max" if color == "utilization" and values.max() > FEASIBLE_UP_TO else "neither"
    axes[0].figure.colorbar(colours, ax=axes, label=caption, shrink=0.75, aspect=25, extend=over)
    if canvas.ax is None:
        _legend(analysis, axes[0].figure, loads=bool(loads[:, :, cases].any()))
    return axes[0]


def modes(canvas: Canvas, analysis: AnalysisRecord, mode: int | None = None, labels: bool = False) -> Any:
    if (mode or 1) > len(analysis.frequencies):
        analysis = analyze(analysis.model, modes=mode or 1)
    count = len(analysis.frequencies)
    if not 1 <= (1 if mode is None else mode) <= count:
        raise InputError(f"plot: there is no mode {mode}; modes count from 1 to {count}")
    chosen = [mode - 1] if mode else range(1 if canvas.ax is not None else min(count, MOST_PANELS))
    shapes = {f"mode {i + 1}: {analysis.frequencies[i]:.5g} Hz": analysis.modes[i].array for i in chosen}
    return _shapes(canvas, analysis, shapes, labels)


def buckling(canvas: Canvas, analysis: AnalysisRecord, case: str | None = None, labels: bool = False) -> Any:
    found = analysis.buckling or analyze(analysis.model, modes=0, buckling=True).buckling
    if not found or (case is not None and case not in found):
        raise InputError(
            f"plot: no strength case{f' {case!r}' * bool(case)} buckles the truss{suggestion(case, found)}"
        )
    case = case or min(found, key=lambda name: found[name][0])
    return _shapes(
        canvas, analysis, {f"{case}: buckles at {found[case][0]:.4g} times the load": found[case][1].array}, labels
    )


def _shapes(canvas: Canvas, analysis: AnalysisRecord, shapes: dict[str, Floats], labels: bool) -> Any:
    views = _views(canvas, analysis, len(shapes))
    for view, (title, shape) in zip(views, shapes.items(), strict=True):
        _draw(view, analysis, view.truss.coordinates + 0.07 * view.extent * shape, MODE_COLOUR, title, labels)
    for view in views:
        view.frame()
    if canvas.ax is None:
        _legend(analysis, views[0].ax.figure, loads=False)
    return views[0].ax


def _cases(analysis: AnalysisRecord, case: str | None) -> list[int]:
    """The one named, or else those that carry limits; the most heavily used first, if not all will fit."""
    brief = analysis.model.brief
    if case is not None:
        if case not in brief.case_names:
            raise InputError(f"plot: there is no case {case!r}{suggestion(case, brief.case_names)}")
        return [brief.case_names.index(case)]
    cases = brief.columns.named(np.union1d(brief.strength_cases, brief.service_cases)).tolist()
    if len(cases) > MOST_PANELS:
        governing = [check.case for check in analysis.checks]
        cases.sort(
            key=lambda c: governing.index(brief.case_names[c]) if brief.case_names[c] in governing else len(governing)
        )
    return cases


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
    size = max(columns * width + 1.1, 7.0), rows * (min(width * high / wide, 5.6) + 0.45) + 1.0
    title = "\n".join(filter(None, [model.title, standing(analysis)]))
    axes = canvas.panels(rows, columns, size, title)
    for spare in axes[count:]:
        spare.remove()
    seen: list[Floats] = []
    return [View(ax, model.brief, model.units.length, seen) for ax in axes[:count]]


def _widths(areas: Floats) -> Floats:
    return 0.7 + 3.8 * areas / areas.max() if np.ptp(areas) else np.full(len(areas), 2.5)


def _draw(view: View, analysis: AnalysisRecord, moved: Floats, colours: Any, title: str, labels: bool) -> None:
    view.members(view.truss.coordinates, 0.9, ORIGINAL, order=1)
    view.members(moved, _widths(analysis.areas.array), colours)
    view.supports()
    if labels:
        view.labels(moved)
    view.ax.set_title(literal(title), fontsize=9.5)


def _legend(analysis: AnalysisRecord, figure: Any, loads: bool) -> None:
    areas, unit = analysis.areas.array, analysis.model.units.name("area")
    widths = _widths(areas) * View(figure.axes[0], analysis.model.brief, "", []).thinning
    entries = [Line2D([], [], color=ORIGINAL, linewidth=0.9, label="undeformed")]
    for i in dict.fromkeys([areas.argmin(), areas.argmax()]):
        entries.append(Line2D([], [], color="0.25", linewidth=widths[i], label=f"area {areas[i]:.4g} {unit}"))
    marks = {line.get_marker(): line for line in figure.axes[0].lines}
    for marker, name in ("^", "pin"), ("o", "roller"), ("D", "spring"):
        if marker in marks:
            face = marks[marker].get_markerfacecolor()
            entries.append(Line2D([], [], linestyle="", marker=marker, color="0.15", markerfacecolor=face, label=name))
    if loads:
        entries.append(
            Line2D([], [], linestyle="", marker=r"$\rightarrow$", markersize=12, color=LOAD_COLOUR, label="load")
        )
    figure.legend(handles=entries, loc="outside lower center", ncols=len(entries), frameon=False, fontsize=8.5)
