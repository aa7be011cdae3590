"""Plots. Matplotlib is loaded when the first one is drawn."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fea.errors import InputError
from trussopt.reading.text import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from trussopt.tasks.analysis import AnalysisRecord

SUFFIXES = (".png", ".svg", ".pdf")


def onscreen(subject: object, kind: str | None = None, ax: Any = None, **options: Any) -> "Figure":
    """Jupyter shows a cell's value, and then each open figure. So there a figure is closed as it is shown."""
    import matplotlib
    import matplotlib.pyplot as plt

    from trussopt.views.plots.choice import draw

    figure = draw(subject, kind, ax, plt.figure, options)
    if "inline" in matplotlib.get_backend():
        vars(figure)["_repr_html_"] = partial(plt.close, figure)
    return figure


def check_suffix(path: PathLike) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a plot is saved as {', '.join(SUFFIXES)}")


def offscreen(subject: object, kind: str | None = None, **options: Any) -> "Figure":
    """A figure that needs no display."""
    from matplotlib.figure import Figure

    from trussopt.views.plots.choice import draw

    return draw(subject, kind, None, Figure, options)


def drawings(analysis: "AnalysisRecord") -> list["Figure"]:
    """For a report: the sections and dimensions, the labels, and the forces. Each is 7.1 in by at most 9 in."""
    from trussopt.views.plots.drafting.pages import for_report

    return for_report(analysis)


def save_figure(figure: "Figure", path: PathLike) -> None:
    check_suffix(path)
    with replacing(path) as temporary:
        figure.savefig(temporary, dpi=160, format=Path(path).suffix[1:].lower())
