"""`plot` and `write_report`."""

import os
from typing import TYPE_CHECKING, Any

from fea.errors import InputError
from trussopt.api.public import Public
from trussopt.reading.text import PathLike, check_writable, write_text
from trussopt.views import plots
from trussopt.views.report import check_report_suffix

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    subject: Any, kind: str | None = None, *, ax: Any = None, path: PathLike | None = None, **options: Any
) -> "Figure":
    """Draw a Result, an Analysis, a Model, a Front or a Comparison, and return the matplotlib Figure.

    `kind` is "deformed", "drawing", "forces", "mode", "buckling", "path", "influence" (with `member=`), "tolerances" or
    "convergence"; by default the one that suits the subject. A Layout also has "layout", "ideal", "buildable" and
    "masses". A truss takes `case=`, `mode=`, `scale=`, `color="utilization"` or `"stress"`, and `labels=True`.
    Without `ax`, it gets a panel for each case or mode. A Part has "sketch", and with tolerances "tolerances".

    With a `path` it is saved, and needs no display: as .png, .svg or .pdf, or as a .gif of a deformed shape, a mode or
    buckling in motion.
    """
    from trussopt.api.model import load

    if ax is not None and path is not None:
        raise InputError("plot: give `ax` or `path`, not both; a figure of your own is saved by its `savefig`")
    record = _record(load(subject) if isinstance(subject, str | os.PathLike) else subject)
    return plots.onscreen(record, kind, ax, **options) if path is None else plots.write(record, path, kind, **options)


def write_report(subject: Any, path: PathLike) -> None:
    """Write the report of an Analysis, a Result or a sized component to an HTML file."""
    from trussopt.tasks.layout.result import LayoutRecord
    from trussopt.views.report.contents import report_of
    from trussopt.views.report.layouts import layout_report
    from trussopt.views.report.page import as_page

    check_report_suffix(path)
    check_writable(path)
    record = _record(subject)
    write_text(path, as_page(layout_report(record) if isinstance(record, LayoutRecord) else report_of(record)))


def _record(subject: object) -> object:
    return subject.record if isinstance(subject, Public) else subject
