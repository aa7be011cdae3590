"""The report of a layout: that of its truss, and how the truss was found."""

from dataclasses import replace

from trussopt.tasks.layout.result import LayoutRecord
from trussopt.views import plots
from trussopt.views.report.contents import SEARCH, report_of
from trussopt.views.report.page import Chapter, Report
from trussopt.views.tables import layouts


def layout_report(found: LayoutRecord) -> Report:
    report = report_of(found)
    lines = [*layouts.effort(found), "The search is no proof: a lighter layout may exist."]
    sheets = [layouts.request(found.source), layouts.alternatives(found)]
    own = Chapter("Layout", lines, sheets, drawings=[plots.offscreen(found)])
    return replace(
        report,
        chapters=[own if each.title == SEARCH else each for each in report.chapters],
        record={**report.record, "Hash of the model before layout": found.source.digest},
    )
