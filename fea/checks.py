"""Member checks. A rule turns bars into resistances, and a resistance turns forces into utilisations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import pi
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from fea.sections import Family, Section, Values, torsion_constants

TENSION, COMPRESSION, ANY_FORCE = SENSES = 1, -1, 0
SLENDERNESS = "slenderness"


@dataclass(frozen=True, eq=False)
class Bars:
    """All that the checks need to know of some members. The fields broadcast against each other."""

    section: Section
    length: Values
    modulus: Values
    k_major: Values = 1.0  # effective length factors
    k_minor: Values = 1.0
    k_twist: Values = np.nan  # NaN if twist is held as often as the minor axis
    fy: Values = np.nan
    fu: Values = np.inf
    net_area_ratio: Values = np.nan
    allowable_tension: Values = np.inf
    allowable_compression: Values = np.inf
    most_slender: Values = np.inf
    chord: Values = False  # this and the rest matter only to angles and tees
    bolts: Values = 0  # in line at each end; none if welded
    hole: Values = np.nan
    connection_length: Values = np.nan
    connector_spacing: Values = np.nan
    strict: Values = True  # false for a stand-in that only guides a search, and may pass a rule's range

    @cached_property
    def major(self) -> tuple[Values, Values]:
        return self._axis(self.k_major, self.section.r_major, self.section.r_x)

    @cached_property
    def minor(self) -> tuple[Values, Values]:
        return self._axis(self.k_minor, self.section.r_minor, self.section.r_y)

    def _axis(self, k: Values, principal: Values, geometric: Values) -> tuple[Values, Values]:
        """K and r. A tee's or double angle's are for x and y. A single angle's axes are skew: it takes the larger K."""
        if self.section.plain:
            return k, principal
        family = self.section.family
        k = np.where(family == Family.ANGLE, np.maximum(self.k_major, self.k_minor), k)
        return k, np.where(family > Family.ANGLE, geometric, principal)

    @cached_property
    def slenderness_major(self) -> Values:
        return self.major[0] * self.length / self.major[1]

    @cached_property
    def slenderness_minor(self) -> Values:
        return self.minor[0] * self.length / self.minor[1]

    @cached_property
    def slenderness(self) -> Values:
        if self.section.r_major is self.section.r_minor and self.section.plain:
            return np.maximum(self.k_major, self.k_minor) * self.length / self.section.r_minor
        return np.maximum(self.slenderness_major, self.slenderness_minor)

    @cached_property
    def euler_stress(self) -> Values:
        return pi**2 * self.modulus / self.slenderness**2

    @cached_property
    def twisting_length(self) -> Values:
        return np.where(np.isnan(self.k_twist), self.k_minor, self.k_twist) * self.length

    @cached_property
    def twisting_stress(self) -> Values:
        """The elastic stress at which an I buckles by twisting; NaN for any other section."""
        s, (J, Cw) = self.section, torsion_constants(self.section)
        stiffness = self.modulus * (pi**2 * Cw / self.twisting_length**2 + J / 2.6)  # G = E / 2.6
        return np.where(s.family == Family.I, stiffness / (s.area * (s.r_major**2 + s.r_minor**2)), np.nan)


class Step(NamedTuple):
    """One line of a hand calculation. It does not apply to a bar for which its value is NaN."""

    symbol: str
    formula: str | Callable[[float], str]  # the words may depend on the value
    value: Values
    dimension: str = ""  # "length", "area", "second moment", "force", "stress", "moment", or none

    def at(self, value: float) -> "Step":
        """For one bar."""
        return self._replace(formula=self.formula(value) if callable(self.formula) else self.formula, value=value)


class Resistance(NamedTuple):
    """`capacity` is a force: infinite where the check does not apply, NaN outside the rule's range."""

    name: str
    sense: int
    capacity: Values
    steps: tuple[Step, ...]
    clause: str = ""
    edition: str = ""
    out_of_range: str = ""  # what a NaN capacity means

    def demand(self, forces: Values) -> Values:
        return self.sense * forces if self.sense else np.ones_like(forces)

    def utilization(self, forces: Values) -> Values:
        """Negative for a force of the other sense."""
        return self.demand(forces) / self.capacity


class Rule(Protocol):
    reads_outline: ClassVar[bool]  # whether it needs more of a section than its area and radii

    def resistances(self, bars: Bars) -> list[Resistance]: ...


def length_steps(bars: Bars, axes: Sequence[str] = ("1", "2"), radius: str = "r") -> tuple[Step, ...]:
    """What a slenderness is made of, in a code's letters."""
    steps = [Step("L", "between nodes", bars.length, "length")]
    radii = "radius of gyration" + "; principal, in a single angle" * (not bars.section.plain)
    for axis, (K, r) in zip(axes, (bars.major, bars.minor), strict=True):
        steps += Step(f"K{axis}", "factor on L", K), Step(radius + axis, radii, r, "length")
    return tuple(steps)


def slenderness_step(bars: Bars) -> Step:
    return Step("KL/r", "the larger of the two axes", bars.slenderness)


def modulus_step(bars: Bars) -> Step:
    return Step("E", "", bars.modulus, "stress")


def twisting_steps(bars: Bars, symbol: str, formula: str) -> tuple[Step, ...]:
    J, Cw = torsion_constants(bars.section)
    return (
        Step("Lz", "the length free to twist", bars.twisting_length, "length"),
        Step("J", "from the dimensions", J, "second moment"),
        Step("Cw/Iy", "(depth − flange)² / 4", Cw / (bars.section.area * bars.section.r_minor**2), "area"),
        Step(symbol, formula, bars.twisting_stress, "stress"),
    )


def area_step(bars: Bars) -> Step:
    return Step("A", "", bars.section.area, "area")


@dataclass(frozen=True)
class AllowableStress:
    sense: int
    reads_outline: ClassVar[bool] = False

    def resistances(self, bars: Bars) -> list[Resistance]:
        name = "tension" if self.sense == TENSION else "compression"
        stress = bars.allowable_tension if self.sense == TENSION else bars.allowable_compression
        capacity = stress * bars.section.area
        steps = area_step(bars), Step("allowable", "", stress, "stress")
        return [Resistance(name, self.sense, capacity, (*steps, Step("capacity", "allowable A", capacity, "force")))]


@dataclass(frozen=True)
class EulerBuckling:
    safety: float
    reads_outline: ClassVar[bool] = False

    def resistances(self, bars: Bars) -> list[Resistance]:
        critical = bars.euler_stress * bars.section.area
        capacity = critical / self.safety
        steps = (
            area_step(bars),
            modulus_step(bars),
            *length_steps(bars),
            slenderness_step(bars),
            Step("Fe", "π² E / (KL/r)²", bars.euler_stress, "stress"),
            Step("Pe", "Fe A, the critical load on Euler's curve", critical, "force"),
            Step("capacity", f"Pe / {self.safety:g}", capacity, "force"),
        )
        return [Resistance("buckling", COMPRESSION, capacity, steps)]


@dataclass(frozen=True)
class SlendernessLimit:
    reads_outline: ClassVar[bool] = False

    def resistances(self, bars: Bars) -> list[Resistance]:
        margin = np.where(np.isfinite(bars.most_slender), bars.most_slender / bars.slenderness, np.inf)
        steps = *length_steps(bars), slenderness_step(bars), Step("limit", "", bars.most_slender)
        return [Resistance(SLENDERNESS, ANY_FORCE, margin, steps)]
