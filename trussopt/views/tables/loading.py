"""A model's load cases as tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from trussopt.model.record import ModelRecord
from trussopt.reading.wording import text
from trussopt.views.tables.sheet import LazyRows, Sheet


def loading_sheets(model: ModelRecord, governing: Sequence[int]) -> list[Sheet]:
    """The `governing` cases lead, and then those that they are made of."""
    parts = np.flatnonzero(model.brief.combinations[:, list(governing)].any(axis=1)).tolist()
    leading = list(dict.fromkeys([*governing, *parts]))
    others = (each(model) for each in (between_nodes, strains, settlements, pretensions, vehicles))
    return [replace(cases(model), leading=leading), loads(model, leading), *others]


def cases(model: ModelRecord) -> Sheet:
    given, rows = model.brief.loads, list[tuple[str, ...]]()
    for c, (name, case) in enumerate(model.file.cases.items()):
        vector = ", ".join(map(text, case.acceleration or ()))
        parts = {
            "nodal loads": given.forces[:, :, c].any(),
            "loads between nodes": case.line_loads is not None or case.point_loads is not None,
            "self-weight": case.self_weight,
            f"an acceleration of ({vector}) {model.units.length}/s²": vector,
            "pretensions": given.pretensions[:, c].any(),
            "a moving load": case.moving,
            "temperature changes": given.strains[:, c].any(),
            "settlements": given.settlements[:, :, c].any(),
        }
        rows.append((name, ", ".join(part for part, present in parts.items() if present) or "nothing"))
    for name, terms in model.file.combinations.items():
        rows.append((name, _sum(terms)))
    brief = model.brief
    moved = [each.quantity.cases for each in brief.limits if each.quantity.subject == "displacements"]
    uses = {"strength": [brief.strength_cases] * bool(brief.rules), "deflection": moved}
    named = {use: {name for each in columns for name in brief.names(each)} for use, columns in uses.items()}
    rows = [(*row, ", ".join(use for use, names in named.items() if row[0] in names)) for row in rows]
    return Sheet(
        "Cases and combinations" if model.file.combinations else "Cases", ("Name", "Made of", "Checked for"), rows
    )


def _sum(terms: dict[str, float]) -> str:
    signed = (f"{'−' if factor < 0 else '+'} {text(abs(factor))} × {case}" for case, factor in terms.items())
    return " ".join(signed).removeprefix("+ ")


def loads(model: ModelRecord, leading: list[int]) -> Sheet:
    brief = model.brief
    forces = brief.loads.forces[:, :, : len(model.file.cases)]
    places = np.argwhere(forces.any(axis=1).T)

    def row(i: int) -> tuple[Any, ...]:
        case, node = places[i]
        return (
            brief.case_names[case],
            brief.truss.label(node),
            *model.display.of(forces[node, :, case], "force").tolist(),
        )

    components = (model.display.heading(f"F{axis}", "force") for axis in "xyz"[: brief.truss.dimension])
    caption = "With the inertia of the added masses." * bool(
        brief.loads.accelerations.any() and brief.truss.masses.any()
    )
    caption += " With the reactions of the loads between nodes." * bool(brief.spans)
    first = np.flatnonzero(np.isin(places[:, 0], leading)).tolist()
    return Sheet(
        "Nodal loads", ("Case", "Node", *components), LazyRows(len(places), row), caption=caption, leading=first
    )


def between_nodes(model: ModelRecord) -> Sheet:
    brief, display, rows = model.brief, model.display, list[tuple[Any, ...]]()
    if spans := brief.spans:
        labels = [brief.member_labels[m] for m in spans.members]
        for c, i in np.argwhere(spans.lines.any(axis=1).T):
            line = display.of(spans.lines[i, :, c], "stiffness")
            rows.append((brief.case_names[c], labels[i], "all along", display.name("stiffness"), *line))
        for i, fraction, c, force in zip(*spans.points, strict=True):
            at = text(1 - fraction if spans.runs.backward[i] else fraction)
            shown = display.name("force"), *display.of(force, "force")
            rows.append((brief.case_names[c], labels[i], f"at {at} of its length", *shown))
    return Sheet("Loads between nodes", ("Case", "Member", "Where", "Unit", *"xyz"[: brief.truss.dimension]), rows)


def strains(model: ModelRecord) -> Sheet:
    brief = model.brief
    places = np.argwhere(brief.loads.strains[:, : len(model.file.cases)].T)

    def row(i: int) -> tuple[Any, ...]:
        case, member = places[i]
        strain = float(brief.loads.strains[member, case])
        expansion = model.file.materials[brief.groups[brief.group_of[member]].material].expansion
        return brief.case_names[case], brief.member_labels[member], expansion and strain / expansion, strain

    change = "Change (degrees)" if "plain" in model.units.degrees_seen else "Change (K)"
    return Sheet("Temperatures", ("Case", "Member", change, "Free strain"), LazyRows(len(places), row))


def settlements(model: ModelRecord) -> Sheet:
    brief = model.brief
    moved = np.moveaxis(brief.loads.settlements[:, :, : len(model.file.cases)], 2, 0)
    moved = model.display.of(moved, "displacement")
    rows = [(brief.case_names[c], brief.truss.label(n), "xyz"[a], moved[c, n, a]) for c, n, a in np.argwhere(moved)]
    return Sheet("Settlements", ("Case", "Node", "Along", model.display.heading("Displacement", "displacement")), rows)


def pretensions(model: ModelRecord) -> Sheet:
    brief = model.brief
    forces = model.display.of(brief.loads.pretensions[:, : len(model.file.cases)].T, "force")
    rows = [(brief.case_names[c], brief.member_labels[m], forces[c, m]) for c, m in np.argwhere(forces)]
    return Sheet("Pretensions", ("Case", "Member", model.display.heading("With its ends held", "force")), rows)


def vehicles(model: ModelRecord) -> Sheet:
    units, display, rows = model.units, model.display, []
    for name, moving in ((name, case.moving) for name, case in model.file.cases.items() if case.moving):
        axles = (
            (units.convert(force, "force"), units.convert(behind, "length")) for behind, force in moving.axles or ()
        )
        listed = ", ".join(f"{text(display.of(force, 'force'))} at {text(behind)}" for force, behind in axles)
        rows.append((name, ", ".join(moving.path), listed, display.of(moving.lane, "stiffness")))
    headings = (
        "Case",
        "Path",
        f"Axles ({display.name('force')}, at {units.length} behind the first)",
        display.heading("Lane", "stiffness"),
    )
    return Sheet("Moving loads", headings, rows)
