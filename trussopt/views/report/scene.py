"""The data that the viewer draws. Vectors have three components, and lists of them are flat."""

from typing import Any

import numpy as np

from fea.arrays import Floats, spatial
from trussopt.reading.display import rounded_down
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.views.plots.view import projection, round_number
from trussopt.views.tables.cases import without_noise
from trussopt.views.tables.schedules import checked_members

MOST_MEMBERS = 200_000
MOST_NUMBERS = 1_500_000  # over all the cases; about 12 MB of page
MOST_MODES = 20
KINDS = "length", "displacement", "force", "stress"
MOTION = 0.07  # of the extent, as first drawn


def scene(analysis: AnalysisRecord) -> dict[str, Any]:
    brief, display, truss = analysis.model.brief, analysis.model.display, analysis.model.brief.truss
    extent, cases = float(np.ptp(truss.coordinates, axis=0).max()), _cases(analysis)
    views = [_envelope(analysis), *(_case(analysis, c, extent) for c in sorted(cases)), *_modes(analysis, extent)]
    held = (truss.freedoms.equations < 0).sum(axis=1)
    held[brief.braced] = 0
    return {
        "dimension": truss.dimension,
        "units": {kind: display.name(kind) for kind in KINDS},
        "factors": {kind: display.of(1.0, kind) for kind in KINDS},
        "basis": spatial(projection(truss.coordinates).T).tolist(),
        "nodes": list(truss.labels),
        "coordinates": spatial(truss.coordinates).ravel().tolist(),
        "members": list(brief.member_labels),
        "ends": truss.members.ravel().tolist(),
        "groupOf": brief.group_of.tolist(),
        "groups": [
            {"name": g.name, "area": g.area, "size": g.section or display.text(g.area, "area")} for g in analysis.groups
        ],
        "pins": np.flatnonzero(held == truss.dimension).tolist(),
        "rollers": np.flatnonzero((held > 0) & (held < truss.dimension)).tolist(),
        "springs": np.flatnonzero(truss.springs.any(axis=1)).tolist(),
        "views": views,
        "first": 1 + sorted(cases).index(cases[0]) if cases else min(1, len(views) - 1),
    }


def _cases(analysis: AnalysisRecord) -> list[int]:
    """As many as fit: those that govern a check, then others that carry limits, then the rest."""
    brief = analysis.model.brief
    index = {name: c for c, name in enumerate(brief.case_names)}
    governing = [index[check.case] for check in analysis.checks if check.case]
    order = dict.fromkeys(
        [*governing, *brief.columns.named(np.r_[brief.strength_cases, brief.service_cases]).tolist(), *index.values()]
    )
    return list(order)[: max(MOST_NUMBERS // (2 * len(brief.group_of) + 6 * len(brief.truss.coordinates)), 1)]


def _envelope(analysis: AnalysisRecord) -> dict[str, Any]:
    if not analysis.verdict.strength_checked:
        return {"kind": "rest", "name": "Undeformed"}
    used = _utilizations(analysis, analysis.verdict.strength_utilizations)
    return {"kind": "rest", "name": "Undeformed, highest utilisation of all cases", "utilizations": used}


def _case(analysis: AnalysisRecord, c: int, extent: float) -> dict[str, Any]:
    brief, (statics, loads) = analysis.model.brief, analysis.shown
    largest = float(np.linalg.norm(statics.displacements[:, :, c], axis=1).max())
    view = {
        "kind": "case",
        "name": brief.case_names[c],
        "note": f"largest displacement {analysis.model.display.text(largest, 'displacement')}",
        "scale": round_number(MOTION * extent / largest) if largest > 1e-14 * extent else 1.0,
        "motion": _short(spatial(statics.displacements[:, :, c])),
        "loads": _short(spatial(loads[:, :, c])),
        "forces": _short(statics.forces[:, c]),
    }
    if analysis.verdict.strength_checked and c in brief.strength_cases:
        view["utilizations"] = _utilizations(analysis, analysis.case_utilizations(c))
    return view


def _modes(analysis: AnalysisRecord, extent: float) -> list[dict[str, Any]]:
    vibration = list(enumerate(zip(analysis.frequencies, analysis.modes, strict=True), 1))
    buckling = sorted(analysis.buckling.items(), key=lambda item: item[1][0])
    shapes = [(f"Mode {i}, {frequency:.4g} Hz", shape) for i, (frequency, shape) in vibration[:MOST_MODES]]
    shapes += [
        (f"Buckling in {name}, factor {rounded_down(factor):g}", shape)
        for name, (factor, shape) in buckling[:MOST_MODES]
    ]
    scale = round_number(MOTION * extent)
    return [
        {"kind": "mode", "name": name, "scale": scale, "motion": _short(spatial(shape.array))} for name, shape in shapes
    ]


def _utilizations(analysis: AnalysisRecord, used: Floats) -> list[float | None]:
    """Rounded, but never across the limit."""
    rounded = np.where(used > FEASIBLE_UP_TO, np.maximum(used.round(6), 1.000001), np.minimum(used.round(6), 1.0))
    checked = checked_members(analysis).tolist()
    return [value + 0.0 if applies else None for value, applies in zip(rounded.tolist(), checked, strict=True)]


def _short(values: Floats) -> list[float]:
    return [float(f"{value:.6g}") or 0 for value in without_noise(values).ravel().tolist()]
