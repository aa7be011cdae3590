"""The [limits] table: its keys, the checks and limits that they stand for, and their wording."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, StrictStr, field_validator, model_validator

from designs.sizing.brief import Brief
from designs.sizing.columns import Columns
from designs.sizing.groups import Group
from designs.sizing.limits import Limit
from designs.sizing.quantities import Displacements, Frequency, InverseBucklingFactor, InverseStability, Quantity, Sway
from designs.sizing.response import SECOND_ORDER_BELOW
from fea.arrays import Ints
from fea.checks import COMPRESSION, TENSION, AllowableStress, EulerBuckling, Rule, SlendernessLimit
from fea.codes.aisc360 import Aisc360
from fea.codes.aisc_asd_1989 import AiscAsd1989
from fea.codes.en1993 import En1993
from fea.errors import InputError
from fea.modes import mode_count
from fea.sections import Family
from fea.truss import Truss
from trussopt.model.rows import directions, look_up, look_up_all
from trussopt.model.validation import Count, Hertz, Label, Labels, Length, Positive, Table, amount
from trussopt.reading.display import GIVEN, Display
from trussopt.reading.text import prefixed
from trussopt.reading.units import Units
from trussopt.reading.wording import few, suggestion, text

NO_CASES = "there are no load cases"


class DisplacementLimit(Table):
    max: Length
    directions: StrictStr | None = None
    nodes: Labels | None = None
    cases: Labels | None = None
    resultant: StrictBool = False
    relative_to: Label | None = None


class FrequencyLimit(Table):
    mode: Count
    min: Hertz | None = None
    max: Hertz | None = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.min is None and self.max is None:
            raise InputError("give min or max")
        if self.min and self.max and self.min > self.max:
            raise InputError("min is above max")
        return self


class PartialFactors(Table):
    gamma_m0: Positive = 1.0
    gamma_m1: Positive = 1.0
    gamma_m2: Positive = 1.25
    gamma_m5: Positive = 1.0


CODES = ("aisc-360-lrfd", "aisc-360-asd", "en-1993", "aisc-asd-1989")


class Limits(Table):
    buckling_safety: Positive | None = None
    code: StrictStr | None = None
    partial_factors: PartialFactors | None = None
    strength_cases: Labels | None = None
    slenderness: Positive | None = None
    global_buckling: Positive | None = None
    stability: Positive | None = None
    displacement: list[DisplacementLimit] = Field(default_factory=list)
    frequency: list[FrequencyLimit] = Field(default_factory=list)
    mass: Annotated[float, amount("mass")] | None = None
    weight: Annotated[float, amount("force")] | None = None
    deflection: Length | None = None
    sections: Count | None = None
    joints: Literal["welded", "welded-overlap"] | None = None
    unchecked: list[Literal["member buckling", "joints", "second-order effects"]] = Field(default_factory=list)

    @field_validator("code")
    @classmethod
    def _known(cls, code: str | None) -> str | None:
        if code not in (None, *CODES):
            raise InputError(f"unknown code {code!r}{suggestion(code, CODES)}")
        return code

    @property
    def modern_code(self) -> bool:
        return self.code not in (None, "aisc-asd-1989")

    @property
    def needing_radius(self) -> str | None:
        """A key that is given, and whose check needs a radius of gyration."""
        return next((key for key in ("code", "buckling_safety") if getattr(self, key)), None)


@dataclass(frozen=True, eq=False)
class Scope:
    """What limits can refer to."""

    truss: Truss
    nodes: Mapping[str, int]
    cases: Sequence[str]
    combinations: Sequence[str]
    columns: Columns
    settling: bool  # whether any support moves

    def chosen(self, names: Sequence[str] | None) -> Ints:
        """The columns of those named; else the combinations; else the cases."""
        index = {name: j for j, name in enumerate([*self.cases, *self.combinations])}
        return self.columns.of(look_up_all(names or self.combinations or self.cases, index, "case or combination"))


def read_code(limits: Limits, units: Units, families: Collection[int]) -> Rule | None:
    """With only the formulas that these families of section need."""
    twisting, angles = Family.I in families, max(families, default=0) >= Family.ANGLE
    if limits.partial_factors and limits.code != "en-1993":
        raise InputError('limits.partial_factors: these apply only with code = "en-1993"')
    if limits.code == "en-1993":
        factors = {name: value for name, value in limits.partial_factors or () if name != "gamma_m5"}
        return En1993(
            1e-3 / units.size("length"), 1e6 / units.size("stress"), **factors, twisting=twisting, angles=angles
        )
    if limits.code == "aisc-asd-1989":
        return AiscAsd1989()
    return (
        Aisc360(limits.code.endswith("lrfd"), twisting, angles, 0.0254 / units.size("length")) if limits.code else None
    )


def member_rules(limits: Limits, scope: Scope, groups: Sequence[Group], code: Rule | None) -> tuple[Rule, ...]:
    strengths = {group.strength for group in groups}
    rules: list[Rule | None] = [
        AllowableStress(TENSION) if any(s.allowable_tension < np.inf for s in strengths) else None,
        AllowableStress(COMPRESSION) if any(s.allowable_compression < np.inf for s in strengths) else None,
        EulerBuckling(limits.buckling_safety) if limits.buckling_safety else None,
        code,
    ]
    slender = [SlendernessLimit()] if any(s.most_slender < np.inf for s in strengths) else []
    return (*(rule for rule in rules if rule and scope.cases), *slender)


def read_limits(limits: Limits, scope: Scope, members_checked: bool, aims: Mapping[str, Quantity]) -> Iterator[Limit]:
    """All but the member checks. `aims` are the quantities that can also be optimised."""
    for number, entry in enumerate(limits.displacement, 1):
        with prefixed(f"limits.displacement entry {number}"):
            yield Limit(
                "displacement" + f" {number}" * (len(limits.displacement) > 1), _motions(entry, scope), entry.max
            )
    for number, band in enumerate(limits.frequency, 1):
        if band.mode > (count := mode_count(scope.truss)):
            cause = f"there is no mode {band.mode}; the truss has {count}, one for each freedom with mass"
            raise InputError(f"limits.frequency entry {number}: {cause}")
        if band.min:
            yield Limit(f"frequency {band.mode}", Frequency(band.mode), band.min, least=True)
        if band.max:
            yield Limit(f"frequency {band.mode} (max)", Frequency(band.mode, from_below=True), band.max)
    for key in "global_buckling", "deflection":
        if getattr(limits, key) and not scope.cases:
            raise InputError(f"limits.{key}: {NO_CASES}")
    # Member forces mean nothing in a truss that has buckled, so wherever they are checked the factor is at least one.
    if scope.cases and (least := max(limits.global_buckling or 0.0, float(members_checked))):
        floor = 0.0 if limits.global_buckling else 0.5
        yield Limit("global buckling", InverseBucklingFactor(scope.chosen(limits.strength_cases), floor), 1 / least)
    yield from (Limit(name, aim, bound) for name, aim in aims.items() if (bound := getattr(limits, name)))


def with_stability(
    given: Limits, scope: Scope, limits: tuple[Limit, ...], second_order: bool | None, deflection: Quantity
) -> tuple[tuple[Limit, ...], bool | None]:
    """Every case that is analysed in second order must stand its load.

    Envelopes hold only in first order, so with them a truss that would need second order fails instead.
    """
    if second_order is False:
        return limits, False
    strength = scope.chosen(given.strength_cases)
    if second_order is None and scope.columns.traffic:
        if (given.global_buckling or 0) < SECOND_ORDER_BELOW:
            least = 1 / SECOND_ORDER_BELOW
            rigid = Limit("global buckling", InverseBucklingFactor(strength, least / 2), least)
            limits = tuple(rigid if each.name == rigid.name else each for each in limits)
        return limits, False
    service = np.setdiff1d(np.concatenate([deflection.cases, *(each.quantity.cases for each in limits)]), strength)
    stability = [Limit("stability", InverseStability(strength, not second_order), 1 / max(given.stability or 1, 1))]
    stability += [Limit("stability in service", InverseStability(service, True, ahead=False), 1.0)] * bool(len(service))
    return (*limits, *stability), second_order


def _motions(entry: DisplacementLimit, scope: Scope) -> Quantity:
    if not scope.cases:
        raise InputError(NO_CASES)
    wanted = np.zeros(scope.truss.held.shape, bool)
    nodes = look_up_all(entry.nodes, scope.nodes, "node") if entry.nodes else slice(None)
    wanted[nodes] = True if entry.directions is None else directions(entry.directions, scope.truss.dimension)
    if entry.resultant or entry.relative_to is not None:
        d, axes, own = scope.truss.dimension, np.flatnonzero(wanted.any(axis=0)), np.flatnonzero(wanted.any(axis=1))
        base = None if entry.relative_to is None else look_up(entry.relative_to, scope.nodes, "node")
        if not len(own := own[own != base]):
            raise InputError(
                f"relative_to: node {entry.relative_to} cannot move against itself; name others in `nodes`"
            )
        components = (d * own[:, None] + axes).reshape(-1, len(axes) if entry.resultant else 1)
        return Sway(scope.chosen(entry.cases), components, None if base is None else d * base + components % d)
    moving = wanted & (scope.truss.freedoms.movable | scope.settling)
    return Displacements(scope.chosen(entry.cases), np.flatnonzero(moving if moving.any() else wanted))


def statements(given: Limits, brief: Brief, display: Display) -> list[tuple[str, str]]:
    """Each limit in words."""
    usual = brief.case_names[len(brief.combinations) :] or brief.case_names
    rows = [("design code", given.code), ("safety factor on Euler buckling", given.buckling_safety)]
    if given.code == "en-1993" and given.partial_factors:
        rows += [
            (f"partial factor γM{name[-1]}", value)
            for name, value in given.partial_factors
            if given.joints or name != "gamma_m5"
        ]
    if brief.rules and brief.loads.count:
        rows.append(("members are checked in", few(brief.names(brief.strength_cases), 12)))
    for entry in given.displacement:
        along = f"along {entry.directions}" if entry.directions else "along each axis"
        along = f"as the resultant of {entry.directions or 'all axes'}" if entry.resultant else along
        along += f" against node {entry.relative_to}" * (entry.relative_to is not None)
        where = f"nodes {few(entry.nodes, 40)}" if entry.nodes else "every node"
        cases, most = few(entry.cases or usual, 12), display.text(entry.max, "displacement", GIVEN)
        rows.append(("displacement", f"at most {most} {along}, at {where}, in {cases}"))
    for band in given.frequency:
        sides = [f"{side} {text(bound)} Hz" for side, bound in (("at least", band.min), ("at most", band.max)) if bound]
        rows.append((f"frequency {band.mode}", " and ".join(sides)))
    factors = [1 / limit.bound for limit in brief.limits if len(limit.quantity.buckling_cases)]
    rows += [("global buckling factor", f"at least {text(factor)}") for factor in factors]
    rows.append(("stability factor", f"at least {max(given.stability or 1, 1):g}" if brief.second_order else None))
    rows.append(("joints", given.joints))
    rows.append(("knowingly left unchecked", ", ".join(given.unchecked)))
    for key in "slenderness", "mass", "weight", "deflection", "sections":
        if bound := getattr(given, key):
            rows.append((key, f"at most {display.text(bound, key, GIVEN)}"))
    return [(name, text(rule)) for name, rule in rows if rule]


def forgotten_cases(brief: Brief) -> list[str]:
    """Warnings of loads that no limit sees."""
    seen = [each.quantity.cases for each in brief.limits if len(each.quantity.cases) and not each.quantity.unasked]
    seen += [brief.strength_cases] * bool(brief.rules or len(brief.buckling_cases))
    if not seen:
        return []
    seen += [brief.deflection.cases] * (brief.objective == "deflection")
    used = np.zeros(len(brief.case_names), bool)
    used[brief.columns.named(np.concatenate(seen))] = True
    count = len(brief.combinations)
    used[:count] |= brief.combinations[:, count:].any(axis=1)
    cases, combinations = (
        [brief.case_names[c] for c in among if not used[c]] for among in (range(count), range(count, len(used)))
    )
    found = [f"no limit sees these cases, as they are in no combination and no limit names them: {few(cases)}"] * bool(
        cases
    )
    return found + [f"no limit sees these combinations; add them to limits.strength_cases: {few(combinations)}"] * bool(
        combinations
    )
