"""In words: what an analysis assumes, and what it did not check."""

from trussopt.reading.wording import few, text
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.views.tables.summary import not_checked

PLANE = "Nodes are held in the plane. Buckling out of it is covered only by the member checks, through the factors K."
NEVER = "Also outside this calculation: welds, bolts, foundations, fire and the response to dynamic loads."


def unchecked(analysis: AnalysisRecord) -> list[str]:
    brief, lines = analysis.model.brief, [not_checked(analysis)]
    if brief.rules and 0 < len(brief.names(brief.strength_cases)) < len(brief.case_names):
        cases = few(brief.names(brief.strength_cases), 12)
        lines.append(f"Members are checked in these cases only: {cases}.")
    return [*lines, NEVER]


def assumptions(analysis: AnalysisRecord) -> list[str]:
    model = analysis.model
    brief, units, truss = model.brief, model.units, model.brief.truss
    counts = {"node": len(truss.coordinates), "member": len(truss.members), "group": len(brief.groups)}
    size = ", ".join(f"{count:,} {name}{'s' * (count != 1)}" for name, count in counts.items())
    degree = f"indeterminate to degree {truss.redundancy:,}" if truss.redundancy else "determinate"
    weighed = [name for name, case in model.file.cases.items() if case.self_weight]
    leaning = model.file.imperfection and model.display.text(model.file.imperfection, "displacement")
    carried = ", ".join(f"{text(factor)} × {name}" for name, factor in model.file.mass_cases.items())
    lines = [
        f"A {'plane' if truss.dimension == 2 else 'space'} truss of {size}; statically {degree}.",
        "Members are straight, pin-ended and linear elastic. "
        + (
            "Those loaded between nodes also bend, as beams on the nodes. "
            if brief.spans
            else "They carry axial force only. "
        )
        + ("Equilibrium is found on the deformed truss." if analysis.second_order else "Displacements are small."),
        *[f"Each case starts from each of its lowest buckling modes, {leaning} either way."] * bool(leaning),
        *[f"These loads count as mass: {carried}."] * bool(carried),
        *[PLANE] * (truss.dimension == 2),
        *(f"{note[0].upper()}{note[1:]}." for note in analysis.notes),
        f"The model's units are {units.length}, {units.force} and {units.mass}. Tension is positive.",
        f"Gravity is {text(brief.weight.factor)} {units.length}/s² along −{'xyz'[truss.dimension - 1]}. "
        + (f"Self-weight is in: {few(weighed, 12)}." if weighed else "No case includes self-weight."),
        *[f"Frequencies use the {model.file.mass_matrix} mass matrix."] * bool(analysis.frequencies),
        *([_deflection(analysis)] if brief.objective == "deflection" or model.file.limits.deflection else []),
    ]
    return [*lines, "A utilisation is demand over capacity. A limit is met when it is at most 1."]


def _deflection(analysis: AnalysisRecord) -> str:
    brief = analysis.model.brief
    measure = brief.deflection
    what = "the largest resultant displacement of any node"
    if measure.summed:
        nodes = few([brief.truss.label(node) for node in measure.nodes], 12)
        plural = len(measure.nodes) > 1
        what = f"the {'sum of the ' * plural}resultant displacement{'s' * plural} of node{'s' * plural} {nodes}"
    cases = few(brief.names(measure.cases), 12)
    over = f"as the {'mean' if measure.mean else 'largest'} over" if len(brief.names(measure.cases)) > 1 else "in case"
    return f"Deflection is {what}, {over} {cases}."
