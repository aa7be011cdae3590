"""What the checks take for granted, and a drawing of centre lines does not show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from designs.sizing.groups import Group
from fea.sections import Family
from trussopt.reading.display import Display
from trussopt.reading.wording import few
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.details import JointSummary

OFFSETS = (
    "Centre lines are drawn meeting at the nodes, BUT THE JOINTS WERE CHECKED AS FOLLOWS. The gap or overlap is along "
    "the chord's face, and a positive e puts the braces' meeting point beyond the chord's axis."
)


def shop_notes(analysis: AnalysisRecord, most: int) -> list[str]:
    """With at most so many kinds of joint and of end, and four times as many names in a list."""
    brief, display = analysis.model.brief, analysis.model.display
    plane = brief.truss.dimension == 2 or bool(len(brief.braced))
    ends = ((words, group.name) for group in brief.groups for words in _of_group(group, display, plane))
    notes = [_restraint(analysis, 4 * most)] * plane + _alike(ends, most, "the report's inputs")
    pulled = np.flatnonzero(brief.loads.pretensions.any(axis=1))
    if len(pulled):
        notes.append(
            f"Pretension as the model gives it: members {few([brief.member_labels[m] for m in pulled], 4 * most)}."
        )
    least = 1e-6 * brief.truss.lengths.max()
    fitted = [each for each in analysis.joints if abs(each.eccentricity or 0.0) > least or each.upper]
    joints = ((_of_joint(each, display, least), _place(analysis, each)) for each in fitted)
    return notes + [OFFSETS] * bool(fitted) + _alike(joints, most, "the report's table of joints")


def _alike(pairs: Iterable[tuple[str, str]], most: int, rest: str) -> list[str]:
    places = defaultdict(list)
    for words, place in pairs:
        places[words].append(place)
    lines = [f"{few(own, 4 * most)}: {words}." for words, own in places.items()]
    return lines[:most] + [f"For {len(lines) - most:,} more, see {rest}."] * (len(lines) > most)


def _restraint(analysis: AnalysisRecord, most: int) -> str:
    if braced := analysis.model.file.braced:
        return f"Hold the truss out of its plane at the supports and at nodes {few(braced, most)}."
    longer = [f"{g.name} ({g.strength.k_minor:g})" for g in analysis.model.brief.groups if g.strength.k_minor > 1]
    but = f", or for these groups at least once in so many members: {few(longer, most)}" * bool(longer)
    return f"Hold the truss out of its plane at every node{but}."


def _of_group(group: Group, display: Display, plane: bool) -> Iterator[str]:
    given, shape = group.strength, group.section.sections.take(0) if group.section else None
    if (
        shape
        and plane
        and (shape.family in (Family.I, Family.TEE) or (shape.family == Family.BOX and shape.depth != shape.width))
    ):
        yield "the section's depth lies in the plane of the truss"
    if shape and shape.family == Family.DOUBLE_ANGLE:
        spaced = np.isfinite(given.connector_spacing)
        joined = f"at most {display.text(given.connector_spacing, 'section')} apart" if spaced else "at the nodes"
        yield f"each piece is two angles back to back, joined {joined}"
    if given.bolts and np.isfinite(given.hole):
        yield f"{given.bolts} or more bolts in line at each end, in holes of {display.text(given.hole, 'section')}"
    if np.isfinite(given.connection_length):
        yield f"connections at least {display.text(given.connection_length, 'section')} long"
    if group.crossing:
        yield "joined where they cross"


def _of_joint(joint: JointSummary, display: Display, least: float) -> str:
    gap, e = joint.gap or 0.0, joint.eccentricity or 0.0
    fit = f"{'overlap' if gap < 0 else 'gap'} {display.text(abs(gap), 'section', 3)}"
    return f"{fit}, e {display.text(e * (abs(e) > least), 'section', 3)}"


def _place(analysis: AnalysisRecord, joint: JointSummary) -> str:
    """A node in space may have braces on several faces."""
    braces = [f"braces {' and '.join(joint.braces)}"] * (analysis.model.brief.truss.dimension == 3)
    details = ", ".join(braces + [f"{joint.upper} on top"] * bool(joint.upper))
    return f"{joint.node} ({details})" if details else joint.node
