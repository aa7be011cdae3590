"""Plots. Matplotlib is loaded when the first one is drawn."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trussopt.reading.text import PathLike, check_writable, replacing
from trussopt.views.plots.suffixes import is_film

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from trussopt.tasks.analysis import AnalysisRecord


def onscreen(subject: object, kind: str | None = None, ax: Any = None, **options: Any) -> "Figure":
    """Jupyter shows a cell's value, and then each open figure. So there a figure is closed as it is shown."""
    import matplotlib
    import matplotlib.pyplot as plt

    from trussopt.views.plots.canvas import Canvas
    from trussopt.views.plots.choice import draw

    figure = draw(subject, kind, Canvas(ax, plt.figure), options)
    if "inline" in matplotlib.get_backend():
        vars(figure)["_repr_html_"] = partial(plt.close, figure)
    return figure


def offscreen(subject: object, kind: str | None = None, **options: Any) -> "Figure":
    """A figure that needs no display."""
    from matplotlib.figure import Figure

    from trussopt.views.plots.canvas import Canvas
    from trussopt.views.plots.choice import draw

    return draw(subject, kind, Canvas(None, Figure), options)


def write(subject: object, path: PathLike, kind: str | None = None, **options: Any) -> "Figure":
    """Draw to a file: a PDF gets a page for each sheet of a drawing, and a GIF moves."""
    from matplotlib.figure import Figure

    from trussopt.views.plots.canvas import Canvas, Film
    from trussopt.views.plots.choice import draw

    check_writable(path)
    canvas = Canvas(
        None, Figure, [] if Path(path).suffix.lower() == ".pdf" else None, Film() if is_film(path) else None
    )
    figure = draw(subject, kind, canvas, options, path)
    with replacing(path) as temporary:
        if canvas.film:
            from trussopt.views.plots.film import save_film

            save_film(figure, canvas.film, temporary)
        elif canvas.pages:
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(temporary) as book:
                for page in canvas.pages:
                    book.savefig(page, dpi=300)
        else:
            figure.savefig(temporary, dpi=160, format=Path(path).suffix[1:].lower())
    return figure


def drawings(analysis: "AnalysisRecord") -> list["Figure"]:
    """For a report: the sections and dimensions, the labels, and the forces. Each is 7.1 in by at most 9 in."""
    from trussopt.views.plots.drafting.pages import for_report

    return for_report(analysis)
