"""An assessment in words and as a table."""

from trussopt.reading.display import figure
from trussopt.reading.wording import Utilization, shortened
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.views.tables.sheet import Sheet, cut

MOST_ROWS = 30


def summary(assessment: AssessmentRecord) -> list[str]:
    k, (low, high) = len(assessment.influences), assessment.yield_interval
    chosen = f"{assessment.vertices:,} of the 2^{k} vertices, chosen by sensitivities and at random,"
    chosen = f"All {assessment.vertices:,} vertices" if assessment.exhaustive else chosen
    checked = f"{chosen} and {assessment.samples:,} random samples were checked"
    broken = f"a limit is BROKEN at {assessment.failing_vertices:,} of those vertices"
    lines = [f"{checked}: {'every limit is met at each' if assessment.feasible else broken}."]
    if assessment.worst_constraint:
        sides = [f"{name} {_side(sign)}" for name, sign in assessment.worst_point.items()]
        corner, value = ", ".join(sides[:12]) + ", ..." * (k > 12), ""
        if (worst := assessment.worst_value) is not None:
            value = f", utilisation {Utilization(worst + 1)}" if assessment.utilizations else f" = {worst:.4g}"
        lines.append(f"Worst case: {assessment.worst_constraint}{value}, with {corner}.")
    interval = f"95% interval {low:.3%} to {high:.3%}"
    lines.append(f"Yield {assessment.yield_:.3%} ({interval}), with deviations uniform and independent.")
    factor = assessment.shown.factor
    usual = f"nominal {figure(factor * assessment.nominal)}, mean {figure(factor * assessment.mean)}"
    spread = f"deviation {figure(factor * assessment.deviation, 3)}"
    name = _objective(assessment)
    return [
        *lines,
        f"{name[0].upper()}{name[1:]}: {usual}, {spread}, worst {figure(factor * assessment.worst_objective)}.",
    ]


def _objective(assessment: AssessmentRecord) -> str:
    shown = assessment.shown
    return shown.objective + f" ({shown.unit})" * bool(shown.unit)


def sheets(assessment: AssessmentRecord) -> list[Sheet]:
    sizes, factor = assessment.sizes, assessment.shown.factor
    rows = [
        (i.name, sizes[i.name], shortened(i.on_constraints), shortened(factor * i.on_objective))
        for i in assessment.influences
    ]
    limits = "utilisation" if assessment.utilizations else "constraints"
    headings = "Tolerance on", "Size", f"Effect on {limits}", f"Effect on {_objective(assessment)}"
    return [cut(Sheet("Tolerances, the most important first", headings, rows), MOST_ROWS)]


def _side(sign: float) -> str:
    return {1.0: "high", -1.0: "low"}.get(sign, f"at {sign:+.2f}")
