"""The tables that say what a design is, and how it stands against its limits."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from fea.checks import SLENDERNESS
from trussopt.reading.display import DIGITS, GIVEN, figure, told_apart
from trussopt.reading.wording import Utilization, shortened
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import FEASIBLE_UP_TO, Check, shown_kind, shown_place
from trussopt.tasks.verdict import NO_FORCE
from trussopt.views.tables.sheet import Sheet, from_columns, highest_first
from trussopt.views.tables.summary import ALL_DIGITS, objective_unit

if TYPE_CHECKING:  # an analysis is shown without loading the optimisers
    from trussopt.tasks.result import ResultRecord

IDLE = "no force"


def failing(checks: Iterable[Check | None]) -> frozenset[int]:
    return frozenset(i for i, check in enumerate(checks) if check and not check.passed)


def strength_checks(analysis: AnalysisRecord) -> list[Check | None]:
    """Each group's highest but slenderness, which is a limit of its own."""
    return [
        max((check for check in checks if check.name != SLENDERNESS), key=lambda each: each.utilization, default=None)
        for checks in analysis.verdict.group_checks
    ]


def slenderness_text(ratio: float, limit: float) -> str | None:
    if not np.isfinite(limit):
        return None
    if ratio <= FEASIBLE_UP_TO * limit:
        return f"{figure(ratio, 3)}/{figure(limit, 3)}"
    return "/".join(map(str, told_apart(ratio, limit, passed=False)))


def groups(analysis: AnalysisRecord) -> Sheet:
    display, found, checks = analysis.model.display, analysis.groups, strength_checks(analysis)
    loaded = [check if check and check.utilization > NO_FORCE else None for check in checks]
    slender = [next((c for c in each if c.name == SLENDERNESS), None) for each in analysis.verdict.group_checks]
    columns: dict[str, list[Any]] = {
        "Group": [g.name for g in found],
        "Section": [g.section for g in found],
        **display.column("Area", "area", (g.area for g in found)),
        **display.column("Diameter", "section", (g.diameter for g in found)),
        **display.column("Wall", "section", (g.wall for g in found)),
        **display.column("Mass", "mass", (g.mass for g in found)),
        "Utilisation": [check and Utilization(check.utilization) for check in checks],
        "Governed by": [own.name if own else check and IDLE for check, own in zip(checks, loaded, strict=True)],
        "Member": [check and check.member for check in loaded],
        "Case": [check and check.case for check in loaded],
        "KL/r (/limit)": [check and slenderness_text(check.value or 0.0, check.limit) for check in slender],
    }
    used = [g.governing.utilization if g.governing else 0.0 for g in found]
    marked, spare = (
        failing(g.governing for g in found),
        ["Mass", "Member", *["Area"] * all(g.section for g in found), "Case"],
    )
    return from_columns("Groups", columns, failing=marked, leading=highest_first(used), spare=spare)


def limits(analysis: AnalysisRecord) -> Sheet:
    """All but those on the members' strength, and on joints."""
    display, rows = analysis.model.display, []
    checks = [*analysis.verdict.limit_checks, *[c for c in analysis.checks if c.name == SLENDERNESS][:1]]
    for check in checks:
        kind = shown_kind(check)
        value, bound = told_apart(display.of(check.value or 0.0, kind), display.of(check.limit, kind), check.passed)
        shown = None if check.value is None else value
        place = shown_place(check, display)
        rows.append((display.heading(check.name, kind), shown, bound, Utilization(check.utilization), place))
    leading = highest_first([check.utilization for check in checks])
    return Sheet("Limits", ("Limit", "Value", "Bound", "Utilisation", "Where"), rows, failing(checks), leading=leading)


def frequencies(analysis: AnalysisRecord) -> Sheet:
    bare = not analysis.model.brief.truss.masses.any()
    caption = "Of the bare members, with no added mass." * bare
    return Sheet("Frequencies", ("Mode", "Frequency (Hz)"), list(enumerate(analysis.frequencies, 1)), caption=caption)


def bill(analysis: AnalysisRecord) -> Sheet:
    display = analysis.model.display
    rows = [
        [
            line["section"] or display.text(line["area"], "area"),
            *map(line.get, ("form", "material", "count", "length", "mass")),
        ]
        for line in analysis.bill
    ]
    rows.append(["Total", None, None, *map(sum, list(zip(*rows, strict=True))[3:])])
    totals = display.heading("Length", "length"), display.heading("Mass", "mass")
    leading = highest_first([line["mass"] for line in analysis.bill] + [np.inf])
    return Sheet("Bill of materials", ("Section", "Form", "Material", "Count", *totals), rows, leading=leading)


def design(result: "ResultRecord") -> Sheet:
    """The variables that no table of groups shows."""
    if result.model is None:
        return Sheet("Design", ("Variable", "Value"), list(result.design.items()), digits=ALL_DIGITS)
    rows = [(shape.name, result.design[shape.name]) for shape in result.model.brief.shapes]
    return Sheet("Shape", ("Variable", result.model.display.heading("Value", "length")), rows, digits=GIVEN)


def tolerances(result: "ResultRecord") -> Sheet:
    with_units = dict(result.assessment.shown.sizes) if result.assessment else {}
    rows = [(name, with_units.get(name, "").lstrip("±") or size) for name, size in (result.tolerances or {}).items()]
    return Sheet("Tolerances found", ("On", "Either way"), rows, digits=GIVEN)


def constraints(result: "ResultRecord") -> Sheet:
    broken = frozenset(i for i, value in enumerate(result.constraints.values()) if value > 0)
    return Sheet("Constraints", ("Constraint", "Value (met when ≤ 0)"), list(result.constraints.items()), broken)


def stages(result: "ResultRecord") -> Sheet:
    found = result.stages if len(result.stages) > 1 else ()
    factor, name = objective_unit(result)
    rows = [(s.name, s.evaluations, s.reached and factor * s.reached, shortened(factor * s.gain, 4)) for s in found]
    headings = "Stage", "Evaluations", f"Best {name}", "Gained"
    return Sheet("Search", headings, rows, digits=DIGITS + 1 if result.model else ALL_DIGITS)
