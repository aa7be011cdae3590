"""Tables for Jupyter."""

from collections.abc import Iterable, Sequence

from trussopt.model.layout import OpenModel
from trussopt.model.record import ModelRecord
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.tasks.experiments.experiment import ExperimentRecord, FindingsRecord
from trussopt.tasks.layout.result import LayoutRecord
from trussopt.tasks.parts.part import PartRecord
from trussopt.tasks.result import ResultRecord
from trussopt.tasks.tradeoff import FrontRecord
from trussopt.tasks.trials import ComparisonRecord
from trussopt.views.markup import render
from trussopt.views.tables import cases, experiments, joints, layouts, parts, results, studies, summary, tolerances
from trussopt.views.tables.inputs import model_sheets
from trussopt.views.tables.sheet import Sheet, cut

MOST_ROWS = 30


def as_html(sheets: Sequence[Sheet], lines: Sequence[str] = ()) -> str:
    """The lines, then each table that has rows. A long table is cut, and says so."""
    return render("notebook.html", lines=lines, sheets=[cut(sheet, MOST_ROWS) for sheet in sheets if sheet.rows])


def html_of(subject: object) -> str:
    match subject:
        case OpenModel():
            return as_html([layouts.request(subject)], [*filter(None, [subject.title]), "It has no members yet."])
        case LayoutRecord(analysis=AnalysisRecord() as analysis):
            return _truss(analysis, subject) + as_html([layouts.alternatives(subject)], layouts.effort(subject))
        case ModelRecord():
            return as_html(model_sheets(subject), [subject.title] * bool(subject.title))
        case AnalysisRecord():
            return _truss(subject, None)
        case ResultRecord(analysis=analysis, assessment=assessment):
            lines = summary.effort(subject) + (tolerances.summary(assessment) if assessment else [])
            if analysis:
                return _truss(analysis, subject) + as_html([results.tolerances(subject)], lines)
            tables = [results.design(subject), results.tolerances(subject), results.constraints(subject)]
            return as_html(tables, summary.best(subject) + _warned(subject.warnings)) + as_html([], lines)
        case AssessmentRecord():
            return as_html(tolerances.sheets(subject), tolerances.summary(subject))
        case FrontRecord():
            return as_html([studies.front(subject, 20)], _warned(subject.warnings))
        case ComparisonRecord():
            return as_html(studies.comparison(subject))
        case PartRecord():
            lines = [subject.title, subject.verdict, *_warned(subject.warnings), *parts.tolerance_lines(subject)]
            rest = parts.influences(subject), parts.further(subject), parts.not_checked(subject)
            return as_html([*parts.answer(subject), *rest], lines)
        case ExperimentRecord():
            return as_html([experiments.plan_sheet(subject)])
        case FindingsRecord():
            return as_html(experiments.sheets(subject), experiments.summary(subject) + _warned(subject.warnings))
    raise TypeError(subject)


def _truss(analysis: AnalysisRecord, result: ResultRecord | None) -> str:
    warnings = dict.fromkeys([*analysis.warnings, *(result.warnings if result else ())])
    lines = [analysis.headline, *summary.opening(analysis, result), summary.not_checked(analysis), *_warned(warnings)]
    tables = [results.groups(analysis), *([results.design(result)] if result else []), results.limits(analysis)]
    tables += [cases.force_envelope(analysis, by_group=True)] if cases.enveloped(analysis) else []
    return as_html([*tables, cut(cases.largest(analysis), cases.MANY), joints.schedule(analysis)], lines)


def _warned(warnings: Iterable[str]) -> list[str]:
    return [f"Warning: {each}." for each in warnings]
