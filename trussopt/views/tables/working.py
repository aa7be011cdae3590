"""Checks, step by step."""

import math
from typing import Any

from fea.checks import SLENDERNESS
from trussopt.reading.display import Display, told_apart
from trussopt.reading.wording import Utilization
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import Check
from trussopt.tasks.verdict import NO_FORCE
from trussopt.views.tables.results import strength_checks
from trussopt.views.tables.sheet import Sheet

SLIGHT = 0.05  # a utilisation that is worked out only if it governs


def of_groups(analysis: AnalysisRecord, most: int) -> list[list[Sheet]]:
    """For the `most` highest groups, highest first: the check that governs strength, the highest of buckling, and
    slenderness where that is higher than both."""
    found = []
    for group, own, checks in zip(
        analysis.groups, strength_checks(analysis), analysis.verdict.group_checks, strict=True
    ):
        struts = [check for check in checks if check.name.endswith("buckling") and check.dimension == "force"]
        chosen = own, max(struts, key=lambda check: check.utilization, default=None)
        loaded = [check for check in chosen if check and (check.utilization > SLIGHT or check is group.governing)]
        if group.governing and group.governing.utilization > NO_FORCE:
            found.append(list(dict.fromkeys([group.governing, *loaded])))
    found.sort(key=lambda checks: -checks[0].utilization)
    sections = {group.name: group.section for group in analysis.groups}
    return [[working(c, analysis.model.display, sections[c.group or ""]) for c in checks] for checks in found[:most]]


def working(check: Check, display: Display, section: str | None = None) -> Sheet:
    """Lengths are in the unit of the section's dimensions, so that each line follows from those above."""
    rows: list[list[Any]] = []
    seen, scales = set(), {"": 1.0}  # what is far below the largest of its dimension is rounding
    for step in (step for step in check.steps if step.dimension and abs(step.value) < math.inf):
        scales[step.dimension] = max(scales.get(step.dimension, 0.0), abs(step.value))
    for step in check.steps:
        kind = "section" if step.dimension == "length" else step.dimension
        value = display.of(step.value, kind) if abs(step.value) > NO_FORCE * scales.get(step.dimension, 0.0) else 0.0
        if step.formula or (step.symbol, value) not in seen:
            rows.append([step.symbol, str(step.formula), value, display.name(kind)])
        seen.add((step.symbol, value))
    formulas = [row[1] for row in rows if row[0] == "utilisation"]
    rows = [row for row in rows if row[0] != "utilisation"]
    if check.dimension == "force":
        vehicle = f", vehicle {check.travel} at {display.text(check.position or 0, 'length')}" * bool(check.travel)
        force, rows[-1][2] = told_apart(display.of(check.value or 0.0, "force"), rows[-1][2], check.passed)
        rows.append(["force", f"in case {check.case}{vehicle}", force, display.name("force")])
        formulas.append("force / capacity")
    elif check.name == SLENDERNESS:
        rows[-2][2], rows[-1][2] = told_apart(rows[-2][2], rows[-1][2], check.passed)
    elif check.case:
        formulas.append(f"in case {check.case}")
    rows.append(["utilisation", ", ".join(filter(None, formulas)), Utilization(check.utilization), ""])
    where = [f"Group {check.group}" if check.group else f"Node {check.node}", section]
    where.append(check.member and f"member {check.member}")
    source = f" ({check.edition}, {check.clause})" if check.clause else ""
    marked = frozenset() if check.passed else frozenset({len(rows) - 1})
    title = f"{', '.join(filter(None, where))}: {check.name}{source}"
    return Sheet(title, ("Quantity", "From", "Value", "Unit"), rows, marked, worked=True)
