"""An analysis and a search's result, in words."""

from decimal import ROUND_CEILING, Context
from typing import TYPE_CHECKING

import numpy as np

from trussopt.reading.display import figure, rounded_down, told_apart
from trussopt.reading.wording import shortened
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import shown_kind
from trussopt.tasks.unmet import unmet_limits

if TYPE_CHECKING:  # an analysis is shown without loading the optimisers
    from trussopt.tasks.result import ResultRecord

USEFUL_GAP = 0.05  # a larger one says more of the proof than of the design
MOST_UNMET = 10
ALL_DIGITS = 7  # for a problem that is no truss, whose optimum may be set against a published one


def opening(analysis: AnalysisRecord, result: "ResultRecord | None" = None) -> list[str]:
    """What stands beneath the verdict."""
    display, given = analysis.model.display, result.objective_name if result else ""
    lines = best(result) if result else []
    totals = [f"{name} {display.text(getattr(analysis, name), name)}" for name in ("mass", "weight") if name != given]
    totals += [_deflection(analysis)] if analysis.cases and given != "deflection" else []
    if analysis.frequencies and (analysis.modes_wanted or not analysis.cases):
        totals.append(f"frequenc{'ies' if analysis.frequencies[1:] else 'y'} {_frequencies(analysis)} Hz")
    return [*lines, _sentence("; ".join(totals))]


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _frequencies(analysis: AnalysisRecord) -> str:
    broken = [check for check in analysis.checks if check.dimension == "frequency" and not check.passed]
    digits = max((told_apart(each.value or 0.0, each.limit, False)[0].digits for each in broken), default=4)
    return ", ".join(figure(each, digits) for each in analysis.frequencies)


def _deflection(analysis: AnalysisRecord) -> str:
    """The largest that breaks its limit, or else that has one, or else in the cases that are not for strength."""
    brief, display = analysis.model.brief, analysis.model.display
    if limited := [check for check in analysis.checks if shown_kind(check) in ("displacement", "deflection")]:
        check = max(limited, key=lambda each: (not each.passed, each.value or 0.0))
        factor, unit = display.of(1.0, "displacement"), display.name("displacement")
        value, limit = told_apart(factor * (check.value or 0.0), factor * check.limit, check.passed)
        return f"deflection {value} {unit} ({f'case {check.case}, ' * bool(check.case)}limit {limit} {unit})"
    measure = analysis.model.file.objective
    if brief.objective == "deflection" or measure.deflection.model_fields_set:
        return f"deflection {display.text(analysis.deflection, 'deflection')}"
    usual = np.arange(len(brief.combinations), len(brief.case_names))  # the combinations
    usual = usual if len(usual) else np.arange(len(brief.case_names))
    service = np.setdiff1d(usual, brief.strength_cases)
    cases = service if len(service) else usual
    moved = np.linalg.norm(analysis.shown[0].displacements[:, :, cases], axis=1).max(axis=0)
    factored = ", which is for strength" * bool(analysis.model.file.combinations and not len(service))
    case = brief.case_names[cases[moved.argmax()]]
    return f"deflection {display.text(moved.max(), 'deflection')} (case {case}{factored})"


def not_checked(analysis: AnalysisRecord) -> str:
    return f"Not checked: {', '.join(analysis.not_checked)}."


def objective(result: "ResultRecord", value: float) -> str:
    return result.model.display.text(value, result.objective_kind) if result.model else figure(value, ALL_DIGITS)


def objective_unit(result: "ResultRecord") -> tuple[float, str]:
    """The factor that takes the objective to the unit for people, and its name with that unit."""
    if result.model is None:
        return 1.0, result.objective_name
    display, kind = result.model.display, result.objective_kind
    return display.of(1.0, kind), display.heading(result.objective_name, kind)


def best(result: "ResultRecord") -> list[str]:
    """The objective with what is proven of it, and each limit that is not met."""
    name = result.objective_name
    lead = f"Best {name}" if result.feasible else f"NO FEASIBLE DESIGN was found. The nearest has {name}"
    lines = [" ".join([f"{lead} {objective(result, result.objective)}.", *_proven(result)])]
    unmet = [f"{words}." for words in result.unmet]
    if analysis := result.analysis:
        unmet = [*map(_sentence, unmet_limits(analysis, result.least_alone, analysis.model.display))] or unmet
    caution = result.feasible and result.assessment and not result.assessment.feasible
    corner = "CAUTION: every row of the array is met, but a corner of the tolerance box is not."
    more = [f"{len(unmet) - MOST_UNMET:,} more limits are not met."] * (len(unmet) > MOST_UNMET + 1)
    return lines + (unmet[:MOST_UNMET] + more if more else unmet) + [corner] * bool(caution)


def _proven(result: "ResultRecord") -> list[str]:
    narrowed = result.model and any(note.startswith("left out of the search") for note in result.model.notes)
    kinds = ["the sections that were searched"] * bool(narrowed)
    kinds += ["the designs that pass in first order"] * bool(result.model and result.model.brief.second_order is None)
    among = f", among {' and '.join(kinds)}" * bool(kinds)
    if result.proven:
        claim = "This design is proven optimal" if result.feasible else "It is proven that no design is feasible"
        return [f"{claim}{among}."]
    if result.gap is None or (result.gap > USEFUL_GAP and result.wanted_gap is None):
        return []
    share = Context(2, ROUND_CEILING).create_decimal(100 * result.gap).normalize()
    factor = objective_unit(result)[0]
    bound = objective(result, rounded_down(factor * (result.lower_bound or 0.0)) / factor)
    return [f"No design is more than {share:f}% lighter{among}: the lower bound is {bound}."]


def effort(result: "ResultRecord") -> list[str]:
    """How the search went, and where more might be gained."""
    work = (
        f"{result.evaluations:,} evaluations"
        + f", {result.gradients:,} gradient{'s' * (result.gradients > 1)}" * bool(result.gradients)
    )
    work += f", {result.failures:,} failed designs" * bool(result.failures)
    lines = [
        f"Method {result.method}, seed {result.seed}: {work}; best at {result.best_at:,}.",
        f"Stopped: {result.stopped}.",
    ]
    if result.unproven and not result.proven:
        lines.append(f"Not proven {'optimal' if result.feasible else 'infeasible'}: {result.unproven}.")
    factor = objective_unit(result)[0]
    gains = [
        f"{objective(result, shortened(factor * gain) / factor)} from {name}" for name, gain in result.prices.items()
    ]
    return lines + [f"Easing a limit by 1% would gain: {'; '.join(gains)}."] * bool(gains)
