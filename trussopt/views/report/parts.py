"""The report of a part: one printed page, and a second for any tolerances."""

from trussopt.tasks.parts.part import PartRecord
from trussopt.views import plots
from trussopt.views.report.page import Chapter, Report
from trussopt.views.tables import parts
from trussopt.views.tables.sheet import Sheet

# By the limit that each explains. The numbers in a spring's are Shigley's (10th edition).
_FORMULAS = {
    "Spring": {
        "stress at solid": "Stress 8 K F D/(π d³) (10-7) ≤ shear yield/safety factor",
        "force at solid": "Rate k = G d⁴/(8 D³ n) (10-9); load F = k (L0 − L)",
        "buckling": "Buckling: the free length that buckles at the overrun (10-10)",
        "fatigue safety factor": "Fatigue: Zimmerli's data (10-28, 10-29); Ssu = 0.67 Sut",
        "surge": "Surge ½ √(k/m) (10-25), or half of that with a free end",
    },
    "Vessel": {
        "shell hoop pressure": "Hoop: P = S E t/(R + 0.6 t), UG-27(c)(1)",
        "shell axial pressure": "Axial: P = 2 S E t/(R − 0.4 t), UG-27(c)(2)",
    },
    "WeldedBeam": {
        "weld shear": "Weld: direct P/(√2 h l) and torsional P (L + l/2) r/J, added as vectors at the worst corner",
        "bending": "Bending 6 P L/(b t²); deflection 4 P L³/(E b t³)",
        "buckling": "Buckling 4.013 √(E G) t b³/(6 L²) × (1 − t √(E/G)/(4 L))",
    },
}
_HEADS = {
    "ellipsoidal": "Head: P = 2 S E t/(2 R + 0.2 t), UG-32",
    "hemispherical": "Head: P = 2 S E t/(R + 0.2 t), UG-32",
    "torispherical": "Head: P = 2 S E t/(L M + 0.2 t), M = (3 + √(L/r))/4, Appendix 1-4(d)",
}
_SOURCES = {
    "Spring": "After Shigley, 10th edition. D is the mean diameter.",
    "Vessel": "After ASME VIII Division 1. Radii are inside, and they and t are corroded.",
    "WeldedBeam": "After Ragsdell and Phillips (1976). J is the polar moment of the two throats.",
}


def part_report(part: PartRecord) -> Report:
    sheets = [*parts.answer(part), parts.given(part), parts.further(part), _formulas(part)]
    chapters = [Chapter("Calculation", (), sheets, drawings=[plots.offscreen(part, "sketch")])]
    if part.assessment:
        chart = plots.offscreen(part.assessment)
        chapters.append(Chapter("Scatter", parts.tolerance_lines(part), [parts.influences(part)], drawings=[chart]))
    return Report(
        part.title,
        "met" if part.feasible else "unmet",
        part.verdict,
        chapters,
        parts.tolerance_lines(part)[:1],
        part.warnings,
        [f"Not checked. {'. '.join(each[0].upper() + each[1:] for each in part.not_checked)}."],
        record={"Method": part.search["method"], "Seed": part.search["seed"]} if part.search else {},
        title_block=part.title_block,
        compact=True,
    )


def _formulas(part: PartRecord) -> Sheet:
    checked = {check.name for check in part.checks}
    lines = [line for name, line in _FORMULAS[part.kind].items() if name in checked]
    lines += [_HEADS[part.inputs["head"]]] if part.kind == "Vessel" else []
    return Sheet("Formulas", ("Rule",), [(line,) for line in lines], caption=_SOURCES[part.kind])
