"""A model's inputs as tables, as they were understood: with defaults filled in."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from designs.sizing.brief import Brief
from designs.sizing.groups import Group
from designs.variables import Discrete
from fea.arrays import Floats
from fea.sections import Family
from trussopt.model.limits import statements
from trussopt.model.record import ModelRecord
from trussopt.reading.display import DIGITS, GIVEN, Display, Exact, figure
from trussopt.views.tables.loading import loading_sheets
from trussopt.views.tables.sheet import LazyRows, Sheet, from_columns


def model_sheets(model: ModelRecord, governing: Sequence[int] = ()) -> list[Sheet]:
    """Those that have rows; the nodes and members, which are the longest, come last. The `governing` cases lead."""
    found = [materials(model), groups(model), shapes(model), limits(model), supports(model), masses(model)]
    found += [*loading_sheets(model, governing), nodes(model)]
    return [sheet for sheet in (*(replace(each, digits=GIVEN) for each in found), members(model)) if sheet.rows]


def materials(model: ModelRecord) -> Sheet:
    units, display, used = model.units, model.display, {group.material for group in model.brief.groups}
    given = {name: material for name, material in model.file.materials.items() if name in used}
    columns: dict[str, list[Any]] = {"Material": list(given)}
    for key, heading, kind in (
        ("E", "E", "stress"),
        ("density", "Density", "density"),
        ("weight_density", "Weight density", "weight density"),
        ("fy", "fy", "stress"),
        ("fu", "fu", "stress"),
        ("expansion", "Expansion (per degree)" if "plain" in units.degrees_seen else "Expansion (1/K)", ""),
    ):
        columns |= display.column(heading, kind, (getattr(each, key) for each in given.values()))
    return from_columns("Materials", columns)


def groups(model: ModelRecord) -> Sheet:
    display, found = model.display, model.brief.groups
    areas = [_finite(display.of(g.area, "area")) for g in found]
    columns: dict[str, list[Any]] = {
        "Group": [g.name for g in found],
        "Material": [g.material for g in found],
        "Section": [g.section.names[0] if g.section else None for g in found],
        display.heading("Area", "area"): [area and Exact(area, DIGITS) for area in areas],
        "Profile": [_profile(g) for g in found],
        "Choice of size": [_choices(g, display) for g in found],
        display.heading("Radius of gyration", "section"): [_gyration(g, display) for g in found],
        "Removable": ["yes" if g.removable else None for g in found],
        "Role": [g.role for g in found],
        "Takes": ["tension only" if g.tension_only else None for g in found],
        "K": [_by_axis(g, *each) for g, each in zip(found, _length_factors(model.brief), strict=True)],
    }
    for key, heading, kind in (
        ("k_twist", "K for twist", ""),
        ("allowable_tension", "Allowable tension", "stress"),
        ("allowable_compression", "Allowable compression", "stress"),
        ("net_area_ratio", "Net area ratio", ""),
        ("most_slender", "Limit on KL/r", ""),
        ("bolts", "Bolts", ""),
        ("hole", "Hole", "section"),
        ("connection_length", "Connection length", "section"),
        ("connector_spacing", "Connector spacing", "section"),
    ):
        columns |= display.column(heading, kind, (_finite(getattr(g.strength, key)) or None for g in found))
    found_lengths = "K is the largest in the group, with the effect of braced nodes, crossings and welded ends."
    return from_columns("Group properties", columns, found_lengths * (model.brief.length_factors is not None))


def _length_factors(brief: Brief) -> Floats:
    """(groups, 2)"""
    given = np.array([(g.strength.k_major, g.strength.k_minor) for g in brief.groups])
    if brief.length_factors is None:
        return given
    largest = np.zeros_like(given)
    np.maximum.at(largest, brief.group_of, brief.length_factors)
    return given * largest


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _on_x_and_y(group: Group) -> bool:
    """Whether it is a tee or a double angle, whose x axis need not be the stronger."""
    return bool(group.section and np.ravel(group.section.sections.family)[0] > Family.ANGLE)


def _by_axis(group: Group, first: float, second: float) -> str:
    names = ("x", "y") if _on_x_and_y(group) else ("major", "minor")
    return f"{first:.4g}" if first == second else f"{first:.4g} {names[0]}, {second:.4g} {names[1]}"


def _choices(group: Group, display: Display) -> str | None:
    if group.size is None:
        return None
    if group.catalog:
        return f"{len(group.catalog.names):,} sections"
    span = f"{figure(display.of(group.size.lower, 'area'))} to {display.text(group.size.upper, 'area')}"
    if isinstance(group.size, Discrete):
        return f"{span}, {group.size.count:,} values"
    step = getattr(group.size, "step", None)
    return f"{span} by {figure(display.of(step, 'area'))}" if step else span


def _profile(group: Group) -> str | None:
    factor, exponent = group.profile.unit.r_minor, group.profile.exponent
    if group.section or not np.isfinite(factor):
        return None
    return f"r = {factor:.4g} " + ("√A" if exponent == 0.5 else f"A^{exponent:g}, in the model's units")


def _gyration(group: Group, display: Display) -> str | None:
    section = group.section.sections if group.section else group.profile.unit.scaled(group.area, group.profile.exponent)
    pair = (section.r_x, section.r_y) if _on_x_and_y(group) else (section.r_major, section.r_minor)
    radii = display.of(np.ravel(pair), "section")
    return _by_axis(group, *radii) if np.isfinite(radii).all() else None


def shapes(model: ModelRecord) -> Sheet:
    truss, rows = model.brief.truss, []
    for shape in model.brief.shapes:
        places = zip(shape.nodes, shape.axes, shape.factors, strict=True)
        sets = ", ".join(f"{'xyz'[axis]} of {truss.label(node)} (×{factor:g})" for node, axis, factor in places)
        rows.append((shape.name, shape.variable.lower, shape.variable.upper, shape.variable.step, sets))
    bounds = (model.display.heading(name, "length") for name in ("From", "To", "Step"))
    return Sheet("Shape variables", ("Variable", *bounds, "Sets"), rows)


def limits(model: ModelRecord) -> Sheet:
    return Sheet("Limits as given", ("Limit", "Rule"), statements(model.file.limits, model.brief, model.display))


def supports(model: ModelRecord) -> Sheet:
    truss = model.brief.truss
    restraints: dict[int, list[str]] = {}
    for node in np.flatnonzero(truss.held.any(axis=1)).tolist():
        restraints[node] = [f"held along {', '.join('xyz'[axis] for axis in np.flatnonzero(truss.held[node]))}"]
    for node, normal in truss.rollers:
        restraints.setdefault(node, []).append(f"held along ({', '.join(f'{n + 0.0:.4g}' for n in normal)})")
    for node, axis in np.argwhere(truss.springs).tolist():
        spring = f"spring along {'xyz'[axis]}, {model.display.text(truss.springs[node, axis], 'stiffness', GIVEN)}"
        restraints.setdefault(node, []).append(spring)
    alike: dict[str, list[str]] = {}
    for node in sorted(set(restraints) - set(model.brief.braced.tolist())):
        alike.setdefault("; ".join(restraints[node]), []).append(truss.label(node))
    rows = [(", ".join(nodes[i : i + 20]), words) for words, nodes in alike.items() for i in range(0, len(nodes), 20)]
    rows += [(", ".join(model.file.braced), "held out of the plane")] if model.file.braced else []
    return Sheet("Supports", ("Nodes", "Restraint"), rows)


def masses(model: ModelRecord) -> Sheet:
    truss = model.brief.truss
    rows = [(truss.label(n), truss.masses[n] * model.units.consistent_mass) for n in np.flatnonzero(truss.masses)]
    return Sheet("Added masses", ("Node", model.display.heading("Mass", "mass")), rows)


def nodes(model: ModelRecord) -> Sheet:
    truss = model.brief.truss
    headings = "Node", *(model.display.heading(axis, "length") for axis in "xyz"[: truss.dimension])
    rows = LazyRows(len(truss.coordinates), lambda i: (truss.label(i), *truss.coordinates[i].tolist()))
    return Sheet("Nodes", headings, rows)


def members(model: ModelRecord) -> Sheet:
    brief, truss = model.brief, model.brief.truss

    def row(i: int) -> tuple[Any, ...]:
        group = brief.groups[brief.group_of[i]].name
        return brief.member_labels[i], *map(truss.label, truss.members[i]), group, float(truss.lengths[i])

    headings = "Member", "Start", "End", "Group", model.display.heading("Length", "length")
    return Sheet("Members", headings, LazyRows(len(truss.members), row))
