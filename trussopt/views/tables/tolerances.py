"""An assessment in words and as a table."""

from trussopt.reading.display import figure
from trussopt.reading.wording import Utilization, shortened
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.views.tables.sheet import Sheet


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
    objective = f"nominal {figure(assessment.nominal)}, mean {figure(assessment.mean)}"
    spread = f"deviation {figure(assessment.deviation, 3)}, worst {figure(assessment.worst_objective)}"
    return [*lines, f"Objective: {objective}, {spread}."]


def sheets(assessment: AssessmentRecord) -> list[Sheet]:
    most = assessment.influences[:30]
    rows = [(i.name, i.tolerance, shortened(i.on_constraints), shortened(i.on_objective)) for i in most]
    limits = "utilisation" if assessment.utilizations else "constraints"
    headings = "Tolerance on", "Size", f"Effect on {limits}", "Effect on objective"
    return [Sheet("Tolerances, the most important first", headings, rows)]


def _side(sign: float) -> str:
    return {1.0: "high", -1.0: "low"}.get(sign, f"at {sign:+.2f}")
