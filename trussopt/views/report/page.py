"""What a report holds, and the page that shows it."""

import base64
import hashlib
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import TYPE_CHECKING, Any, Literal

from trussopt._version import __version__
from trussopt.views.markup import render
from trussopt.views.tables.sheet import Sheet, cut

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 2000  # of one table: some forty printed pages
SCRIPTS = ("camera.js", "palette.js", "drawing.js", "hover.js", "viewer.js")


@dataclass(frozen=True)
class Chapter:
    title: str
    lines: Sequence[str] = ()
    sheets: Sequence[Sheet] = ()
    points: Sequence[str] = ()  # a list, after the lines
    figure: "Figure | None" = None
    drawings: Sequence["Figure"] = ()  # at the page's full width, before the tables
    scene: dict[str, Any] | None = None  # for the viewer


@dataclass(frozen=True)
class Report:
    title: str
    state: Literal["met", "unmet", "unchecked"]
    verdict: str
    chapters: Sequence[Chapter]
    lines: Sequence[str] = ()  # beneath the verdict
    warnings: Sequence[str] = ()
    scope: Sequence[str] = ()  # what was and was not checked
    record: Mapping[str, Any] = field(default_factory=dict)  # what it takes to repeat the calculation
    title_block: Mapping[str, str] = field(default_factory=dict)  # project, author, checker and revision
    compact: bool = False  # for one printed page


def as_page(report: Report) -> str:
    chapters = [
        replace(chapter, sheets=[cut(sheet, MOST_ROWS) for sheet in chapter.sheets if sheet.rows])
        for chapter in report.chapters
    ]
    chapters = [
        each
        for each in chapters
        if each.lines or each.sheets or each.points or each.figure or each.drawings or each.scene
    ]
    script = '"use strict";\n' + "".join(map(_asset, SCRIPTS)) if any(each.scene for each in chapters) else ""
    return render(
        "page.html",
        report=report,
        chapters=chapters,
        record={"Program": f"trussopt {__version__}", **report.record},
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        image=_image,
    )


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _image(figure: "Figure") -> str:
    """A data address. The fixed salt and the missing date make the same figure give the same bytes."""
    from matplotlib import rc_context

    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "trussopt"}):
        figure.savefig(buffer, format="svg", dpi=160, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
