"""A design by its groups, and by its sections."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from designs.sizing.brief import Brief
from designs.sizing.groups import Group, SectionTable
from fea.arrays import Floats
from fea.sections import Family, Section
from trussopt.tasks.checks import Check


@dataclass(frozen=True)
class GroupSummary:
    name: str
    section: str | None
    area: float
    count: int
    length: float
    mass: float
    governing: Check | None
    diameter: float | None = None  # outside, of a bare area with a tube profile
    wall: float | None = None


class BillLine(TypedDict):
    section: str | None
    form: str
    material: str
    area: float
    count: int
    length: float
    mass: float


def summaries(brief: Brief, areas: Floats, group_checks: list[list[Check]]) -> list[GroupSummary]:
    truss = brief.truss
    masses = brief.mass.factor * truss.density * truss.lengths * areas
    totals = (np.bincount(brief.group_of, each).tolist() for each in (None, truss.lengths, masses))
    return [
        GroupSummary(
            group.name,
            group.section.names[0] if group.section else None,
            group.area,
            count,
            length,
            mass,
            max(checks, key=lambda check: check.utilization, default=None),
            *_tube(group),
        )
        for group, checks, count, length, mass in zip(brief.groups, group_checks, *totals, strict=True)
    ]


def bill_of(brief: Brief, table: SectionTable, groups: list[GroupSummary]) -> list[BillLine]:
    lines: dict[tuple[float, str], BillLine] = {}
    sizes = table.present[:, None]
    kinds, sections = table.kinds(sizes)[:, 0].tolist(), table.table.take(table.entries(sizes)[:, 0])
    for g, (group, source) in enumerate(zip(groups, brief.groups, strict=True)):
        form, material = _form(sections.take(g)), source.material
        blank = BillLine(
            section=group.section, form=form, material=material, area=group.area, count=0, length=0, mass=0
        )
        line = lines.setdefault((kinds[g], material), blank)
        line["count"] += group.count
        line["length"] += group.length
        line["mass"] += group.mass
    return sorted(lines.values(), key=lambda line: -line["area"])


def _tube(group: Group) -> tuple[float, ...]:
    if group.section or group.profile.unit.family != Family.ROUND:
        return ()
    section = group.profile.unit.scaled(group.area)
    return float(section.depth), float(section.web)


def _form(section: Section) -> str:
    """What a section's name may leave unsaid, and its checks depend on."""
    if section.family in (Family.ROUND, Family.BOX):
        return "hot finished" if section.hot_finished else "cold formed" if section.computed else "hollow"
    if section.angle_or_tee:
        return "rolled"
    return {Family.SOLID: "solid", Family.I: "welded" if section.welded else "rolled"}.get(section.family, "")
