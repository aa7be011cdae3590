"""The drawing and the diagram of forces, as a plot and as the figures of a report."""

from typing import Any

from matplotlib.figure import Figure

from fea.errors import InputError
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.views.plots.canvas import Canvas
from trussopt.views.plots.drafting.arrangement import arrangement
from trussopt.views.plots.drafting.aspects import Aspect, aspects
from trussopt.views.plots.drafting.forces import diagram
from trussopt.views.plots.drafting.paper import HEIGHT, WIDTH, Block, Pen, as_figure, columns, paragraph, stacked
from trussopt.views.plots.lettering import one_line
from trussopt.views.plots.shapes import standing

PAGE = 595, 792  # as wide as A4 and as high as Letter, so it prints on either


def drawing(canvas: Canvas, analysis: AnalysisRecord, labels: bool = True) -> Any:
    return _plot(canvas, analysis, arrangement(analysis, _views(canvas, analysis), labels))


def forces(canvas: Canvas, analysis: AnalysisRecord, case: str | None = None, labels: bool = False) -> Any:
    return _plot(canvas, analysis, diagram(analysis, _views(canvas, analysis), case, labels))


def for_report(analysis: AnalysisRecord) -> list[Figure]:
    brief = analysis.model.brief
    views = aspects(brief.truss, analysis.model.display)
    sheets = arrangement(analysis, views) + (diagram(analysis, views) if len(brief.strength_cases) else [])
    return [as_figure(sheet, Figure) for sheet in sheets]


def _views(canvas: Canvas, analysis: AnalysisRecord) -> list[Aspect]:
    if canvas.ax is not None:
        raise InputError("plot: this is laid out for print on a figure of its own, so it takes no `ax`")
    return aspects(analysis.model.brief.truss, analysis.model.display)


def _plot(canvas: Canvas, analysis: AnalysisRecord, sheets: list[Block]) -> Any:
    """Pages, each under the title block. Where there can be only one figure, they lie side by side."""
    model, rule = analysis.model, Block()
    rule.put(Pen(width=0.6), [[(0.3, 0), (WIDTH - 0.3, 0)]])
    people = "; ".join(f"{key.capitalize()}: {text}" for key, text in model.title_block.items() if text)
    lines = [
        paragraph(one_line(model.title), size=10.5, most=3, bold=True),
        paragraph(one_line(people), most=2),
        paragraph(standing(analysis), bold=not analysis.feasible, colour="0.1" if analysis.feasible else "#b00000"),
    ]
    pages = [stacked([stacked([*lines, rule], 3), body], 8) for body in columns(sheets, HEIGHT, 16)]
    if canvas.pages is not None:
        canvas.pages.extend(as_figure(page, Figure, PAGE) for page in pages)
        return canvas.pages[0].axes[0]
    whole, across = Block(), 2 if len(pages) == 4 else 3
    for first in range(0, len(pages), across):
        top = whole.low[1] - 24 * bool(first)
        for i, page in enumerate(pages[first : first + across]):
            whole.add(page, i * (WIDTH + 24), top)
    return as_figure(whole, canvas.new_figure).axes[0]
