"""What a report holds, and the page that shows it."""

import base64
import hashlib
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import TYPE_CHECKING, Any, Literal

from trussopt._version import __version__
from trussopt.views.markup import render
from trussopt.views.tables.sheet import Sheet, cut

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 2000  # of one table
WHOLE_UP_TO = 200  # rows; a longer table is folded away, and only its leading rows print
MOST_PRINTED = 40
BLOCK, NARROW = 50, 5  # a table of so few columns is set in blocks of so many rows, side by side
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
    folded: Sequence[Sheet] = ()  # out of sight and off the paper, until the reader opens them

    @property
    def empty(self) -> bool:
        return not any(value for name, value in vars(self).items() if name != "title")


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
    sheets: Sequence[Sheet] = ()  # the answer, on the first page
    compact: bool = False  # for one printed page


def as_page(report: Report) -> str:
    chapters = [replace(each, sheets=[sheet for sheet in each.sheets if sheet.rows]) for each in report.chapters]
    chapters = [each for each in chapters if not each.empty]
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
        abridged=_abridged,
        blocks=_blocks,
        footer=_css_text(_footer(report)),
    )


def _abridged(sheet: Sheet) -> tuple[Sheet, Sheet | None]:
    """The rows that print; and the whole table, if there are more."""
    if len(sheet.rows) <= WHOLE_UP_TO:
        return cut(sheet, WHOLE_UP_TO), None
    needed = len({*sheet.leading, *sheet.failing}) or MOST_PRINTED
    return cut(sheet, min(needed, MOST_PRINTED)), cut(sheet, MOST_ROWS)


def _blocks(sheet: Sheet) -> list[range]:
    count = len(sheet.rows)
    if (
        len(sheet.headings) > NARROW
        or count <= BLOCK // 2
        or any(len(sheet.text(c)) > 20 for r in sheet.rows for c in r)
    ):
        return [range(count)]
    size = math.ceil(count / (2 * math.ceil(count / BLOCK / 2)))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def _footer(report: Report) -> str:
    revision = report.title_block.get("revision")
    parts = [*filter(None, [report.title_block.get("project"), report.title, revision and f"revision {revision}"])]
    most = 100 // min(len(parts) or 1, 2)
    return " · ".join(each if len(each) <= most else f"{each[: most - 1]}…" for each in parts)


def _css_text(text: str) -> str:
    """Every character by its code, so that none can end the string or the style."""
    return "".join(f"\\{ord(c):06x}" for c in text)


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _image(figure: "Figure") -> str:
    """A data address. The fixed salt and the missing date make the same figure give the same bytes."""
    from matplotlib import rc_context

    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "trussopt"}):
        figure.savefig(buffer, format="svg", dpi=160, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
