"""Welded joints as details. The slots are a joint's one or two chord members, and then its braces."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from designs.sizing.details import Detail, Placed, Side, largest
from fea.arrays import Bools, Floats
from fea.checks import Rule, Step
from fea.codes.bending import interaction
from fea.diagrams import Diagram
from fea.joints import LEAST_ANGLE
from fea.joints.faces import Brace, Face, Fit, fit, in_range
from fea.joints.finding import MOST_KINK, Joint
from fea.joints.rules import JointRules, Range, Tube
from fea.sections import Values
from fea.truss import Truss
from fea.worked import Worked


@dataclass(frozen=True, eq=False)
class Meeting(Detail):
    joints: np.ndarray  # (items,) of Joint
    starting: Bools  # (items, slots): whether the member starts at the node
    rules: JointRules
    rounds: tuple[bool, ...]  # for each slot
    subject = "joints"

    @property
    def chords(self) -> int:
        return len(self.joints[0].chords)

    def _at_start(self, slot: int, sides: Sequence[Side]) -> Bools:
        return self.starting[:, slot].reshape(-1, *[1] * (sides[slot].force.ndim - 1))

    def _away(self, sides: Sequence[Side]) -> list[Floats]:
        return [np.where(self._at_start(slot, sides), side.cosines, -side.cosines) for slot, side in enumerate(sides)]

    def _cosines(self, sides: Sequence[Side]) -> list[Values]:
        """Of the braces, with the chord's axis."""
        away = self._away(sides)
        axis = away[1] - away[0] if self.chords == 2 else -away[0]
        return [(each * axis).sum(axis=0) / np.linalg.norm(axis, axis=0) for each in away[self.chords :]]


@dataclass(frozen=True, eq=False)
class Angles(Meeting):
    """Apart from the rest, since a search can meet these by the shape alone."""

    sized = False

    def checks(self, sides: Sequence[Side]) -> list[Placed]:
        def degrees(cosine: Values) -> Values:
            return np.degrees(np.arccos(np.clip(cosine, -1, 1)))

        away, chord = self._away(sides), self.rules.tube(sides[0].bars, self.rounds[0])
        ends, ranges = away[:2] if self.chords == 2 else [away[0], -away[0]], list[tuple[int | None, Range]]()
        for slot in range(self.chords, len(sides)):
            least = degrees(np.maximum(*((away[slot] * end).sum(axis=0) for end in ends)))
            ranges.append((slot, Range("degrees to the chord", least, LEAST_ANGLE)))
        for one, other in pairwise(map(degrees, self._cosines(sides))):
            ranges.append((None, Range("degrees between braces", one - other, LEAST_ANGLE)))
        ranges.append((None, Range("degrees of kink", degrees(-(ends[0] * ends[1]).sum(axis=0)), 0, MOST_KINK)))
        return [
            (slot, in_range(self.rules, chord, each._replace(value=each.value.round(12).clip(1e-3))))
            for slot, each in ranges
        ]


