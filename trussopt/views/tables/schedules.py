"""The member schedule."""

from typing import Any

import numpy as np

from trussopt.reading.wording import Utilization
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.views.tables.cases import without_noise
from trussopt.views.tables.results import IDLE, slenderness_text, strength_checks
from trussopt.views.tables.sheet import Sheet, from_columns


def checked_members(analysis: AnalysisRecord) -> np.ndarray:
    """Whether each member has a utilisation, which may be zero."""
    checked = np.array([check is not None for check in strength_checks(analysis)])[analysis.model.brief.group_of]
    return checked | (analysis.verdict.strength_utilizations > 0)


def schedule(analysis: AnalysisRecord, most: int) -> Sheet:
    """With more than `most` members, only the most heavily used."""
    brief, display, verdict = analysis.model.brief, analysis.model.display, analysis.verdict
    truss, used, forces = brief.truss, verdict.strength_utilizations, without_noise(verdict.forces)
    order = np.lexsort((-np.abs(forces).max(axis=1) / analysis.areas.array, -used))[:most]
    shown, (names, cases), checked = np.sort(order), verdict.governing, checked_members(analysis)
    groups = [analysis.groups[g] for g in brief.group_of[shown]]
    columns: dict[str, list[Any]] = {
        "Member": [brief.member_labels[i] for i in shown],
        "From": [truss.label(node) for node in truss.members[shown, 0]],
        "To": [truss.label(node) for node in truss.members[shown, 1]],
        "Group": [group.name for group in groups],
        "Section": [group.section for group in groups],
        **display.column("Area", "area", (None if group.section else group.area for group in groups)),
        **display.column("Length", "length", truss.lengths[shown].tolist()),
    }
    captions = []
    if brief.loads.count:
        captions.append("Forces are the largest over the cases in which members are checked.")
        for name, sense in ("Tension", 1), ("Compression", -1):
            columns |= display.column(name, "force", (sense * forces[shown]).max(axis=1).clip(0).tolist())
    if diagrams := verdict.details.scene.diagrams:
        moments, places = np.hypot(*(each.peak for each in diagrams)).max(axis=(1, 2)), brief.bent_places[shown]
        columns |= display.column("Moment", "moment", (float(moments[i]) if i >= 0 else None for i in places))
    columns["Utilisation"] = [Utilization(used[i]) if checked[i] else None for i in shown]
    columns["Governed by"] = [names[i] or IDLE if checked[i] else None for i in shown]
    columns["Case"] = [cases[i] for i in shown]
    if slenderness := verdict.slenderness:
        columns["KL/r (/limit)"] = [slenderness_text(slenderness[0][i], slenderness[1][i]) for i in shown]
    if len(shown) < len(used):
        failing = np.count_nonzero(used > FEASIBLE_UP_TO)
        captions.append(
            f"Only the {most:,} most heavily used of {len(used):,} members are listed; {failing:,} fail in all."
        )
    marked = frozenset(np.flatnonzero(used[shown] > FEASIBLE_UP_TO).tolist())
    # Each group's highest member comes before any group's second.
    firsts = np.sort(np.unique(brief.group_of[order], return_index=True)[1])
    leading = np.searchsorted(shown, np.r_[order[firsts], np.delete(order, firsts)])
    return from_columns(
        "Member schedule", columns, " ".join(captions), failing=marked, leading=np.ravel(leading).tolist()
    )
