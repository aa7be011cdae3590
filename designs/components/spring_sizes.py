"""The lightest spring: a wire and a number of coils, from which the coil diameter and the free length follow."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from designs.components import Value, coils
from designs.components.grids import through_steps
from designs.components.requirements import ROOM, ROUGH, Dimensions, multiples, room, rounded_up
from designs.components.spring import TIGHTEST, SpringLimits
from designs.proposals import NEAR, Proposals, through_stock
from designs.space import Space
from designs.variables import Discrete, Variable
from fea.errors import InputError


@dataclass(frozen=True, kw_only=True)
class SpringRequirements(SpringLimits):
    coil_step: float
    diameter_step: float
    length_step: float
    roomy: bool = False

    steps = (("coil_step", "active_coils"), ("diameter_step", "mean_diameter"), ("length_step", "free_length"))
    dearest_steps = 0.05  # a spring is wound to order, and a step can rule out a wire that only just serves
    eased_by_room = ("force at solid",)

    @property
    def settled(self) -> tuple[str, ...]:
        return "force at solid", "greatest rate", *["least rate"] * (not self.diameter_step)

    def for_sizing(self) -> Self:
        if not self.wanted_rate:
            raise InputError("travel: is missing; sizing needs the travel between the two loads, or the rate")
        if not self.usable_sizes:
            raise InputError(f"wire_sizes: none is in the range that the data for {self.material} wire cover")
        return self

    @property
    def deflection(self) -> float:
        """Under the largest load."""
        return self.max_load / (self.wanted_rate or np.nan)

    @property
    def likely_diameter(self) -> float:
        """Of a coil of index 8 that is fully stressed at solid, to set the scale of the steps."""
        d = np.array(self.usable_sizes)
        stress = coils.shear_stress(coils.bergstraesser(8.0), (1 + self.overrun) * self.max_load, d, 8 * d)
        used = stress * self.safety_factor / (self.wire.strength(d) * self.wire.as_wound)
        return min(9 * float(d[np.abs(np.log(used)).argmin()]), self.max_outside_diameter or np.inf)

    def variables(self) -> dict[str, Variable]:
        active = multiples(self.min_coils, self.max_coils, self.coil_step)
        spare = room(self.deflection, self.length_step) if self.roomy else {}
        return {"wire_diameter": Discrete(self.usable_sizes), "active_coils": active, **spare}

    def proposals(self, space: Space, budget: float) -> Proposals:
        """On one wire, more coils weigh more, and each limit asks either for more of them or for fewer."""
        wire, active = space.names.index("wire_diameter"), space.names.index("active_coils")
        if self.diameter_step or self.length_step:
            return through_steps(space, wire, active, budget)
        return through_stock(space, active, budget, ROUGH if self.rough else NEAR)

    def with_room(self, varied: Collection[str]) -> Self:
        """The rate is stated outright, so that it does not follow a tolerance on a load."""
        return replace(self, roomy=True, travel=None, rate=self.wanted_rate)

    def dimensions(self, design: Dimensions) -> Dimensions:
        """The coil diameter gives the rate, and the free length the overrun: a longer spring gains nothing.

        The outside diameter goes up to its step. Were it to go down, the search would favour a stiffer spring, which
        is lighter, and which the travel that was asked for would load beyond what was checked.
        """
        d, n, k = design["wire_diameter"], design["active_coils"], self.wanted_rate or np.nan
        G = self.moduli(d)[1]
        D: Value = np.maximum(np.cbrt(coils.rate(G, d, 1.0, n) / k), TIGHTEST * d)
        if self.diameter_step:
            D = rounded_up(D + d, self.diameter_step) - d
        closing = (1 + self.overrun) * self.max_load / (coils.rate(G, d, D, n) if self.diameter_step else k)
        free = rounded_up(coils.ENDS[self.ends].solid_length(d, n) + closing, self.length_step) + design.get(ROOM, 0)
        return {"wire_diameter": d, "mean_diameter": D, "active_coils": n, "free_length": free}
