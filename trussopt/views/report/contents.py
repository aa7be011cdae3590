"""Which chapters each kind of subject gets."""

from dataclasses import replace

from designs.sizing.solving import LARGE
from fea.errors import InputError
from trussopt.reading.wording import kind_of
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.tasks.parts.part import PartRecord
from trussopt.tasks.result import ResultRecord
from trussopt.views import plots
from trussopt.views.report import scope
from trussopt.views.report.page import MOST_ROWS, Chapter, Report
from trussopt.views.report.parts import part_report
from trussopt.views.report.scene import MOST_MEMBERS, scene
from trussopt.views.tables import joints, results, schedules, tolerances
from trussopt.views.tables.inputs import model_sheets

SEARCH, APPENDIX = "Search", "Appendix: long tables of inputs"  # the last chapters
LONG = 24  # rows; a longer table of inputs goes to the appendix


def report_of(subject: object) -> Report:
    if isinstance(subject, AnalysisRecord):
        report, met = _truss(subject, None), subject.feasible
    elif isinstance(subject, ResultRecord):
        report = _truss(subject.analysis, subject) if subject.analysis else _problem(subject)
        met = (subject.analysis or subject).feasible
    elif isinstance(subject, PartRecord):
        report, met = part_report(subject), subject.feasible
    else:
        raise InputError(f"report: cannot report on {kind_of(subject)}; give an analysis, a result or a sized part")
    return _with_tolerances(report, subject.assessment, met) if subject.assessment else report


def _truss(analysis: AnalysisRecord, result: ResultRecord | None) -> Report:
    model = analysis.model
    scheduled = len(analysis.areas) <= MOST_ROWS  # then the schedule says all that the table of members does
    inputs = [sheet for sheet in model_sheets(model) if not (scheduled and sheet.title == "Members")]
    chapters = [
        Chapter("Inputs and assumptions", (), [s for s in inputs if len(s.rows) <= LONG], scope.assumptions(analysis)),
        _view(analysis),
        Chapter("Results", (), schedules.overview(analysis, result)),
        Chapter("Member schedule", (), [schedules.schedule(analysis, MOST_ROWS)]),
        *([_envelopes(analysis)] if model.brief.columns.vehicles else []),
        *([_paths(analysis)] if analysis.second_order else []),
        Chapter("Governing checks", *schedules.workings(analysis)),
        *([_joints(analysis)] if analysis.joints else []),
        Chapter("Bill of materials", (), [results.bill(analysis)]),
        Chapter("Reactions", (), [schedules.reactions(analysis), schedules.balance(analysis)]),
        *([_search(result)] if result else []),
        Chapter(APPENDIX, (), [s for s in inputs if len(s.rows) > LONG]),
    ]
    verdict, lines = analysis.headline, [results.totals(analysis)]
    met = analysis.feasible and (result is None or result.feasible)
    lines += results.outcome(result)[: 1 + len(result.unmet[:10])] if result else []
    record = {"Method": result.method, "Seed": result.seed} if result else {}
    return Report(
        model.title or "Truss",
        "unmet" if not met else "met" if analysis.checks else "unchecked",
        verdict,
        chapters,
        lines,
        analysis.warnings,
        [analysis.checks_made, *scope.unchecked(analysis)],
        record | {f"Hash of the {'sized ' * bool(result)}model": model.digest},
    )


def _problem(result: ResultRecord) -> Report:
    headline, *unmet = results.outcome(result)[: 1 + len(result.unmet[:10])]
    lead = "All constraints are met. " if result.feasible and result.constraints else ""
    design = Chapter("Design", (), [results.design(result), results.constraints(result)])
    checked = "Checked: the constraints below, and nothing else." if result.constraints else "There are no constraints."
    return Report(
        "Optimisation",
        "unmet" if not result.feasible else "met" if result.constraints else "unchecked",
        lead + headline,
        [design, _search(result)],
        unmet,
        scope=[checked],
        record={"Method": result.method, "Seed": result.seed},
    )


def _joints(analysis: AnalysisRecord) -> Chapter:
    lines = ["The working is that of the most heavily used joint of each type and set of groups. Welds are not sized."]
    sheets = [joints.schedule(analysis, MOST_ROWS), *joints.workings(analysis, schedules.MOST_GROUPS)]
    return Chapter("Joints", lines, sheets, joints.assumptions(analysis))


def _envelopes(analysis: AnalysisRecord) -> Chapter:
    return Chapter("Envelopes", (), schedules.envelopes(analysis), figure=plots.offscreen(analysis, "influence"))


def _paths(analysis: AnalysisRecord) -> Chapter:
    lines = ["Each strength case is followed from no load until it loses stability, or to twenty times its load."]
    if analysis.model.brief.second_order is None and analysis.model.brief.truss.freedoms.size > LARGE:
        lines.append("In a truss this large, only the case nearest to linear buckling is followed beyond its load.")
    return Chapter("Load paths", lines, figure=plots.offscreen(analysis, "path"))


def _view(analysis: AnalysisRecord) -> Chapter:
    if len(analysis.areas) > MOST_MEMBERS:
        return Chapter("View", [f"A page cannot turn more than {MOST_MEMBERS:,} members; export a .vtu file instead."])
    found = scene(analysis)
    shown, count = sum(view["kind"] == "case" for view in found["views"]), len(analysis.cases)
    lines = [f"The view holds {shown} of the {count} cases, those that govern first."] * (shown < count)
    return Chapter("View", lines, scene=found)


def _with_tolerances(report: Report, assessment: AssessmentRecord, met_as_drawn: bool) -> Report:
    """A design that fails within its tolerances does not get a verdict that reads as a pass."""
    if met_as_drawn and not assessment.feasible:
        lines = [f"Without tolerances: {report.verdict}", *report.lines]
        report = replace(report, state="unmet", verdict="A LIMIT IS NOT MET within the tolerances.", lines=lines)
    chapter = Chapter(
        "Tolerances", tolerances.summary(assessment), tolerances.sheets(assessment), figure=plots.offscreen(assessment)
    )
    before = [each for each in report.chapters if each.title not in (SEARCH, APPENDIX)]
    chapters = [*before, chapter, *report.chapters[len(before) :]]
    notes = [
        *report.scope,
        "The chapter on tolerances gives the worst case; the other chapters show the nominal design.",
    ]
    lines = [*report.lines, *tolerances.summary(assessment)[:1]]
    return replace(report, chapters=chapters, lines=lines, scope=notes)


def _search(result: ResultRecord) -> Chapter:
    lines = results.outcome(result)
    if not result.proven and (result.unproven or result.gap is None):
        doubt = "a better design may exist" if result.feasible else "a feasible design may still exist"
        lines.append(f"The search is no proof: {doubt}.")
    figure = plots.offscreen(result, "convergence") if result.history else None
    return Chapter(SEARCH, lines, [results.stages(result)], figure=figure)
