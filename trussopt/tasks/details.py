"""The checks of joints and of bending, for one analysed design."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from designs.sizing.brief import Brief
from designs.sizing.details import Bending, Placed
from designs.sizing.groups import SectionTable
from designs.sizing.scene import Scene
from fea.arrays import Floats, Ints
from fea.joints import RANGE, RESISTANCE
from fea.joints.finding import Joint, away
from fea.sections import Values
from fea.worked import Worked
from trussopt.tasks.checks import FEASIBLE_UP_TO, Check

if TYPE_CHECKING:
    from designs.sizing.joints import Faces


@dataclass(frozen=True)
class JointSummary:
    """The braces on one face of a chord. A range of validity is among the checks only where it is broken."""

    node: str
    kind: str | None  # None if it is outside the rules
    chord: str | None  # the member whose section runs through
    braces: tuple[str, ...]
    gap: float | None  # negative for an overlap
    eccentricity: float | None
    checks: tuple[Check, ...]  # highest first
    assumed: tuple[str, ...]
    unchecked: str | None
    upper: str | None = None  # the brace that overlaps the other

    def to_dict(self) -> dict[str, Any]:
        lists = {"braces": list(self.braces), "assumed": list(self.assumed)}
        return vars(self) | lists | {"checks": [check.to_dict() for check in self.checks]}


class Details:
    def __init__(self, brief: Brief, table: SectionTable, forces: Floats) -> None:
        self.brief = brief
        self.scene = Scene(brief, table, table.present[:, None], brief.truss.coordinates[:, :, None], forces[..., None])

    @cached_property
    def _bending(self) -> tuple[Ints, list[Worked]]:
        for detail in (each for each in self.brief.details if isinstance(each, Bending)):
            return detail.members[:, 0], [check for _, check in detail.checks(self.scene.sides(detail))]
        return np.zeros(0, np.intp), []

    def bending(self) -> Iterator[tuple[str, Ints, Floats]]:
        """Each check's name, the members that bend, and their utilisations in each strength case."""
        members, checks = self._bending
        for check in checks:
            shape = len(members), *self.scene.forces.shape[1:]
            yield check.name, members, np.broadcast_to(check.utilization, shape)[..., 0]

    @cached_property
    def bending_utilizations(self) -> Floats:
        """(m, strength cases)"""
        highest = np.zeros(self.scene.forces.shape[:2])
        for _, members, used in self.bending():
            highest[members] = np.maximum(highest[members], used)
        return highest

    def bending_checks(self) -> Iterator[tuple[int, Check]]:
        """Each of each group, on the member where it is highest."""
        members, checks = self._bending
        groups = self.brief.group_of[members]
        for check in checks:
            used = np.broadcast_to(check.utilization, (len(members), *self.scene.forces.shape[1:])).max(axis=(1, 2))
            for group in np.unique(groups[used > 0]).tolist():
                item = int((np.round(used, 11) * (groups == group)).argmax())
                found = self._check(check, item, len(members), members[item])
                yield group, replace(found, group=self.brief.groups[group].name)

    def _check(self, worked: Worked, item: int, items: int, member: int | None, node: int | None = None) -> Check:
        brief, shape = self.brief, (items, *self.scene.forces.shape[1:])
        used = np.broadcast_to(worked.utilization, shape)[item, :, 0]
        case, steady = int(used.round(11).argmax()), worked.name.startswith(RANGE)
        values = (float(np.broadcast_to(step.value, shape)[item, case, 0]) for step in worked.steps)
        place = None if steady else brief.columns.positions[brief.strength_cases[case]]
        return Check(
            worked.name,
            highest := float(used.max()),
            highest,
            1.0,
            member=None if member is None else brief.member_labels[member],
            node=None if node is None else brief.truss.label(node),
            case=None if steady else brief.case_name(brief.strength_cases[case]),
            position=place and place.distance,
            travel=place and place.direction,
            clause=worked.clause or None,
            edition=worked.edition or None,
            steps=tuple(s.at(v + 0.0) for s, v in zip(worked.steps, values, strict=True) if np.isfinite(v)),
        )

    @cached_property
    def joints(self) -> list[JointSummary]:
        brief, labels, found = self.brief, self.brief.member_labels, {}
        if not brief.joints:
            return []
        from designs.sizing.joints import Angles, Faces

        meetings = [each for each in brief.details if isinstance(each, Faces | Angles)]
        for faces, angles in zip(meetings[::2], meetings[1::2], strict=True):
            assert isinstance(faces, Faces)
            sides, count = self.scene.sides(faces), len(faces.members)
            fits, shape = faces.fits(sides), angles.checks(sides)

            def each(values: Values, count: int = count) -> list[Any]:
                return list(np.broadcast_to(values, (count, 1, 1)).ravel().tolist())

            chosen, first = each(faces.overlapping(fits)), each(faces.through(sides))
            places = [(each(fit.gap), each(fit.eccentricity)) for fit in fits]
            for i, joint in enumerate(faces.joints):
                gap, e = (values[i] if len(joint.braces) > 1 else None for values in places[chosen[i]])
                checks = self._joint_checks([*fits[chosen[i]].checks, *shape], faces, i)
                chord, braces = labels[joint.chords[0 if first[i] else -1]], tuple(labels[m] for m in joint.braces)
                found[joint] = JointSummary(
                    brief.truss.label(joint.node),
                    self._kind(joint, chosen[i]),
                    chord,
                    braces,
                    gap,
                    e,
                    checks,
                    joint.assumed,
                    joint.unchecked or None,
                    braces[not each(fits[1].first_on_top)[i]] if chosen[i] else None,
                )
        return [
            found.get(joint)
            or JointSummary(
                brief.truss.label(joint.node),
                None,
                None,
                tuple(labels[m] for m in joint.braces),
                None,
                None,
                (),
                (),
                joint.unchecked,
            )
            for joint in brief.joints
        ]

    def _joint_checks(self, placed: list[Placed], faces: "Faces", item: int) -> tuple[Check, ...]:
        found: dict[tuple[str, int | None], Check] = {}
        for slot, worked in placed:
            used = np.broadcast_to(worked.utilization, (len(faces.members), *self.scene.forces.shape[1:]))[item].max()
            if used > (FEASIBLE_UP_TO if worked.name.startswith(RANGE) else 0.0) or worked.name == RESISTANCE:
                member = None if slot is None else faces.members[item, slot]
                check = self._check(worked, item, len(faces.members), member, faces.joints[item].node)
                found[check.name, slot] = max(found.get((check.name, slot), check), check, key=lambda c: c.utilization)
        return tuple(sorted(found.values(), key=lambda check: -check.utilization))

    def _kind(self, joint: Joint, overlap: bool) -> str:
        chord, *braces = away(self.brief.truss, joint.node, (joint.chords[0], *joint.braces))
        square = any(abs(chord @ brace) < 0.09 for brace in braces)
        if len(braces) == 1:
            return "X" if joint.opposed else "T" if square else "Y"
        return (
            f"{'N' if square else 'K'}, {'overlap' if overlap else 'gap'}"
            if len(braces) == 2
            else f"{len(braces)} braces"
        )