@dataclass(frozen=True, eq=False)
class Faces(Meeting):
    code: Rule
    overlaps: bool  # whether they are allowed

    def through(self, sides: Sequence[Side]) -> Bools:
        """Whether the first chord member's section runs through the joint, as the more heavily loaded."""
        first, last = (np.abs(side.force).max(axis=1, keepdims=True) for side in (sides[0], sides[self.chords - 1]))
        return first >= last * (1 - 1e-9)

    def _face(self, sides: Sequence[Side]) -> Face:
        tubes, n = [self.rules.tube(side.bars, own) for side, own in zip(sides, self.rounds, strict=True)], self.chords
        chord, first, joint = tubes[0], self.through(sides), self.joints[0]
        if not first.all():
            fields: list[Any] = (
                [np.where(first, a, b) for a, b in zip(tubes[0][1:], tubes[1][1:], strict=True)]
                if first.any()
                else [*tubes[1][1:]]
            )
            chord = Tube(chord.round, *fields)

        def at_node(slot: int, diagram: Diagram) -> Values:
            return np.abs(np.where(self._at_start(slot, sides), diagram.start, diagram.end))

        # The minor axis has a smaller modulus, by no more than h/b.
        moments = (
            at_node(i, side.major) + at_node(i, side.minor) * chord.h / chord.b for i, side in enumerate(sides[:n])
        )
        braces = [
            Brace(*each) for each in zip(tubes[n:], self._cosines(sides), (s.force for s in sides[n:]), strict=True)
        ]
        after = sides[1].force if n == 2 else 0.0
        return Face(
            chord,
            sides[0].force,
            after,
            reduce(np.maximum, moments),
            braces,
            joint.loaded or joint.opposed,
            joint.opposed,
            joint.planes,
        )

    def _ways(self, face: Face) -> tuple[bool, ...]:
        """With a gap; and with an overlap, where that is allowed."""
        return (False, True)[: 1 + (self.overlaps and len(face.braces) == 2)]

    def fits(self, sides: Sequence[Side]) -> list[Fit]:
        """Their checks are placed by slot."""
        face, found = self._face(sides), []
        for overlap in self._ways(face):
            e, g, on_top, checks = fit(self.rules, face, overlap)
            checks = [(None if brace is None else self.chords + brace, each) for brace, each in checks]
            for slot, M, applies in self._eccentric(sides, face, e):
                step = Step("Me", "e × the braces' force along the chord, for all faces, shared by I/L", M, "moment")
                for m in (M, -M) if np.ndim(sides[slot].major.span) else (M,):
                    for each in self._bent(sides[slot], m):
                        name, steps = f"eccentricity: {each.name}", (step, *each.steps)
                        checks.append(
                            (slot, Worked(name, each.utilization * applies, steps, each.clause, each.edition))
                        )
            found.append(Fit(e, g, on_top, checks))
        return found

    def _eccentric(self, sides: Sequence[Side], face: Face, e: Values) -> Iterator[tuple[int, Values, Values]]:
        """Each chord's slot, its moment, and where that applies.

        A chord in compression takes the moment, each side by its I/L. As the moment at a member's other end is
        not known here, this one is taken to act along its whole length, in whichever sense is worse.
        """
        if len(face.braces) < 2:
            return
        chords = sides[: self.chords]
        stiffnesses = [side.bars.section.area * side.bars.section.r_major**2 / side.bars.length for side in chords]
        whole = np.abs(sum(brace.force * brace.cos for brace in face.braces)) * (np.abs(e) * face.all_round)
        for slot, side in enumerate(chords):
            applies = (side.force < 0) & (whole > -1e-9 * side.force * face.chord.h)
            yield slot, whole * (stiffnesses[slot] / sum(stiffnesses)), applies

    def _bent(self, side: Side, m: Values) -> list[Worked]:
        """A chord's checks, with a further moment all along it."""
        bars, _, force, major, minor = side
        bent = major._replace(start=major.start + m, end=major.end + m, span=major.span + m)
        return interaction(self.code, bars, force, bent, minor)

    def _under(self, side: Side, m: Values) -> Floats:
        """(checks, moments, ...): their utilisations, for moments that are stacked on a first axis."""
        shape = np.broadcast_shapes(m.shape, side.force.shape)
        return np.array([np.broadcast_to(each.utilization, shape) for each in self._bent(side, m)])

    def _by_moment(self, side: Side) -> Callable[[Values], Values]:
        """A chord's highest utilisation. On a grid of several groups it is taken as linear in the moment, since
        the whole formula would take most of a search's time."""
        if side.force.ndim <= 3:
            return lambda M: self._under(side, np.multiply.outer([1.0, -1.0], M)).max(axis=(0, 1))
        unit = 0.1 * side.bars.fy * self.rules.tube(side.bars, self.rounds[0]).W
        found = self._under(side, np.multiply.outer([0.0, 1.0, -1.0], unit))
        start, slope = found[:, 0], (found[:, 1:].max(axis=1) - found[:, 0]) / unit
        lines = [(a, b) for a, b in zip(start, slope, strict=True) if a.any() or b.any()]
        return lambda M: reduce(np.maximum, (a + b * M for a, b in lines), 0.0)

    @staticmethod
    def overlapping(fits: Sequence[Fit]) -> Values:
        """Overlaps cost more to make, so one is chosen only where a gap fails."""
        return len(fits) > 1 and largest(fits[0].checks) > np.maximum(largest(fits[1].checks), 1 + 1e-12)

    def checks(self, sides: Sequence[Side]) -> list[Placed]:
        fits = self.fits(sides)
        chosen = self.overlapping(fits)
        return [
            (slot, each._replace(utilization=each.utilization * (chosen == i)))
            for i, own in enumerate(fits)
            for slot, each in own.checks
        ]

    def largest(self, sides: Sequence[Side]) -> Values:
        """That of `checks`, without working out those that cannot count."""
        face, by_moment = self._face(sides), cache(lambda slot: self._by_moment(sides[slot]))

        def used(overlap: bool) -> Values:
            e, _, _, checks = fit(self.rules, face, overlap)
            for slot, M, applies in self._eccentric(sides, face, e):
                if applies.any():
                    checks.append((slot, Worked("", by_moment(slot)(M) * applies, ())))
            return largest(checks)

        failing = (gap := used(False)) > 1 + 1e-12
        return np.where(failing, np.minimum(gap, used(True)), gap) if any(self._ways(face)) and failing.any() else gap

    def alone(self, slot: int, side: Side) -> Values:
        tube, pushed = (
            self.rules.tube(side.bars, self.rounds[slot]),
            (side.force < -1e-9 * np.abs(side.force).max()).any(axis=1, keepdims=True),
        )
        chord = tube._replace(round=self.rounds[0], b=2 * tube.b, h=2 * tube.b)
        ways = [
            self.rules.chord_ranges(tube, pushed, False, overlap)
            if slot < self.chords
            else self.rules.brace_ranges(chord, tube, pushed, overlap)
            for overlap in (False, True)[: 1 + self.overlaps]
        ]
        return reduce(np.minimum, (largest([(slot, in_range(self.rules, tube, each)) for each in way]) for way in ways))


def joint_details(
    joints: Sequence[Joint], truss: Truss, is_round: Bools, rules: JointRules, code: Rule, overlaps: bool
) -> Iterator[Detail]:
    batches: dict[object, list[Joint]] = {}
    for joint in (each for each in joints if each.checked):
        rounds = tuple(is_round[[*joint.chords, *joint.braces]].tolist())
        batches.setdefault(
            (rounds, len(joint.chords), joint.loaded or joint.opposed, joint.opposed, joint.planes), []
        ).append(joint)
    for batch in batches.values():
        members = np.array([[*each.chords, *each.braces] for each in batch])
        starting = truss.members[members, 0] == np.array([[each.node] for each in batch])
        names = [f"joint {truss.label(each.node)}" for each in batch]
        shared = np.array(batch, object), starting, rules, tuple(is_round[members[0]].tolist())
        yield Faces(members, np.array(names), *shared, code, overlaps)
        yield Angles(members, np.array([f"{name}: angles" for name in names]), *shared)
