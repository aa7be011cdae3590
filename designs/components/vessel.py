"""The lightest or cheapest pressure vessel: a cylindrical shell and two equal heads, of stock plate."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from designs.components import Value, shells
from designs.components.grids import through_steps
from designs.components.heads import Ellipsoidal, Head, Hemispherical, Torispherical
from designs.components.limits import Assessment, Figure, Limit, at_least, at_most
from designs.components.requirements import ROOM, ROUGH, Dimensions, Requirements, multiples, room, rounded_up
from designs.proposals import NEAR, Ladder, Proposals, through_stock
from designs.space import Space
from designs.variables import Discrete, Variable
from fea.arrays import Floats
from fea.errors import InputError

TORISPHERICAL_STRESS = 137.8951458633672e6  # UG-32's cap on the allowable stress
USUAL_SLENDERNESS = 5.0  # with no limit on length, the lightest vessel is often a long thin pipe
GROOVE = math.tan(math.radians(30))  # the area of a 60° single-V weld, over t²

Seam = tuple[str, shells.Wall, float, Value]  # name, formula, S·E, and the wall that is left when corroded


@dataclass(frozen=True, kw_only=True)
class VesselRequirements(Requirements):
    pressure: float
    volume: float | None
    allowable_stress: float
    head_allowable_stress: float | None
    joint_efficiency: float
    girth_efficiency: float | None
    head_efficiency: float | None
    corrosion_allowance: float
    head: str
    knuckle_ratio: float
    forming_loss: float
    plates: tuple[float, ...]
    min_wall: float
    max_outside_diameter: float | None
    min_inside_diameter: float | None
    max_length: float | None
    min_shell_length: float
    max_slenderness: float | None
    diameter_step: float
    length_step: float
    density: float
    objective: str
    shell_price: float | None
    head_price: float | None
    weld_price: float | None
    roomy: bool = False

    steps = (("diameter_step", "inside_diameter"), ("length_step", "shell_length"))
    eased_by_room = ("volume", "shell length")

    @property
    def settled(self) -> tuple[str, ...]:
        return self.eased_by_room

    def __post_init__(self) -> None:
        for what, share, strength in (
            ("the shell's hoop stress", 0.385, self._hoop_strength),
            ("the shell's axial stress", 1.25, self._axial_strength),
            ("the heads", 0.665, self._head_strength),
        ):
            if self.pressure > share * strength:
                raise InputError(
                    f"pressure: is {self.pressure / strength:.4g} times the allowable stress × joint efficiency, and "
                    f"the formula for {what} holds only up to {share}; this needs the rules for thick walls"
                )
        missing = [key for key in ("shell_price", "head_price", "weld_price") if getattr(self, key) is None]
        if missing and (self.objective == "cost" or len(missing) < 3):
            raise InputError(f"{missing[0]}: is missing; a cost needs shell_price, head_price and weld_price")
        if (self.min_inside_diameter or 0) >= (self.max_outside_diameter or np.inf):
            raise InputError("min_inside_diameter: must be less than max_outside_diameter")

    @property
    def _hoop_strength(self) -> float:
        return self.allowable_stress * self.joint_efficiency

    @property
    def _axial_strength(self) -> float:
        return self.allowable_stress * (self.girth_efficiency or self.joint_efficiency)

    @property
    def _head_strength(self) -> float:
        S, E = self.head_allowable_stress or self.allowable_stress, self.head_efficiency or self.joint_efficiency
        if self.head == "hemispherical":  # its seam to the shell carries the head's full stress
            E = min(E, self.girth_efficiency or self.joint_efficiency)
        return E * (min(S, TORISPHERICAL_STRESS) if self.head == "torispherical" else S)

    def _head(self, part: Dimensions) -> Head:
        R = part["inside_diameter"] / 2
        if self.head != "torispherical":
            return Hemispherical(R) if self.head == "hemispherical" else Ellipsoidal(R)
        usual = Torispherical.standard(R, part["head_thickness"], self.knuckle_ratio)
        return Torispherical(R, part.get("crown_radius", usual.crown), part.get("knuckle_radius", usual.knuckle))

    def _head_wall(self, plate: Value) -> Value:
        return plate * (1 - self.forming_loss) - self.corrosion_allowance

    def for_sizing(self) -> Self:
        if not self.volume:
            raise InputError("volume: is missing, and sizing needs it")
        if self._head_wall(max(self.plates)) <= 0:
            raise InputError("plates: none is thicker than the corrosion allowance and the forming loss")
        return self if self.max_length or self.max_slenderness else replace(self, max_slenderness=USUAL_SLENDERNESS)

    def variables(self) -> dict[str, Variable]:
        longest = self._diameter(self.max_length, 0.0) if self.max_length else 0.0
        slenderest = self._diameter(0.0, self.max_slenderness) if self.max_slenderness else 0.0
        widest = max(self._diameter(self.min_shell_length, 0.0), self.min_inside_diameter or 0.0)
        narrowest = max(min(0.9 * max(longest, slenderest), widest), self.min_inside_diameter or 0.0)
        return {
            "inside_diameter": multiples(narrowest, widest + self.diameter_step, self.diameter_step),
            "shell_thickness": Discrete(t for t in self.plates if t > self.corrosion_allowance * (1 + 1e-9)),
            "head_thickness": Discrete(t for t in self.plates if self._head_wall(t) > 1e-9 * t),
            **(room(widest, self.length_step) if self.roomy else {}),
        }

    def with_room(self, varied: Collection[str]) -> Self:
        shaping = {"volume", "inside_diameter", "shell_length", *["head_thickness"] * (self.head == "torispherical")}
        return replace(self, roomy=not shaping.isdisjoint(varied))

    def proposals(self, space: Space, budget: float) -> Proposals:
        """On one pair of plates, the limits leave one range of diameters. A thicker shell than needed gains nothing."""
        diameter, shell, head = range(3)

        def with_shell(X: Floats) -> Floats:
            X[:, shell] = Ladder(space, shell).at_least(np.maximum(*self._shell_plates(X[:, diameter])))
            return X

        if self.length_step:
            return through_steps(space, head, diameter, budget, with_shell)
        return through_stock(space, diameter, budget, ROUGH if self.rough else NEAR)

    def _shell_plates(self, D: Value) -> tuple[Value, Value]:
        """For the hoop stress and the least wall, and for the axial stress."""
        P, CA = self.pressure, self.corrosion_allowance
        hoop = np.maximum(shells.hoop(D / 2 + CA).thickness(P, self._hoop_strength), self.min_wall)
        return hoop + CA, shells.axial(D / 2 + CA).thickness(P, self._axial_strength) + CA

    def _diameter(self, length: float, slenderness: float) -> float:
        """At which a shell of length + slenderness × diameter, with thin heads, holds the volume."""
        heads = 2 * self._head({"inside_diameter": 1.0, "head_thickness": 0.0}).dish().volume
        return float(np.roots([heads + np.pi / 4 * slenderness, np.pi / 4 * length, 0, -(self.volume or 0)]).real.max())

    def dimensions(self, design: Dimensions) -> Dimensions:
        """The shell is as long as the volume needs."""
        D, heads = design["inside_diameter"], 2 * self._head(design).dish().volume
        length = np.maximum(((self.volume or np.nan) - heads) / (np.pi * D**2 / 4), self.min_shell_length)
        length = rounded_up(length, self.length_step) + design.get(ROOM, 0)
        return {"inside_diameter": D, "shell_length": length} | {k: v for k, v in design.items() if k != ROOM}

    def special_cases(self) -> list[Dimensions]:
        """Spheres. The problem always holds a shell, whose plate may be thicker than the stock or the space allows."""
        if self.head != "hemispherical" or self.min_shell_length:
            return []
        least = max(self._diameter(0.0, 0.0), self.min_inside_diameter or 0.0)
        sphere: Dimensions = {"inside_diameter": multiples(least, least, self.diameter_step).lower, "shell_length": 0.0}
        return [sphere | {"head_thickness": t} for t in self.plates if self._head_wall(t) > 1e-9 * t]

    def tidy(self, part: Dimensions) -> Dimensions:
        """Two heads joined to each other have no shell, and so no `shell_thickness`."""
        if self.head != "torispherical" and (extra := {"crown_radius", "knuckle_radius"} & set(part)):
            raise InputError(f"{min(extra)}: only a torispherical head has one, and this head is {self.head}")
        if self.min_shell_length and not part["shell_length"]:
            raise InputError("shell_length: is 0, but min_shell_length asks for a shell")
        if part["shell_length"] < 1e-10 * part["inside_diameter"] and not self.min_shell_length:
            return {key: value for key, value in part.items() if key != "shell_thickness"} | {"shell_length": 0.0}
        if "shell_thickness" not in part:
            raise InputError("shell_thickness: is missing")
        return part

    def domain(self, part: Dimensions) -> list[Limit]:
        head, lost = self._head(part), self.corrosion_allowance * (1 + 1e-6)
        plates = {"shell_thickness": lost, "head_thickness": lost / (1 - self.forming_loss)}
        lasting = {f"{k}, to outlast the corrosion": (part[k], t) for k, t in plates.items() if k in part}
        limits = [Limit(name, *sizes, "length", True) for name, sizes in lasting.items()]
        return limits + (head.proportions(part["head_thickness"]) if isinstance(head, Torispherical) else [])

    def assess(self, part: Dimensions) -> Assessment:
        head, D, length, th = self._head(part), part["inside_diameter"], part["shell_length"], part["head_thickness"]
        dish, CA, P = head.dish(), self.corrosion_allowance, self.pressure
        seams: list[Seam] = [("head", head.wall(CA), self._head_strength, self._head_wall(th))]
        walls = at_least("head wall", seams[0][3], self.min_wall, "length") + head.scope(seams[0][3], CA)
        if isinstance(head, Torispherical):
            walls += at_most("head plate, for a knuckle of 3 thicknesses", th, D / 6, "length", scope=True)
        if "shell_thickness" in part:
            R, t = D / 2 + CA, part["shell_thickness"] - CA
            seams.insert(0, ("shell hoop", shells.hoop(R), self._hoop_strength, t))
            seams.insert(1, ("shell axial", shells.axial(R), self._axial_strength, t))
            walls += at_least("shell wall", t, self.min_wall, "length")
            walls += at_most("shell wall, formula's range", t, R / 2, "length", scope=True)
        ratings = [Limit(f"{name} pressure", P, wall.pressure(t, SE), "pressure") for name, wall, SE, t in seams]
        volume, overall = shells.capacity(D / 2, length, dish), length + 2 * (dish.depth + th)
        outside = D + 2 * np.maximum(th, part.get("shell_thickness", 0.0))
        space = [
            *at_least("volume", volume, self.volume, "volume"),
            *at_most("outside diameter", outside, self.max_outside_diameter, "length"),
            *at_least("inside diameter", D, self.min_inside_diameter, "length"),
            *at_most("overall length", overall, self.max_length, "length"),
            *at_least("shell length", length, self.min_shell_length or None, "length"),
            *at_most("slenderness", length / D, self.max_slenderness),
        ]
        rated = np.min(np.broadcast_arrays(*(limit.bound for limit in ratings)), axis=0)
        figures = [
            Figure("volume", volume, "volume"),
            Figure("outside diameter", outside, "length"),
            Figure("overall length", overall, "length"),
            Figure("head depth", dish.depth, "length"),
            *(Figure(f"{k} radius", getattr(head, k), "length") for k in ("crown", "knuckle") if hasattr(head, k)),
            Figure("rated pressure", rated, "pressure", -1),
        ]
        totals = self._totals(part, head)
        return Assessment(totals.pop(self.objective), ratings + walls + space, [*totals.values(), *figures])

    def needed(self, part: Dimensions) -> list[Figure]:
        """Plates as bought. Each is what every limit on it asks, but `shell axial` is that one formula's alone."""
        P, CA, plates = self.pressure, self.corrosion_allowance, {}
        if "shell_thickness" in part:
            plates["shell hoop"], plates["shell axial"] = self._shell_plates(part["inside_diameter"])
            plates["shell"] = np.maximum(plates["shell hoop"], plates["shell axial"])
        plate = part["head_thickness"]
        for _ in range(100):  # the usual radii of a torispherical head follow its plate
            head = self._head(part | {"head_thickness": plate})
            wall = np.maximum(head.wall(CA).thickness(P, self._head_strength), head.thinnest(CA))
            plates["head"] = (np.maximum(wall, self.min_wall) + CA) / (1 - self.forming_loss)
            if not isinstance(head, Torispherical) or np.allclose(plates["head"], plate, 1e-14, 0):
                break
            plate = (plate + plates["head"]) / 2
        return [Figure(f"{name} thickness needed", t, "length", 1) for name, t in plates.items()]

    def _totals(self, part: Dimensions, head: Head) -> dict[str, Figure]:
        D, length, th = part["inside_diameter"], part["shell_length"], part["head_thickness"]
        ts = part.get("shell_thickness", 0.0)
        shell, heads = np.pi * (D + ts) * ts * length, 2 * head.dish(th / 2).surface * th
        totals = {"mass": Figure("mass", self.density * (shell + heads), "mass")}
        if self.shell_price is not None and self.head_price is not None and self.weld_price is not None:
            girth = np.maximum(ts, th)
            weld = GROOVE * (ts**2 * length + (2 if "shell_thickness" in part else 1) * np.pi * (D + girth) * girth**2)
            cost = self.density * (self.shell_price * shell + self.head_price * heads + self.weld_price * weld)
            totals["cost"] = Figure("cost", cost)
        return totals

    def warnings(self, part: Dimensions) -> list[str]:
        dished = self.head == "torispherical"
        capped = dished and (self.head_allowable_stress or self.allowable_stress) > TORISPHERICAL_STRESS * (1 + 1e-3)
        cautions = {
            "the heads' allowable stress was lowered to the cap for torispherical heads": capped,
            "when hot, the cap on a torispherical head's stress falls; give head_allowable_stress": (
                dished and not self.head_allowable_stress
            ),
            "the heads alone hold the volume, so there is no shell; min_shell_length asks for one": (
                "shell_thickness" not in part
            ),
        }
        return [caution for caution, applies in cautions.items() if applies]

    def not_checked(self) -> list[str]:
        return [
            *["thinning in forming: head_thickness is the least after forming"] * (not self.forming_loss),
            *["corrosion: no allowance was given"] * (not self.corrosion_allowance),
            "the material and the design temperature, which the allowable stress must suit",
            *["the least wall for air, steam or water, 3/32 in; min_wall can ask for it"] * (self.min_wall < 2.38e-3),
            "external pressure and vacuum; liquid head, unless it is included in the pressure",
            "nozzles, openings, flanges, head skirts, thickness transitions and supports",
            "weight, wind, earthquake, fatigue and low-temperature toughness",
            "the plate's under-tolerance, and every other rule of the Code: this is not a Code calculation",
        ]
