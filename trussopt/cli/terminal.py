"""Showing tables, messages and progress. The user's text is never read as markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from trussopt.cli.streams import printable
from trussopt.views.tables import joints, results, tolerances
from trussopt.views.tables.sheet import Sheet

if TYPE_CHECKING:
    from trussopt.tasks.analysis import AnalysisRecord
    from trussopt.tasks.assessment import AssessmentRecord
    from trussopt.tasks.optimization import Progress
    from trussopt.tasks.result import ResultRecord

MOST_ROWS = 60


def say(line: str = "", style: str = "") -> None:
    Console(soft_wrap=True).print(Text(printable(line), style))


def warn(warnings: tuple[str, ...] | list[str]) -> None:
    for warning in warnings:
        Console(stderr=True, soft_wrap=True).print(Text(f"Warning: {printable(warning)}.", "yellow"))


def show(sheet: Sheet) -> None:
    if not sheet.rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for j, heading in enumerate(sheet.headings):
        numeric = any(isinstance(row[j], int | float) for row in sheet.rows)
        table.add_column(
            Text(printable(heading).replace(" (", "\n(")), justify="right" if numeric else "left", overflow="fold"
        )
    for i, row in enumerate(sheet.rows):
        table.add_row(
            *(Text(printable(sheet.text(cell))) for cell in row), style="bold red" if i in sheet.failing else ""
        )
    say()
    say(sheet.title, "bold")
    # Into a file or a pipe, a table keeps its natural width.
    Console(width=None if sys.stdout.isatty() else 500).print(table)
    if sheet.caption:
        say(sheet.caption, "dim")


def show_analysis(analysis: "AnalysisRecord", explain: bool, result: "ResultRecord | None" = None) -> None:
    say(analysis.model.title, "bold")
    show(results.groups(analysis, MOST_ROWS))
    show(results.design(result) if result else results.cases(analysis))
    show(results.limits(analysis))
    show(joints.schedule(analysis, 30))
    if any(group.section for group in analysis.groups):
        show(results.bill(analysis))
    for group in analysis.groups if explain else ():
        if group.governing:
            show(results.working(group.governing, analysis.model.units))
    for sheet in joints.workings(analysis, 20) if explain else ():
        show(sheet)
    if result:
        show(results.stages(result))
    show_assessment(analysis.assessment)
    say()
    for note in analysis.notes:
        say(f"Note: {note}.")
    say(analysis.checks_made)
    say(results.not_checked(analysis))
    say(results.totals(analysis))
    say(analysis.headline, "bold green" if analysis.feasible else "bold red")


def show_assessment(assessment: "AssessmentRecord | None") -> None:
    if assessment:
        for sheet in tolerances.sheets(assessment):
            show(sheet)
        say()
        for line in tolerances.summary(assessment):
            say(line, "" if assessment.feasible else "red")


def show_result(result: "ResultRecord", explain: bool = False) -> None:
    if result.analysis:
        show_analysis(result.analysis, explain, result)
    else:
        for sheet in results.design(result), results.constraints(result), results.stages(result):
            show(sheet)
        show_assessment(result.assessment)
    show(results.tolerances(result))
    headline, *details = results.outcome(result)
    say()
    say(headline, "bold" if result.feasible else "bold red")
    for line in details:
        say(line)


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
            best = f"best {state.objective:.6g}" if state.feasible else "none feasible yet"
            if state.feasible and state.bound is not None:
                best += f", bound {state.bound:.6g}, gap {max(1 - state.bound / state.objective, 0):.2%}"
            bar.update(task, description=printable(state.stage), completed=state.evaluations, best=best)

        yield update
