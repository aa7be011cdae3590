"""Results case by case, and their envelopes."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fea.arrays import Floats
from trussopt.reading.display import told_apart
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.tasks.extremes import envelope
from trussopt.tasks.verdict import NO_FORCE
from trussopt.views.tables.sheet import LazyRows, Sheet, from_columns, highest_first

MANY = 12  # cases; more are read as envelopes


def without_noise(values: Floats, scale: float | None = None) -> Floats:
    """Zero in place of what is only rounding, against `scale` or else the largest value."""
    least = NO_FORCE * (np.abs(values).max(initial=0.0) if scale is None else scale)
    return np.where(np.abs(values) > least, values, 0.0)


def enveloped(analysis: AnalysisRecord) -> bool:
    brief = analysis.model.brief
    return len(brief.case_names) > MANY or bool(brief.columns.vehicles)


def governing(analysis: AnalysisRecord) -> list[int]:
    """The cases in which some check is highest, from the highest down."""
    index = {name: c for c, name in enumerate(analysis.model.brief.case_names)}
    return list(dict.fromkeys(index[check.case] for check in analysis.checks if check.case and check.utilization))


def largest(analysis: AnalysisRecord) -> Sheet:
    brief, display, names = analysis.model.brief, analysis.model.display, analysis.model.brief.case_names
    forces = without_noise(analysis.solution.statics.forces * (brief.columns.owners >= 0))
    own = [brief.columns.of(np.array([c])) for c in range(len(names))]
    moved = np.linalg.norm(analysis.shown[0].displacements, axis=1).max(axis=0).tolist()
    pulls, pushes = (
        [max(float(each[c].max()), 0.0) for c in own] for each in (forces.max(axis=0), -forces.min(axis=0))
    )
    buckling, stability = {name: found[0] for name, found in analysis.buckling.items()}, analysis.stability
    columns: dict[str, list[Any]] = {
        "Case": list(names),
        **display.column("Displacement", "displacement", moved),
        **display.column("Tension", "force", pulls),
        **display.column("Compression", "force", pushes),
        "Buckling factor": [_factor(analysis, "global buckling", buckling, name) for name in names],
        "Stability factor": [_factor(analysis, "stability", stability, name) for name in names],
    }
    weakest = [min((f or 0.0, names.index(n)) for n, f in each.items())[1] for each in (buckling, stability) if each]
    extremes = [int(np.argmax(each)) for each in (moved, pulls, pushes) if each]
    leading = list(dict.fromkeys([*weakest, *extremes, *governing(analysis)]))
    return from_columns("Largest in each case", columns, leading=leading)


def _factor(analysis: AnalysisRecord, limit: str, factors: Mapping[str, float | None], case: str) -> float | str | None:
    if not (factor := factors.get(case)):
        return "no convergence" if case in factors else None
    least = next((check.limit for check in analysis.verdict.limit_checks if check.name == limit), 1.0)
    return told_apart(factor, least, factor * FEASIBLE_UP_TO >= least)[0]


def _force_scales(analysis: AnalysisRecord) -> Floats:
    statics = analysis.shown[0]
    # Rounded coordinates leave reactions of a millionth where symmetry would leave none.
    return 1e3 * np.maximum(np.abs(statics.applied).max(axis=(0, 1)), np.abs(statics.forces).max(axis=0))


def reactions(analysis: AnalysisRecord) -> Sheet:
    brief, display, nodes = analysis.model.brief, analysis.model.display, analysis.supported
    found, scales = analysis.shown[0].reactions[nodes], _force_scales(analysis)

    def row(i: int) -> tuple[Any, ...]:
        c, k = divmod(i, len(nodes))
        values = display.of(without_noise(found[k, :, c], scales[c]), "force")
        return brief.case_names[c], brief.truss.label(nodes[k]), *values.tolist()

    headings = "Case", "Node", *(display.heading(f"R{axis}", "force") for axis in "xyz"[: brief.truss.dimension])
    caption = "A reaction is the force of the support on the structure."
    if brief.columns.vehicles:
        caption += " THESE ARE FOR ONE PLACE OF THE VEHICLE: design the supports from the envelope of reactions."
    leading: dict[int, None] = {}
    if len(strength := brief.columns.named(brief.strength_cases)):
        for pick in np.argmax, np.argmin:
            rows = strength[pick(found[:, :, strength], axis=2)] * len(nodes) + np.arange(len(nodes))[:, None]
            leading |= dict.fromkeys(rows[np.abs(found).max(axis=2) > analysis.verdict.noise].tolist())
    return Sheet(
        "Reactions", headings, LazyRows(len(brief.case_names) * len(nodes), row), caption=caption, leading=[*leading]
    )


def balance(analysis: AnalysisRecord) -> Sheet:
    statics, display, scales, rows = analysis.shown[0], analysis.model.display, _force_scales(analysis), []
    sums = np.concatenate([statics.applied.sum(axis=0), statics.reactions[analysis.supported].sum(axis=0)])
    for c, name in enumerate(analysis.model.brief.case_names):
        rows.append((name, *display.of(without_noise(sums[:, c], scales[c]), "force").tolist()))
    axes = "xyz"[: len(sums) // 2]
    headings = "Case", *(display.heading(f"Σ{kind}{axis}", "force") for kind in "FR" for axis in axes)
    caption = "The loads F, with any self-weight, and the reactions R cancel."
    return Sheet("Balance", headings, rows, caption=caption, leading=governing(analysis))


def force_envelope(analysis: AnalysisRecord, by_group: bool) -> Sheet:
    """For each member; or for each group, with the members that give its extremes."""
    brief, forces = analysis.model.brief, analysis.verdict.forces
    highs, lows = forces.max(axis=1), forces.min(axis=1)
    labels, members = list(brief.member_labels), [np.arange(len(forces))] * 2
    if by_group:
        labels, starts = (
            [g.name for g in brief.groups],
            np.searchsorted(np.sort(brief.group_of), range(len(brief.groups))),
        )
        members = [np.lexsort((each, brief.group_of))[starts] for each in (-highs, lows)]
    sides = [_extremes(analysis, analysis.unenveloped.forces[each]) for each in members]

    def row(i: int) -> tuple[Any, ...]:
        return labels[i], *_cells(analysis, sides[0][i], "max"), *_cells(analysis, sides[1][i], "min")

    leading = highest_first(np.maximum(highs[members[0]], -lows[members[1]]).tolist())
    headings = "Group" if by_group else "Member", *_headings(analysis)
    caption = "Over the strength cases; tension is positive."
    caption += " A vehicle's place is that of its first axle, along its path." * bool(brief.columns.vehicles)
    return Sheet("Envelope of forces", headings, LazyRows(len(labels), row), caption=caption, leading=leading)


def reaction_envelope(analysis: AnalysisRecord) -> Sheet:
    truss, found = analysis.model.brief.truss, analysis.unenveloped.reactions[analysis.supported]
    places = [(truss.label(node), axis) for node in analysis.supported for axis in "xyz"[: truss.dimension]]
    rows, ranges = [], []
    for place, each in zip(places, _extremes(analysis, found.reshape(len(places), -1)), strict=True):
        if max(each["max"], -each["min"]) > analysis.verdict.noise:
            rows.append((*place, *_cells(analysis, each, "max"), *_cells(analysis, each, "min")))
            ranges.append((each["max"], -each["min"]))
    # An uplift or a thrust may be far smaller than the bearing forces, and still decide a foundation.
    ends: dict[tuple[str, int], int] = {}
    for side in 0, 1:
        for i in highest_first([each[side] for each in ranges]):
            ends.setdefault((rows[i][1], side), i)
    leading = list(dict.fromkeys([*ends.values(), *highest_first([max(each) for each in ranges])]))
    headings = "Node", "Along", *_headings(analysis)
    return Sheet("Envelope of reactions", headings, rows, caption="Over the strength cases.", leading=leading)


def _extremes(analysis: AnalysisRecord, values: Floats) -> list[Mapping[str, Any]]:
    brief = analysis.model.brief
    return list(envelope(brief, map(str, range(len(values))), values, brief.strength_cases).values())


def _headings(analysis: AnalysisRecord) -> list[str]:
    display = analysis.model.display
    vehicle = [display.heading("Vehicle", "length")] * bool(analysis.model.brief.columns.vehicles)
    return [each for side in ("Greatest", "Least") for each in (display.heading(side, "force"), "Case", *vehicle)]


def _cells(analysis: AnalysisRecord, extremes: Mapping[str, Any], side: str) -> Iterator[Any]:
    real = abs(extremes[side]) > analysis.verdict.noise
    yield analysis.model.display.of(extremes[side], "force") if real else 0.0
    yield extremes[f"{side}_case"] if real else None
    if analysis.model.brief.columns.vehicles:
        travel = real and extremes[f"{side}_travel"]
        yield f"{extremes[f'{side}_position']:.4g} {travel}" if travel else None
