"""Every check of one analysed design, each with the place and the case that govern it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from designs.sizing.brief import Brief
from designs.sizing.groups import SectionTable
from designs.sizing.limits import Limit, count_distinct
from designs.sizing.quantities import InverseStability
from designs.sizing.response import Solution
from fea.arrays import Floats, Ints
from fea.checks import ANY_FORCE, COMPRESSION
from fea.errors import InputError
from trussopt.tasks.checks import FEASIBLE_UP_TO, Check
from trussopt.tasks.details import Details
from trussopt.tasks.extremes import positions

NO_FORCE = 1e-9  # of the largest member force; less is rounding
NOWHERE: tuple[float | None, str | None] = None, None


class Verdict:
    def __init__(self, brief: Brief, table: SectionTable, solution: Solution, more: Sequence[Check] = ()) -> None:
        self.brief, self.solution = brief, solution
        checks = (self._limit_check(limit) for limit in brief.limits)
        # A factor that no limit asks for is listed only where it is low enough to have been found.
        self.limit_checks = [
            check
            for check, limit in zip(checks, brief.limits, strict=True)
            if check.value or not check.passed or not limit.quantity.unasked
        ]
        if most := brief.most_sections:
            count = float(count_distinct(table.kinds(table.present[:, None]))[0])
            self.limit_checks.append(Check("sections", count / most, count, most))
        self.limit_checks += more
        m = len(brief.group_of)
        self.forces = (
            solution.statics.forces[:, brief.strength_cases] if len(brief.strength_cases) else np.zeros((m, 1))
        )
        self.noise = NO_FORCE * float(np.abs(self.forces).max())
        self.compressed = self.forces.min(axis=1) < -self.noise
        self.sections = table.sections(table.present[brief.group_of, None], brief.group_of)
        self.resistances = brief.resistances(slice(None), self.sections, brief.truss.lengths[:, None], refusing=True)
        self._worst = np.zeros((len(self.resistances), m))  # over the cases
        for worst, resistance in zip(self._worst, self.resistances, strict=True):
            used = resistance.utilization(self.forces).max(axis=1)
            if (refused := np.isnan(used) & (self.compressed | (resistance.sense != COMPRESSION))).any():
                member = int(refused.argmax())
                group = brief.groups[brief.group_of[member]].name
                raise InputError(
                    f"group {group}: member {brief.member_labels[member]} cannot be checked: {resistance.out_of_range}"
                )
            worst[:] = np.fmax(used, 0.0) + 0.0
        self.details = Details(brief, table, self.forces)
        bent = self.details.bending_utilizations.max(axis=1)
        self.member_utilizations: Floats = np.maximum(self._worst.max(axis=0, initial=0.0), bent)
        # Slenderness says nothing of how hard a member works, so here it counts only where it is exceeded.
        forced = np.array([each.sense != ANY_FORCE for each in self.resistances], bool)
        self._telling = np.where(forced[:, None] | (self._worst > FEASIBLE_UP_TO), self._worst, 0.0)
        self.strength_utilizations: Floats = np.maximum(self._telling.max(axis=0, initial=0.0), bent)
        self.strength_checked = bool(forced.any() or self._telling.any())
        self.joint_checks = [joint.checks[0] for joint in self.details.joints if joint.checks]

    @property
    def largest(self) -> float:
        return max(
            [
                float(self.member_utilizations.max()),
                *(check.utilization for check in self.limit_checks + self.joint_checks),
            ]
        )

    @cached_property
    def slenderness(self) -> tuple[Floats, Floats] | None:
        """Each member's KL/r, and the most that it may have; None if no member has a limit."""
        for each in (each for each in self.resistances if each.sense == ANY_FORCE):
            ratios, limits = (np.broadcast_to(step.value, (len(self.forces), 1))[:, 0] for step in each.steps[-2:])
            return ratios, limits
        return None

    @cached_property
    def governing(self) -> tuple[list[str | None], list[str | None]]:
        """For each member, the check and the case that give its `strength_utilizations`; None if it is idle."""
        members, highest = np.arange(len(self.forces)), np.full(len(self.forces), NO_FORCE)
        names, cases = np.full(len(members), None), np.full(len(members), -1)
        found = [
            (each.name, members, used, each.demand(self.forces).argmax(axis=1) if each.sense else members * 0 - 1)
            for each, used in zip(self.resistances, self._telling, strict=True)
        ]
        found += [(name, own, used.max(axis=1), used.argmax(axis=1)) for name, own, used in self.details.bending()]
        for name, own, used, columns in found:
            higher = used > highest[own] * (1 + 1e-11)
            highest[own[higher]], names[own[higher]], cases[own[higher]] = used[higher], name, columns[higher]
        labels = [*map(self.brief.case_name, self.brief.strength_cases.tolist()), None]
        return names.tolist(), [labels[c] for c in cases.tolist()]

    def utilizations_in(self, columns: Ints) -> Floats:
        """As `strength_utilizations`, over these columns alone."""
        forces = self.solution.statics.forces[:, columns]
        used = [
            each.utilization(forces).max(axis=1) if each.sense else telling
            for each, telling in zip(self.resistances, self._telling, strict=True)
        ]
        bent = self.details.bending_utilizations[:, np.isin(self.brief.strength_cases, columns)]
        return np.fmax.reduce([*used, bent.max(axis=1, initial=0.0)])

    @cached_property
    def group_checks(self) -> list[list[Check]]:
        """For each group, every check that applies, on the member and in the case where it is highest."""
        checks: list[list[Check]] = [[] for _ in self.brief.groups]
        for r, resistance in enumerate(self.resistances):
            applies = np.isfinite(np.broadcast_to(resistance.capacity, (len(self.forces), 1))[:, 0])
            members = self._worst_members(self._worst[r])
            for check, member in zip(
                self._member_checks(r, members[applies[members]]), members[applies[members]], strict=True
            ):
                checks[self.brief.group_of[member]].append(check)
        for group, check in self.details.bending_checks():
            checks[group].append(check)
        return checks

    def _worst_members(self, used: Floats) -> Ints:
        """Of members that tie but for rounding, the first."""
        worst = np.zeros(len(self.brief.groups))
        np.maximum.at(worst, self.brief.group_of, used)
        ties = np.flatnonzero(used >= worst[self.brief.group_of] * (1 - 1e-11))
        return ties[np.unique(self.brief.group_of[ties], return_index=True)[1]]

    def _member_checks(self, r: int, members: Ints) -> list[Check]:
        brief, resistance = self.brief, self.resistances[r]
        columns = [np.broadcast_to(step.value, (len(self.forces), 1))[members, 0].tolist() for step in resistance.steps]
        cases = resistance.demand(self.forces[members]).argmax(axis=1)
        checks, places = [], [NOWHERE] * len(members)
        if resistance.sense and brief.columns.vehicles:
            found = positions(brief, self.solution.linear.forces[members, None], brief.strength_cases[cases])
            places = [each or NOWHERE for each in found]
        for member, case, values, place in zip(
            members.tolist(), cases.tolist(), zip(*columns, strict=True), places, strict=True
        ):
            steps = tuple(s.at(v) for s, v in zip(resistance.steps, values, strict=True) if v == v)
            check = Check(
                resistance.name,
                float(self._worst[r, member]),
                max(resistance.sense * float(self.forces[member, case]), 0.0) + 0.0 if resistance.sense else values[-2],
                values[-1],
                "force" if resistance.sense else "",
                group=brief.groups[brief.group_of[member]].name,
                member=brief.member_labels[member],
                case=brief.case_name(brief.strength_cases[case]) if resistance.sense else None,
                position=place[0],
                travel=place[1],
                clause=resistance.clause or None,
                edition=resistance.edition or None,
                steps=steps,
            )
            checks.append(check)
        return checks

    def _limit_check(self, limit: Limit) -> Check:
        brief, quantity = self.brief, limit.quantity
        values = quantity.values(self.solution.response)[:, :, 0]
        item, case = np.unravel_index(limit.utilization(values).argmax(), values.shape)
        value, used = float(values[item, case]), float(limit.utilization(values[item, case]))
        component, c = quantity.place(int(item), int(case))
        node, direction = (None, None) if component is None else brief.truss.freedom(component)
        stated = (
            quantity.stated(value),
            quantity.stated(limit.bound) or 0.0,
            limit.name if quantity.unit is None else quantity.unit,
        )
        check = Check(limit.name, used, *stated, node=node, direction=direction)
        if c is None:
            return check
        motions = quantity.motions(self.solution.response)
        (place,) = positions(brief, None if motions is None else motions[item : item + 1, :, :, 0], np.array([c]))
        check = replace(check, case=brief.case_name(c), position=(place or NOWHERE)[0], travel=(place or NOWHERE)[1])
        if isinstance(quantity, InverseStability) and value and not self.solution.paths[c].converged:
            cause = "slack ties leave play" if self.solution.paths[c].play else "the load path did not converge"
            return replace(check, name=f"{limit.name} ({cause})", value=None)
        return check
