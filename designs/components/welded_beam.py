"""The cheapest cantilever bar, and the two fillet welds that hold it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from designs.components import Value, welds
from designs.components.beam_sizes import NEAR, BeamSizes
from designs.components.limits import Assessment, Figure, at_least, at_most
from designs.components.requirements import ROUGH, Dimensions, Requirements, multiples
from designs.proposals import Proposals
from designs.space import Space
from designs.variables import Variable
from fea.arrays import Floats
from fea.errors import InputError


@dataclass(frozen=True, kw_only=True)
class BeamRequirements(Requirements):
    load: float
    length: float
    allowable_shear: float
    allowable_bending: float
    max_deflection: float | None
    buckling_factor: float
    elastic_modulus: float
    shear_modulus: float | None
    weld_price: float
    bar_price: float
    min_weld_size: float
    max_weld_size: float | None
    max_weld_length: float | None
    min_weld_ratio: float
    max_depth: float | None
    max_width: float | None
    weld_size_step: float
    weld_length_step: float
    depth_step: float
    width_step: float

    steps = tuple((f"{name}_step", name) for name in ("weld_size", "weld_length", "depth", "width"))

    def __post_init__(self) -> None:
        if not 2 <= self.elastic_modulus / self._G <= 3.2:
            raise InputError("elastic_modulus: must be 2 to 3.2 times shear_modulus, as in any metal")
        for key in "max_weld_size", "max_width":
            if self.min_weld_size > (getattr(self, key) or np.inf):
                raise InputError(f"min_weld_size: must not be above {key}")

    @property
    def _G(self) -> float:
        return self.shear_modulus or self.elastic_modulus / 2.6

    def for_sizing(self) -> Self:
        if max(self.min_weld_size, self.weld_size_step, self.depth_step, self.width_step) > self.length:
            raise InputError("length: is less than the smallest weld or bar; check its unit, and the steps")
        return self

    def variables(self) -> dict[str, Variable]:
        """The lower bounds follow from the limits, so they exclude no feasible beam."""
        depth = min(self.length, self.max_depth or np.inf)
        width = min(depth, self.max_width or np.inf)
        modulus = 6 * self.load * self.length / self.allowable_bending  # b t² must reach it
        narrowest = min(max(self.min_weld_size, modulus / depth**2), width)
        shallowest = min(max(np.cbrt(modulus), np.sqrt(modulus / width)), depth)
        longest = self.max_weld_length or self.length
        largest = min(width, self.max_weld_size or np.inf, longest / self.min_weld_ratio)
        return {
            "weld_size": multiples(self.min_weld_size, largest, self.weld_size_step),
            "weld_length": multiples(self.min_weld_ratio * self.min_weld_size, longest, self.weld_length_step),
            "depth": multiples(min(shallowest, depth - self.depth_step), depth, self.depth_step),
            "width": multiples(min(narrowest, width - self.width_step), width, self.width_step),
        }

    def proposals(self, space: Space, budget: float) -> Proposals:
        return BeamSizes(self, space, ROUGH if self.rough else NEAR).proposals(budget)

    def least_weld_length(self, h: Floats, t: Floats) -> Floats:
        return welds.weld_length(self.load, self.length, h, t, self.allowable_shear)

    def least_width(self, t: Floats) -> Floats:
        """From each formula at a width of 1."""
        P, L, E = self.load, self.length, self.elastic_modulus
        bending = welds.bending_stress(P, L, t, 1.0) / self.allowable_bending
        sag = welds.deflection(P, L, E, t, 1.0) / (self.max_deflection or np.inf)
        buckling = np.cbrt(self.buckling_factor * P / welds.buckling_load(L, E, self._G, np.minimum(t, L), 1.0))
        return np.maximum(np.maximum(bending, sag), buckling)

    def proportioned(self, h: Floats, l: Floats, b: Floats) -> tuple[Floats, Floats]:
        """A weld length and a width, raised to what the weld's size asks."""
        return np.maximum(l, self.min_weld_ratio * h), np.maximum(b, h)

    def cost(self, h: Value, l: Value, t: Value, b: Value) -> Value:
        return welds.cost(self.weld_price, self.bar_price, self.length, h, l, t, b)

    def assess(self, part: Dimensions) -> Assessment:
        h, l, t, b = (part[name] for name in ("weld_size", "weld_length", "depth", "width"))
        P, L, E = self.load, self.length, self.elastic_modulus
        sag, critical = welds.deflection(P, L, E, t, b), welds.buckling_load(L, E, self._G, np.minimum(t, L), b)
        limits = [
            *at_most("weld shear", welds.weld_stress(P, L, h, l, t), self.allowable_shear, "stress"),
            *at_most("bending", welds.bending_stress(P, L, t, b), self.allowable_bending, "stress"),
            *at_most("buckling", P, critical / self.buckling_factor, "force"),
            *at_most("deflection", sag, self.max_deflection, "length"),
            *at_most("weld size, by the bar's width", h, b, "length"),
            *at_least("least weld size", h, self.min_weld_size, "length"),
            *at_most("greatest weld size", h, self.max_weld_size, "length"),
            *at_least("least weld length", l, self.min_weld_ratio * h, "length"),
            *at_most("greatest weld length", l, self.max_weld_length, "length"),
            *at_most("depth", t, self.max_depth, "length"),
            *at_most("width", b, self.max_width, "length"),
            *at_most("depth, for beam theory", t, L, "length", scope=True),
            *at_most("width, for the buckling formula", b, t, "length", scope=True),
        ]
        figures = [
            Figure("weld cost", welds.cost(self.weld_price, 0.0, L, h, l, t, b)),
            Figure("bar cost", welds.cost(0.0, self.bar_price, L, h, l, t, b)),
            Figure("bar length", L + l, "length"),
            Figure("deflection", sag, "length"),
            Figure("buckling load", critical, "force"),
        ]
        return Assessment(Figure("cost", self.cost(h, l, t, b)), limits, figures)

    def warnings(self, part: Dimensions) -> list[str]:
        slenderness = self.length / part["depth"]
        shear = 0.3 * self.elastic_modulus / self._G / slenderness**2  # its deflection, over that of bending
        sag = welds.deflection(self.load, self.length, self.elastic_modulus, part["depth"], part["width"])
        if sag <= (self.max_deflection or np.inf) * (1 + 1e-9) < sag * (1 + shear) and shear > 0.02:
            return [f"shear adds about {shear:.0%} to the deflection of so deep a bar, which takes it past the limit"]
        return []

    def not_checked(self) -> list[str]:
        return [
            *["deflection: no limit was given"] * (not self.max_deflection),
            "deflection from shear and from the joint's rotation",
            "the support, the base metal beside the welds, and the bar's own weight",
            "sideways load, twist from a load off the bar's plane, impact and fatigue",
            "the rules of any welding or building code",
        ]
