"""Showing tables, messages and progress. The user's text is never read as markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from trussopt.cli.streams import printable
from trussopt.reading.wording import few
from trussopt.views.tables import tolerances
from trussopt.views.tables.sheet import Sheet

if TYPE_CHECKING:
    from trussopt.tasks.assessment import AssessmentRecord
    from trussopt.tasks.optimization import Progress

SHORT = 14  # characters; a column no wider is not wrapped


def say(line: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(Text(printable(line), style))


def warn(warnings: tuple[str, ...] | list[str]) -> None:
    for warning in warnings:
        Console(stderr=True, soft_wrap=True).print(Text(f"Warning: {printable(warning)}.", "yellow"))


def show(sheet: Sheet) -> None:
    """Into a file or a pipe, a table keeps its natural width. In a narrow window it first loses its spare columns."""
    if not sheet.rows:
        return
    console = Console(width=None if sys.stdout.isatty() else 500)
    headings = [printable(heading).replace(" (", "\n(") for heading in sheet.headings]
    rows = [[printable(sheet.text(cell)) for cell in row] for row in sheet.rows]
    widths = {
        j: max(map(cell_len, [*heading.split("\n"), *(row[j] for row in rows)])) for j, heading in enumerate(headings)
    }
    roomy, dropped = sum(widths.values()) + 2 * len(widths) - 2 <= console.width, []
    for j in (j for name in sheet.spare for j, heading in enumerate(headings) if heading.split("\n")[0] == name):
        if sum(widths.values()) + len(widths) - 1 > console.width:
            del widths[j]
            dropped.append(sheet.headings[j])
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, padding=(0, int(roomy)))
    for j, width in widths.items():
        numeric = any(isinstance(row[j], int | float) for row in sheet.rows)
        whole = width <= SHORT and sum(min(each, SHORT) + 1 for each in widths.values()) <= console.width
        table.add_column(Text(headings[j]), justify="right" if numeric else "left", overflow="fold", no_wrap=whole)
    for i, row in enumerate(rows):
        table.add_row(*(Text(row[j]) for j in widths), style="bold red" if i in sheet.failing else "")
    say()
    say(sheet.title, "bold")
    console.print(table)
    if caption := f"{sheet.caption} {f'A wider window adds: {few(dropped)}.' * bool(dropped)}".strip():
        say(caption, "dim")


def show_assessment(assessment: "AssessmentRecord | None") -> None:
    if assessment:
        for sheet in tolerances.sheets(assessment):
            show(sheet)
        say()
        for line in tolerances.summary(assessment):
            say(line, "" if assessment.feasible else "red")


@contextmanager
def progress_bar(total: int | None, unit: str = "evaluations") -> Iterator[Callable[["Progress"], None] | None]:
    """On a terminal only."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich

    count = rich.TextColumn(f"{{task.completed:,.0f}} {unit}  {{task.fields[best]}}")
    columns = rich.TextColumn("{task.description}", markup=False), rich.BarColumn(20), count, rich.TimeElapsedColumn()
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=total, best="")

        def update(state: "Progress") -> None:
            best = f"best {state.objective:.5g}" if state.feasible else "none feasible yet"
            if state.feasible and state.bound is not None:
                best += f", bound {state.bound:.5g}, gap {max(1 - state.bound / state.objective, 0):.2%}"
            bar.update(task, description=printable(state.stage), completed=state.evaluations, best=best)

        yield update
