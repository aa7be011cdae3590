"""An analysis as tables of numbers at full precision, for spreadsheets."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from trussopt._version import __version__
from trussopt.exchange.spreadsheets import CELL_LENGTH, Tab, write_csv
from trussopt.reading.display import Display
from trussopt.tasks.analysis import RESULT_FORMAT, AnalysisRecord
from trussopt.tasks.cutting import cutting_list
from trussopt.tasks.shop_notes import shop_notes


def export(analysis: AnalysisRecord, path: Path) -> None:
    write_csv(result_tabs(analysis), path)


def result_tabs(analysis: AnalysisRecord) -> list[Tab]:
    tabs = [each(analysis) for each in (_summary, _members, _nodes, _reactions, _checks, _bill)]
    more = {
        _envelopes: analysis.model.brief.columns.vehicles,
        _moments: analysis.model.brief.spans,
        _joints: analysis.joints,
    }
    return tabs + [each(analysis) for each, wanted in more.items() if wanted] + _for_the_shop(analysis)


def _headings(analysis: AnalysisRecord, names: str, **kinds: str) -> list[str]:
    """`kinds` lists the headings of each kind of quantity."""
    kind_of = {name: kind for kind, listed in kinds.items() for name in listed.split()}
    units = analysis.model.units
    return [f"{name} [{units.name(kind_of[name])}]" if name in kind_of else name for name in names.split()]


def _components(analysis: AnalysisRecord, prefix: str) -> str:
    return " ".join(prefix + axis for axis in "xyz"[: analysis.model.brief.truss.dimension])


def _summary(analysis: AnalysisRecord) -> Tab:
    model = analysis.model
    rows = [
        ("format", RESULT_FORMAT, None),
        ("title", model.title, None),
        ("verdict", analysis.headline, None),
        ("checks", analysis.checks_made, None),
        ("not checked", ", ".join(analysis.not_checked), None),
        ("max_utilization", analysis.max_utilization, None),
        *((name, getattr(analysis, name), model.units.name(name)) for name in ("mass", "weight", "deflection")),
        *((f"frequency {n}", frequency, "Hz") for n, frequency in enumerate(analysis.frequencies, 1)),
        *(("warning", warning, None) for warning in analysis.warnings),
        *(("note", note, None) for note in analysis.notes),
        ("signs", "Tension is positive. A reaction is the force of the support on the structure.", None),
        ("version", f"trussopt {__version__}", None),
        ("model hash", model.digest, None),
    ]
    return Tab("summary", ("name", "value", "unit"), rows, len(rows), (20, 90, 10))


def _members(analysis: AnalysisRecord) -> Tab:
    brief, truss = analysis.model.brief, analysis.model.brief.truss
    groups = [brief.groups[g] for g in brief.group_of.tolist()]
    checked = {group.name for group in analysis.groups if group.governing}
    used = analysis.utilizations.array.tolist()
    fixed = (
        brief.member_labels,
        *([truss.labels[node] for node in end] for end in truss.members.T.tolist()),
        [group.name for group in groups],
        [group.section.names[0] if group.section else None for group in groups],
        analysis.areas.array.tolist(),
        truss.lengths.tolist(),
        [each if group.name in checked else None for each, group in zip(used, groups, strict=True)],
    )

    def rows() -> Iterator[tuple[Any, ...]]:
        for name, case in analysis.cases.items():
            results = (case.forces.array + 0.0).tolist(), (case.stresses.array + 0.0).tolist()
            yield from zip([name] * len(groups), *fixed, *results, strict=True)
        if not analysis.cases:
            yield from ((None, *row, None, None) for row in zip(*fixed, strict=True))

    names = "case member start end group section area length max_utilization force stress"
    headings = _headings(analysis, names, area="area", length="length", force="force", stress="stress")
    return Tab("members", headings, rows(), len(groups) * max(len(analysis.cases), 1))


def _nodes(analysis: AnalysisRecord) -> Tab:
    truss = analysis.model.brief.truss
    motions = {name: case.displacements.array for name, case in analysis.cases.items()}

    def rows() -> Iterator[tuple[Any, ...]]:
        for name in motions or [None]:
            moved = (
                (motions[name] + 0.0).tolist() if name is not None else [[None] * truss.dimension] * len(truss.labels)
            )
            for label, point, motion in zip(truss.labels, truss.coordinates.tolist(), moved, strict=True):
                yield name, label, *point, *motion

    lengths = f"{_components(analysis, '')} {_components(analysis, 'u')}"
    headings = _headings(analysis, f"case node {lengths}", length=lengths)
    return Tab("nodes", headings, rows(), len(truss.labels) * max(len(motions), 1))


def _reactions(analysis: AnalysisRecord) -> Tab:
    cases, forces = analysis.cases, _components(analysis, "R")
    rows = ((name, node, *force) for name, case in cases.items() for node, force in case.reactions.to_dict().items())
    count = sum(len(case.reactions) for case in cases.values())
    return Tab("reactions", _headings(analysis, f"case node {forces}", force=forces), rows, count)


def _checks(analysis: AnalysisRecord) -> Tab:
    rows = [
        (
            *(c.name, c.group, c.member, c.node, c.direction, c.case),
            *(float(v) if v is not None and math.isfinite(v) else None for v in (c.value, c.limit)),
            *(analysis.model.units.name(c.dimension) or None, c.utilization, "yes" if c.passed else "NO"),
            ", ".join(filter(None, (c.edition, c.clause))) or None,
        )
        for c in analysis.checks
    ]
    names = "check group member node direction case value limit unit utilization met clause"
    return Tab("checks", names.split(), rows, len(rows), (28, *[12] * 10, 36))


def _envelopes(analysis: AnalysisRecord) -> Tab:
    keys = [side + key for side in ("max", "min") for key in ("", "_case", "_position", "_travel")]
    units, rows = analysis.model.units, []
    for kind, found in analysis.envelopes.items():
        unit = units.length if kind == "displacements" else units.force
        for label, extremes in found.items():
            values: list[Any] = [dict(extremes)[key] for key in keys]
            along = [(None, *values)] if kind == "forces" else zip("xyz", *values, strict=False)
            rows += [(kind, label, axis, unit, *cells) for axis, *cells in along]
    headings = _headings(analysis, " ".join(["result of direction unit", *keys]), length="max_position min_position")
    return Tab("envelopes", headings, rows, len(rows))


def _moments(analysis: AnalysisRecord) -> Tab:
    rows = [(name, *each) for name, case in analysis.cases.items() for each in case.moments.to_dict().items()]
    return Tab("moments", _headings(analysis, "case member moment", moment="moment"), rows, len(rows))


def _joints(analysis: AnalysisRecord) -> Tab:
    rows = [
        (
            *(j.node, j.kind, j.chord, ", ".join(j.braces), j.upper, j.gap, j.eccentricity),
            *((j.checks[0].name, j.checks[0].utilization) if j.checks else (None, None)),
            *("; ".join(j.assumed), j.unchecked),
        )
        for j in analysis.joints
    ]
    names = "node kind chord braces upper gap eccentricity check utilization assumed unchecked"
    return Tab("joints", _headings(analysis, names, length="gap eccentricity"), rows, len(rows))


def _bill(analysis: AnalysisRecord) -> Tab:
    names = "section form material area count length mass"
    rows = [list(line.values()) for line in analysis.bill]
    return Tab("bill", _headings(analysis, names, area="area", length="length", mass="mass"), rows, len(rows))


def _for_the_shop(analysis: AnalysisRecord) -> list[Tab]:
    """In the units in which steel is ordered."""
    found, shop = cutting_list(analysis), Display(analysis.model.units)
    rows = [
        (
            *(cut.mark, *(dict(cut.section.line)[key] for key in ("section", "form", "material"))),
            shop.of(cut.section.line["area"], "area"),
            *(cut.length, "none", len(cut.pieces), cut.mass, found.members(cut, CELL_LENGTH - 100)),
        )
        for cut in found.cuts
    ]
    headings = _headings(analysis, "mark section form material count mass members", mass="mass")
    headings[4:4] = f"area [{shop.name('area')}]", f"node-to-node length [{found.unit}]", "allowance for joints"
    notes = [[each] for each in shop_notes(analysis, 100_000)]
    cuts = Tab("cutting list", headings, rows, len(rows), (8, 22, 14, 12, 14, 26, 20, 8, 12, 60))
    return [cuts, *[Tab("shop notes", ["note"], notes, len(notes), (160,))] * bool(notes)]
