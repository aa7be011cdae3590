"""Which chapters each kind of subject gets."""

from dataclasses import replace
from itertools import chain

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
from trussopt.views.tables import cases, cutting, joints, results, schedules, summary, tolerances, working
from trussopt.views.tables.inputs import model_sheets
from trussopt.views.tables.sheet import cut

SEARCH, APPENDIX = "Search", "Appendix: long tables of inputs"  # the last chapters
LONG = 24  # rows; a longer table of groups goes on among the results, and one of inputs goes to the appendix
PRINTED_WORKINGS, MOST_WORKINGS = 12, 200  # groups; kinds of joint get fewer


def report_of(subject: object) -> Report:
    if isinstance(subject, AnalysisRecord):
        report, met = _truss(subject, None), subject.feasible
    elif isinstance(subject, ResultRecord):
        report = _truss(subject.analysis, subject) if subject.analysis else _problem(subject)
        met = (subject.analysis or subject).feasible
    elif isinstance(subject, PartRecord):
        return part_report(subject)
    else:
        raise InputError(f"report: cannot report on {kind_of(subject)}; give an analysis, a result or a sized part")
    return _with_tolerances(report, subject.assessment, met) if subject.assessment else report


def _truss(analysis: AnalysisRecord, result: ResultRecord | None) -> Report:
    model, groups = analysis.model, results.groups(analysis)
    scheduled = len(analysis.areas) <= MOST_ROWS  # then the schedule says all that the table of members does
    inputs = [s for s in model_sheets(model, cases.governing(analysis)) if not (scheduled and s.title == "Members")]
    overview = [*[groups] * (len(groups.rows) > LONG), cases.largest(analysis), results.frequencies(analysis)]
    reactions = [cases.reaction_envelope(analysis)] if cases.enveloped(analysis) else []
    chapters = [
        Chapter("Drawings", drawings=plots.drawings(analysis)),
        Chapter("Inputs and assumptions", (), [s for s in inputs if len(s.rows) <= LONG], scope.assumptions(analysis)),
        replace(_view(analysis), sheets=overview),
        Chapter("Member schedule", (), [schedules.schedule(analysis, MOST_ROWS)]),
        *([_envelopes(analysis)] if cases.enveloped(analysis) else []),
        *([_paths(analysis)] if analysis.second_order else []),
        _workings(analysis),
        *([_joints(analysis)] if analysis.joints else []),
        Chapter("Reactions", (), [*reactions, cases.reactions(analysis), cases.balance(analysis)]),
        Chapter("Materials to order", (), [results.bill(analysis), cutting.cutting_list(analysis)]),
        *([_search(result)] if result else []),
        Chapter(APPENDIX, (), [s for s in inputs if len(s.rows) > LONG]),
    ]
    met = analysis.feasible and (result is None or result.feasible)
    record = {"Method": result.method, "Seed": result.seed} if result else {}
    return Report(
        model.title or "Truss",
        "unmet" if not met else "met" if analysis.checks else "unchecked",
        analysis.headline,
        chapters,
        summary.opening(analysis, result),
        list(dict.fromkeys([*analysis.warnings, *(result.warnings if result else ())])),
        [analysis.checks_made, *scope.unchecked(analysis)],
        record | {f"Hash of the {'sized ' * bool(result)}model": model.digest},
        model.title_block,
        [cut(groups, LONG), *([results.design(result)] if result else []), results.limits(analysis)],
    )


def _problem(result: ResultRecord) -> Report:
    headline, *unmet = summary.best(result)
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


def _workings(analysis: AnalysisRecord) -> Chapter:
    found = working.of_groups(analysis, MOST_WORKINGS)
    lines = ["For each group, from the most heavily used down: the check that governs, and the highest of buckling."]
    lines += [f"Only {MOST_WORKINGS} groups are worked out."] * (len(found) == MOST_WORKINGS < len(analysis.groups))
    printed, folded = (list(chain(*each)) for each in (found[:PRINTED_WORKINGS], found[PRINTED_WORKINGS:]))
    return Chapter("Governing checks", lines * bool(found), printed, folded=folded)


def _joints(analysis: AnalysisRecord) -> Chapter:
    lines = ["The working is that of the most heavily used joint of each type and set of groups. Welds are not sized."]
    lines.append("The symbols are those of EN 1993-1-8 under either code. A round tube's b and h are its diameter.")
    found, most = joints.workings(analysis, MOST_WORKINGS // 2), PRINTED_WORKINGS // 3
    lines += [f"No more than {len(found)} joints are worked out."] * (len(found) == MOST_WORKINGS // 2)
    sheets = [joints.schedule(analysis), *chain(*found[:most])]
    return Chapter("Joints", lines, sheets, joints.assumptions(analysis), folded=list(chain(*found[most:])))


def _envelopes(analysis: AnalysisRecord) -> Chapter:
    moving = bool(analysis.model.brief.columns.vehicles)
    sheet = cases.force_envelope(analysis, by_group=not moving or len(analysis.areas) > MOST_ROWS)
    return Chapter("Envelopes", (), [sheet], figure=plots.offscreen(analysis, "influence") if moving else None)


def _paths(analysis: AnalysisRecord) -> Chapter:
    lines = ["Each strength case is followed from no load until it loses stability, or to twenty times its load."]
    if analysis.model.brief.second_order is None and analysis.model.brief.truss.freedoms.size > LARGE:
        lines.append("In a truss this large, only the case nearest to linear buckling is followed beyond its load.")
    return Chapter("Load paths", lines, figure=plots.offscreen(analysis, "path"))


def _view(analysis: AnalysisRecord) -> Chapter:
    if len(analysis.areas) > MOST_MEMBERS:
        return Chapter(
            "Results", [f"A page cannot turn more than {MOST_MEMBERS:,} members; export a .vtu file instead."]
        )
    found = scene(analysis)
    shown, count = sum(view["kind"] == "case" for view in found["views"]), len(analysis.model.brief.case_names)
    lines = [f"The view holds {shown} of the {count} cases, those that govern first."] * (shown < count)
    return Chapter("Results", lines, scene=found)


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
    lines = summary.effort(result)
    if not result.proven and not result.unproven and result.gap is None:
        doubt = "a better design may exist" if result.feasible else "a feasible design may still exist"
        lines.append(f"The search is no proof: {doubt}.")
    figure = plots.offscreen(result, "convergence") if len(result.history) > 2 else None
    return Chapter(SEARCH, lines, [results.stages(result)], figure=figure)
