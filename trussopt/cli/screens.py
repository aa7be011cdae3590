"""What the terminal says of a design: the answer first, and the rest on request."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from trussopt.cli.terminal import say, show, show_assessment
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.views.tables import cases, joints, results, summary, working
from trussopt.views.tables.sheet import Sheet, cut

if TYPE_CHECKING:
    from trussopt.tasks.result import ResultRecord

MOST_GROUPS, MOST_ROWS, MOST_JOINTS = 24, 12, 3  # unless all are asked for
VERBOSE_ROWS = 2000


def show_analysis(
    analysis: AnalysisRecord, result: "ResultRecord | None" = None, *, explain: bool = False, verbose: bool = False
) -> None:
    style = "bold green" if analysis.feasible else "bold red"
    if analysis.model.title:
        say(analysis.model.title, "bold")
    say(analysis.headline, style)
    for line in summary.opening(analysis, result):
        say(line)
    shortened = False
    for sheet, most in _sheets(analysis, result, verbose):
        most = VERBOSE_ROWS if verbose else max(most, min(len(sheet.failing), MOST_GROUPS))
        shortened |= len(sheet.rows) > most
        show(cut(sheet, most))
    if explain:
        for sheets in *working.of_groups(analysis, VERBOSE_ROWS), *joints.workings(analysis, VERBOSE_ROWS):
            for sheet in sheets:
                show(sheet)
    show_assessment(analysis.assessment)
    say()
    for line in *(f"Note: {note}." for note in analysis.notes), analysis.checks_made, summary.not_checked(analysis):
        say(line)
    if shortened and not verbose:
        say("--verbose shows the other rows; --json and --export hold every result.", "dim")
    if explain or verbose:  # the first lines have left the screen
        say(analysis.headline, style)


def _sheets(analysis: AnalysisRecord, result: "ResultRecord | None", verbose: bool) -> Iterator[tuple[Sheet, int]]:
    """Each with the most rows that it usually gets."""
    yield results.groups(analysis), MOST_GROUPS
    if result:
        yield results.design(result), VERBOSE_ROWS
        yield results.tolerances(result), VERBOSE_ROWS
    yield results.limits(analysis), MOST_ROWS
    yield joints.schedule(analysis), MOST_JOINTS
    if verbose or not result:
        if cases.enveloped(analysis):
            yield cases.force_envelope(analysis, by_group=True), MOST_GROUPS
            yield cases.reaction_envelope(analysis), MOST_ROWS
        yield cases.largest(analysis), cases.MANY if len(analysis.model.brief.case_names) <= cases.MANY else 5
    if verbose:
        for sheet in (
            results.frequencies(analysis),
            results.bill(analysis),
            *([results.stages(result)] if result else []),
        ):
            yield sheet, VERBOSE_ROWS


def show_result(result: "ResultRecord", *, explain: bool = False, verbose: bool = False) -> None:
    if result.analysis:
        show_analysis(result.analysis, result, explain=explain, verbose=verbose)
    else:
        for line in summary.best(result):
            say(line, "bold" if result.feasible else "bold red")
        for sheet in results.design(result), results.constraints(result), results.tolerances(result):
            show(sheet)
        if verbose:
            show(results.stages(result))
        show_assessment(result.assessment)
        say()
    for line in summary.effort(result):
        say(line, "dim")
