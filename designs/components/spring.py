"""What is required of a helical compression spring, and how a given one fares."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from designs.components import Value, coils, wires
from designs.components.coils import ENDS
from designs.components.limits import Assessment, Figure, Limit, at_least, at_most
from designs.components.requirements import ROUNDING, Dimensions, Requirements
from fea.errors import InputError

SEATINGS = {"plates": 0.5, "fixed-pivoted": 0.707, "pivoted": 1.0, "clamped-free": 2.0}  # α of Table 10-2
ZIMMERLI = {False: (241.3e6, 379.2e6), True: (396.4e6, 534.3e6)}  # alternating and mean stress, unpeened and peened
ZIMMERLI_WIRE = 0.00999  # the data are for wire below 0.01
TIGHTEST = 2.0  # index
SLIGHT = 1e-12  # of the largest load, in place of none
STEEPEST = 12.0  # helix angle in degrees, beyond which the wire bends as well as twists

Found = tuple[list[Limit], list[Figure]]


@dataclass(frozen=True, kw_only=True)
class SpringLimits(Requirements):
    max_load: float
    min_load: float
    travel: float | None
    rate: float | None
    rate_tolerance: float
    load_tolerance: float | None
    max_outside_diameter: float | None
    min_inside_diameter: float | None
    max_free_length: float | None
    max_installed_length: float | None
    max_solid_length: float | None
    material: str
    wire_sizes: tuple[float, ...]
    tensile_strength: float | None
    allowable_ratio: float | None
    elastic_modulus: float | None
    shear_modulus: float | None
    density: float | None
    ends: str
    seating: str
    set_removed: bool
    safety_factor: float
    overrun: float
    forcing_frequency: float | None
    surge_factor: float
    fatigue: str
    fatigue_factor: float
    peened: bool
    min_index: float
    max_index: float
    min_coils: float
    max_coils: float

    ranged = ("min load", "max load", "load at solid")

    def __post_init__(self) -> None:
        if self.min_load >= self.max_load:
            raise InputError("min_load: must be less than max_load")
        if self.travel and self.rate:
            raise InputError("give travel or rate, not both: the loads make one follow from the other")
        for lower, upper in ("min_index", "max_index"), ("min_coils", "max_coils"):
            if getattr(self, lower) > getattr(self, upper):
                raise InputError(f"{lower}: must not be above {upper}")
        if (self.min_inside_diameter or 0) >= (self.max_outside_diameter or np.inf):
            raise InputError("min_inside_diameter: must be less than max_outside_diameter")
        E, G = self.moduli(np.array(self.wire_sizes))
        if np.any((E < 2 * G) | (E > 3.2 * G)):
            raise InputError("elastic_modulus: must be 2 to 3.2 times shear_modulus, as in any metal")
        if self.cyclic and not self.wire.steel:
            raise InputError(f"fatigue: the endurance data are for spring steels, and not for {self.material} wire")
        if self.cyclic and 0.67 * (self.tensile_strength or np.inf) <= ZIMMERLI[self.peened][1]:
            raise InputError("tensile_strength: this is too low for the endurance data of spring steels to apply")

    @property
    def cyclic(self) -> bool:
        return self.fatigue != "none"

    @property
    def wanted_rate(self) -> float | None:
        return (self.max_load - self.min_load) / self.travel if self.travel else self.rate

    @cached_property
    def wire(self) -> wires.Wire:
        if self.material in wires.WIRES:
            wire = wires.WIRES[self.material]
        else:
            for key in "tensile_strength", "allowable_ratio", "elastic_modulus", "shear_modulus", "density":
                if getattr(self, key) is None:
                    raise InputError(f"{key}: is missing, and a custom material needs it")
            wire = replace(wires.WIRES["music"], name=self.material, steel=False)  # every figure is replaced
        if self.tensile_strength:
            wire = replace(wire, smallest=0.0, strengths=wires.constant_strength(self.tensile_strength))
        if self.allowable_ratio:
            wire = replace(wire, as_wound=self.allowable_ratio, set_removed=self.allowable_ratio)
        return replace(wire, density=self.density or wire.density)

    @cached_property
    def usable_sizes(self) -> list[float]:
        largest = min(self.wire.largest, ZIMMERLI_WIRE if self.cyclic else np.inf)
        return [d for d in self.wire_sizes if self.wire.smallest * (1 - ROUNDING) <= d <= largest * (1 + ROUNDING)]

    def moduli(self, d: Value) -> tuple[Value, Value]:
        E, G = self.wire.moduli(d)
        return self.elastic_modulus or E, self.shear_modulus or G

    def fitted(self, part: Dimensions, varied: Collection[str]) -> Dimensions:
        """The assembly is built for the spring as drawn, whose rate and free length fix the working lengths."""
        d, D, n, free = part.values()
        (E, G), made = self.moduli(d), dict(part)
        for key, other, more in (
            ("outside_diameter", "mean_diameter", d),
            ("total_coils", "active_coils", ENDS[self.ends].dead_coils),
        ):
            if key in varied and other in varied:
                raise InputError(f"tolerances: give {other} or {key}, not both")
            if key in varied:
                made[key] = made.pop(other) + more
        return made | {"elastic_modulus": E, "shear_modulus": G, "_rate": coils.rate(G, d, D, n), "_free": free}

    def tidy(self, part: Dimensions) -> Dimensions:
        d = part["wire_diameter"]
        D = part["mean_diameter"] if "mean_diameter" in part else part["outside_diameter"] - d
        n = part["active_coils"] if "active_coils" in part else part["total_coils"] - ENDS[self.ends].dead_coils
        return {"wire_diameter": d, "mean_diameter": D, "active_coils": n, "free_length": part["free_length"]}

    def domain(self, part: Dimensions) -> list[Limit]:
        d, D, n, free = part.values()
        name = f"wire_diameter, for the strength data of {self.material} wire"
        solid = ENDS[self.ends].solid_length(d, n)
        return [
            *at_least(name, d, self.wire.smallest, "length"),
            *at_most(name, d, self.wire.largest, "length"),
            *at_most("wire_diameter, for the endurance data", d, ZIMMERLI_WIRE if self.cyclic else None, "length"),
            *at_least("the mean diameter over the wire diameter", D / d, TIGHTEST),
            *at_least("the number of active coils", n, 1.0),
            *at_least("free_length, to exceed the solid length", free, solid * (1 + 1e-6), "length"),
        ]

    def assess(self, part: Dimensions) -> Assessment:
        d, D, n, free = self.tidy(part).values()
        ends, fitted = ENDS[self.ends], "_rate" in part
        E, G = (part["elastic_modulus"], part["shear_modulus"]) if fitted else self.moduli(d)
        k, solid, strength = coils.rate(G, d, D, n), ends.solid_length(d, n), self.wire.strength(d)
        relieved = self.set_removed and not self.cyclic
        K = coils.direct_shear(D / d) if relieved else coils.bergstraesser(D / d)
        yielding = strength * (self.wire.set_removed if relieved else self.wire.as_wound)
        per_force = coils.shear_stress(K, 1.0, d, D)
        at_solid = np.maximum(k * (free - solid), SLIGHT * self.max_load)  # a negative one would pass as ample
        L1, L2 = (part.get("_free", free) - F / part.get("_rate", k) for F in (self.min_load, self.max_load))
        F1: Value = np.maximum(k * (free - L1), 0.0) if fitted else self.min_load
        F2: Value = np.maximum(k * (free - L2), SLIGHT * self.max_load) if fitted else self.max_load
        closing = np.maximum((1 + self.overrun) * F2, self.max_load)  # a weak spring must still reach the load
        installed, loaded = np.maximum(L1, solid), np.maximum(L2, solid)
        surge = coils.surge_frequency(k, self.wire.density * coils.wire_volume(d, D, n), self.seating == "clamped-free")
        buckling = self._buckling(E, G, D, free, np.minimum(closing, at_solid) / k)
        fatigue = self._fatigue(per_force * F1, per_force * F2, strength)
        least_surge = self.forcing_frequency and self.surge_factor * self.forcing_frequency
        limits = [
            *at_most("stress at max load", per_force * F2, yielding / self.safety_factor, "stress"),
            *at_most("stress at solid", per_force * at_solid, yielding / self.safety_factor, "stress"),
            *at_least("force at solid", at_solid, closing, "force"),
            *buckling[0],
            *fatigue[0],
            *at_least("surge", surge, least_surge, "frequency"),
            *at_most("outside diameter", D + d, self.max_outside_diameter, "length"),
            *at_least("inside diameter", D - d, self.min_inside_diameter, "length"),
            *at_most("free length", free, self.max_free_length, "length"),
            *at_most("installed length", installed, self.max_installed_length, "length"),
            *at_most("solid length", solid, self.max_solid_length, "length"),
            *self._proportions(k, D / d, n),
            *(self._loads(F1, F2, L1, free) if fitted else []),
        ]
        figures = [
            Figure("outside diameter", D + d, "length"),
            Figure("inside diameter", D - d, "length"),
            Figure("total coils", n + ends.dead_coils),
            Figure("index", D / d),
            Figure("pitch", ends.pitch(d, n, free), "length"),
            Figure("rate", k, "stiffness"),
            Figure("length at min load", installed, "length"),
            Figure("length at max load", loaded, "length"),
            Figure("solid length", solid, "length"),
            Figure("travel", installed - loaded, "length"),
            *[Figure("min load", F1, "force"), Figure("max load", F2, "force")] * fitted,
            Figure("load at solid", at_solid, "force"),
            Figure("tensile strength", strength, "stress"),
            Figure("shear yield strength", yielding, "stress"),
            Figure("shear modulus", G, "stress"),
            Figure("stress factor", K),
            Figure("load at yield", yielding / per_force, "force"),
            Figure("surge frequency", surge, "frequency"),
        ]
        mass = Figure("mass", self.wire.density * coils.wire_volume(d, D, n + ends.dead_coils), "mass")
        return Assessment(mass, limits, figures + buckling[1] + fatigue[1])

    def _loads(self, F1: Value, F2: Value, L1: Value, free: Value) -> list[Limit]:
        """Weaker loads ease every other limit, so only these keep a spring from passing by doing less."""
        limits = at_least("free length, to keep a preload", free, L1 if self.min_load else None, "length")
        for name, load, drawn in ("F1", F1, self.min_load), ("F2", F2, self.max_load):
            if drawn and (share := self.load_tolerance):
                limits += at_least(f"least {name}", np.maximum(load, 0.01 * drawn), (1 - share) * drawn, "force")
                limits += at_most(f"greatest {name}", load, (1 + share) * drawn, "force")
        return limits

    def _buckling(self, E: Value, G: Value, D: Value, free: Value, shortening: Value) -> Found:
        if self.seating not in SEATINGS:
            return [], []
        alpha = SEATINGS[self.seating]
        limits = at_most("buckling", free, coils.buckling_length(E, G, D, alpha, shortening / free), "length")
        return limits, [Figure("free length that never buckles", coils.stable_length(E, G, D, alpha), "length", -1)]

    def _fatigue(self, low: Value, high: Value, strength: Value) -> Found:
        if not self.cyclic:
            return [], []
        ta, tm = (high - low) / 2, (high + low) / 2
        used = coils.FATIGUE_CRITERIA[self.fatigue](ta, tm, *ZIMMERLI[self.peened], 0.67 * strength)
        figures = [Figure("alternating stress", ta, "stress"), Figure("mean stress", tm, "stress")]
        data = zip(("endurance amplitude", "endurance mean"), ZIMMERLI[self.peened], strict=True)
        figures += [Figure(name, value, "stress") for name, value in data]
        return at_least("fatigue safety factor", 1 / used, self.fatigue_factor), figures

    def _proportions(self, k: Value, index: Value, n: Value) -> list[Limit]:
        wanted = self.wanted_rate
        return [
            *at_least("least rate", k, wanted and wanted * (1 - self.rate_tolerance), "stiffness"),
            *at_most("greatest rate", k, wanted and wanted * (1 + self.rate_tolerance), "stiffness"),
            *at_least("least index", index, self.min_index),
            *at_most("greatest index", index, self.max_index),
            *at_least("fewest active coils", n, self.min_coils),
            *at_most("most active coils", n, self.max_coils),
        ]

    def warnings(self, part: Dimensions) -> list[str]:
        d, D, n, free = part.values()
        angle = np.degrees(np.arctan(ENDS[self.ends].pitch(d, n, free) / (np.pi * D)))
        square = self.seating in ("plates", "fixed-pivoted") and self.ends == "plain"
        cautions = {
            f"the helix angle is {angle:.1f}°, and the formulas lose accuracy above {STEEPEST:.0f}°": angle > STEEPEST,
            "set removal earns no credit in fatigue service, so none was taken": self.set_removed and self.cyclic,
            "the endurance data are not from stainless wire": self.cyclic and self.material == "stainless-302",
            "the load repeats, but fatigue was not checked; set `fatigue`": self.forcing_frequency and not self.cyclic,
            "plain ends do not sit square, so `pivoted` is the safer seating for buckling": square,
            "the bronze's moduli and density are unverified; confirm them": self.material == "phosphor-bronze",
        }
        return [caution for caution, applies in cautions.items() if applies]

    def not_checked(self) -> list[str]:
        return [
            *["fatigue: the load is taken as static"] * (not self.cyclic),
            *["surge: no forcing frequency was given"] * (not self.forcing_frequency),
            *["buckling: a rod or a sleeve is taken to guide the spring"] * (self.seating not in SEATINGS),
            *["the rate: neither travel nor rate was given"] * (not self.wanted_rate),
            "clearance to a hole or rod, and the coil's growth when compressed",
            "tolerances other than any that were given, side load and impact",
            "temperature, relaxation and corrosion",
        ]
