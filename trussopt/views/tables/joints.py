"""The joint schedule, and its working."""

from dataclasses import replace
from typing import Any

from fea.joints import RESISTANCE
from trussopt.reading.wording import Utilization, few
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.details import JointSummary
from trussopt.views.tables.results import failing
from trussopt.views.tables.sheet import Sheet, from_columns, highest_first
from trussopt.views.tables.working import working


def schedule(analysis: AnalysisRecord) -> Sheet:
    joints, display = analysis.joints, analysis.model.display
    worst = [joint.checks[0] if joint.checks else None for joint in joints]
    least = 1e-9 * analysis.model.brief.truss.lengths.max()
    columns: dict[str, list[Any]] = {
        "Node": [joint.node for joint in joints],
        "Type": [joint.kind or "NOT CHECKED" for joint in joints],
        "Chord": [joint.chord for joint in joints],
        "Braces": [", ".join(joint.braces) for joint in joints],
        "On top": [joint.upper for joint in joints],
        **display.column("Gap", "section", (joint.gap for joint in joints)),
        **display.column("e", "section", ((e := joint.eccentricity) and e * (abs(e) > least) for joint in joints)),
        "Utilisation": [check and Utilization(check.utilization) for check in worst],
        "Governed by": [check.name if check else joint.unchecked for joint, check in zip(joints, worst, strict=True)],
        "Case": [check and check.case for check in worst],
    }
    leading = highest_first([check.utilization if check else 1.0 for check in worst])
    caption = "A negative gap is an overlap. A positive e puts the braces' meeting point beyond the chord's axis."
    return from_columns(
        "Joints",
        columns,
        caption,
        failing=failing(worst),
        leading=leading,
        digits=3,
        spare=("On top", "Chord", "Braces", "e"),
    )


def assumptions(analysis: AnalysisRecord) -> list[str]:
    nodes: dict[str, dict[str, None]] = {}
    for joint in analysis.joints:
        for words in (*joint.assumed, *([f"NOT CHECKED: {joint.unchecked}"] if joint.unchecked else [])):
            nodes.setdefault(words, {})[joint.node] = None
    return [f"At {few([*own], 30)}: {words}." for words, own in nodes.items()]


def workings(analysis: AnalysisRecord, most: int) -> list[list[Sheet]]:
    """Of joints with the same groups of members, the highest; and of those, the `most` highest."""
    brief, found = analysis.model.brief, dict[object, JointSummary]()
    group = dict(zip(brief.member_labels, brief.group_of.tolist(), strict=True))
    checked = (each for each in analysis.joints if each.checks)
    for joint in sorted(checked, key=lambda each: -each.checks[0].utilization):
        found.setdefault((joint.kind, group[joint.chord or ""], *sorted(group[brace] for brace in joint.braces)), joint)

    def named(member: str) -> str:
        own = analysis.groups[group[member]]
        return f"{member} ({own.section or analysis.model.display.text(own.area, 'area')})"

    def sheets(joint: JointSummary) -> list[Sheet]:
        checks = dict.fromkeys([joint.checks[0], next(check for check in joint.checks if check.name == RESISTANCE)])
        caption = f"Type {joint.kind}. Chord {named(joint.chord or '')}; braces {', '.join(map(named, joint.braces))}."
        return [replace(working(check, analysis.model.display), caption=caption) for check in checks]

    return [sheets(joint) for joint in [*found.values()][:most]]
