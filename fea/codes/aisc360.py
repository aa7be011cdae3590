"""AISC 360-16: tension (D2), flexural buckling (E3), torsional buckling (E4) and slender elements (E7)."""

from dataclasses import dataclass
from math import pi
from typing import ClassVar

import numpy as np

from fea.arrays import select
from fea.checks import (
    COMPRESSION,
    TENSION,
    Bars,
    Resistance,
    Step,
    length_steps,
    modulus_step,
    slenderness_step,
    twisting_steps,
)
from fea.codes import aisc360_angles
from fea.codes.angles import only, reasons
from fea.sections import Family, Section, Values


@dataclass(frozen=True)
class Aisc360:
    lrfd: bool
    twisting: bool = False  # whether any bar may be an I
    angles: bool = False  # whether any may be an angle or a tee
    inch: float = 1.0  # in the model's units
    reads_outline: ClassVar[bool] = True

    def resistances(self, bars: Bars) -> list[Resistance]:
        # The nominal wall's radii are kept, and the area falls with the wall: both err on the safe side.
        share = bars.section.design_wall
        s = bars.section._replace(area=bars.section.design_area * bars.section.area, web=share * bars.section.web)
        gross = (
            Step("t/tnom", "design wall, B4.2", np.where(share < 1, share, np.nan)),
            Step("Ag", "", s.area, "area"),
            Step("Fy", "", bars.fy, "stress"),
        )
        lengths = modulus_step(bars), *length_steps(bars, "xy")
        Ae = np.nan_to_num(bars.net_area_ratio, nan=1.0) * s.area
        yielding = (*gross, Step("Pn", "Fy Ag (D2-1)", bars.fy * s.area, "force"))
        net = Step("Ae", "net_area_ratio × Ag", Ae, "area")
        rupture = (*gross[:2], _ultimate(bars), net, Step("Pn", "Fu Ae (D2-2)", bars.fu * Ae, "force"))
        slender = aisc360_angles.slenderness(bars) if self.angles else (slenderness_step(bars),)
        Fe = pi**2 * bars.modulus / slender[-1].value ** 2
        elastic = *slender, Step("Fe", "π² E / (KL/r)² (E3-4)", Fe, "stress")
        found = [
            self._available("tension yield", TENSION, "D2(a)", 0.90, 1.67, yielding),
            self._available("tension rupture", TENSION, "D2(b)", 0.75, 2.00, rupture),
            self._available(
                "flexural buckling",
                COMPRESSION,
                "E3, E7",
                0.90,
                1.67,
                (*gross, *lengths, *elastic, *_compression(bars, s, Fe)),
            ),
        ]
        if self.angles:
            found[-1] = reasons(found[-1], s, aisc360_angles.OUTSIDE_E5)
            found += self._of_angles(bars, s, gross)
        if self.twisting:
            elastic_twist = twisting_steps(bars, "Fe", "(π² E Cw / Lz² + G J) / (Ix + Iy) (E4-2)")
            steps = *gross, *lengths, *elastic_twist, *_compression(bars, s, bars.twisting_stress)
            twist = self._available("torsional buckling", COMPRESSION, "E4, E7", 0.90, 1.67, steps)
            found.append(twist._replace(capacity=np.where(np.isnan(bars.twisting_stress), np.inf, twist.capacity)))
        return found

    def _of_angles(self, bars: Bars, s: Section, gross: tuple[Step, ...]) -> list[Resistance]:
        net, elastic = aisc360_angles.effective_net_area(bars, self.inch), aisc360_angles.twisting(bars)
        pulled = *gross[:2], _ultimate(bars), *net, Step("Pn", "Fu Ae (D2-2)", bars.fu * net[-1].value, "force")
        pushed = (
            *gross,
            modulus_step(bars),
            *length_steps(bars, "xy"),
            *elastic,
            *_compression(bars, s, elastic[-1].value),
        )
        torn = self._available("net section", TENSION, "D2(b), D3", 0.75, 2.00, pulled)
        twist = self._available("flexural-torsional buckling", COMPRESSION, "E4, E7", 0.90, 1.67, pushed)
        return [
            torn._replace(capacity=np.where(s.angle_or_tee, torn.capacity, np.inf)),
            twist._replace(capacity=np.where(np.isnan(elastic[-1].value), np.inf, twist.capacity)),
        ]

    def _available(
        self, name: str, sense: int, clause: str, phi: float, omega: float, steps: tuple[Step, ...]
    ) -> Resistance:
        """The last step is the nominal strength."""
        Pn = steps[-1].value
        formula, capacity = (f"φ Pn, φ = {phi}", phi * Pn) if self.lrfd else (f"Pn / Ω, Ω = {omega}", Pn / omega)
        edition = f"AISC 360-16 {'LRFD' if self.lrfd else 'ASD'}"
        refusal = "a round tube with D/t ≥ 0.45 E/Fy is outside E7"
        last = Step("capacity", formula, capacity, "force")
        return Resistance(name, sense, capacity, (*steps, last), clause, edition, refusal)


def _ultimate(bars: Bars) -> Step:
    return Step("Fu", "", np.where(bars.fu < np.inf, bars.fu, np.nan), "stress")


def _curve(ratio: float) -> str:
    return "at most 2.25: the inelastic curve (E3-2)" if ratio <= 2.25 else "above 2.25: the elastic curve (E3-3)"


def _compression(bars: Bars, s: Section, Fe: Values) -> tuple[Step, ...]:
    E, Fy = bars.modulus, bars.fy
    Fcr = np.where(Fy <= 2.25 * Fe, 0.658 ** np.minimum(Fy / Fe, 2.25) * Fy, 0.877 * Fe)
    is_box, is_i, is_round = (s.family == family for family in (Family.BOX, Family.I, Family.ROUND))

    def lost(b: Values, t: Values, limit: Values, c1: float, c2: float) -> Values:
        """The area that a flat element loses (E7-2, E7-3, E7-5), with its constants from Tables B4.1a and E7.1."""
        slender = limit * np.sqrt(E / Fcr) * t / b  # below one, the element is not fully effective
        root = c2 * slender  # √(Fel/Fcr)
        return np.where(slender < 1, b * t * np.maximum(1 - (1 - c1 * root) * root, 0.0), 0.0)

    h = np.where(is_box, s.depth - 3 * s.web, s.depth - 2 * (s.flange + np.where(s.welded, 0.0, s.fillet)))
    h = np.maximum(h, 1e-9 * s.web)  # a bar or a squat tee has no such web
    b = np.where(is_box, s.width - 3 * s.web, s.width / 2)
    outstand = np.where(
        s.welded, 0.64 * np.sqrt(np.clip(4 / np.sqrt(np.abs(h) / s.web), 0.35, 0.76)), 0.56
    )  # B4.1a, 1 and 2
    thinness = s.depth / s.web * Fy / E
    tube = np.where(thinness <= 0.11, 1.0, np.minimum(0.038 / thinness + 2 / 3, 1.0))
    Ae = select(
        [is_box, is_i, is_round],
        [
            s.area - 2 * lost(h, s.web, 1.40, 0.20, 1.38) - 2 * lost(b, s.web, 1.40, 0.20, 1.38),
            s.area - lost(h, s.web, 1.49, 0.18, 1.31) - 4 * lost(b, s.flange, outstand, 0.22, 1.49),
            np.where(thinness < 0.45, tube * s.area, np.nan),
        ],
        s.area,
    )
    legs: tuple[Step, ...] = ()
    if not s.plain:  # Table B4.1a, cases 1, 3 and 4
        tee = s.family == Family.TEE
        flat = np.where(tee, s.width / 2, s.width)
        upright = lost(s.depth, s.web, np.where(tee, 0.75, 0.45), 0.22, 1.49)
        across = lost(flat, s.flange, np.where(tee, 0.56, 0.45), 0.22, 1.49)
        gone = np.where(tee, upright + 2 * across, np.where(s.family == Family.ANGLE, 1, 2) * (upright + across))
        Ae = np.where(s.angle_or_tee, s.area - gone, Ae)
        legs = only(
            s.angle_or_tee,
            Step("d/t", "stem or upright leg", s.depth / s.web),
            Step("b/tf", "half the flange, or the other leg", flat / s.flange),
        )
    return (
        Step("Pe", "Fe Ag, the critical load", Fe * s.area, "force"),
        Step("Fy/Fe", _curve, Fy / Fe),
        Step("Fcr", "0.658^(Fy/Fe) Fy if Fy/Fe ≤ 2.25 (E3-2), else 0.877 Fe (E3-3)", Fcr, "stress"),
        Step("D/t", "slender above 0.11 E/Fy", np.where(is_round, s.depth / s.web, np.nan)),
        Step("h/t", "web or deeper wall", np.where(is_box | is_i, h / s.web, np.nan)),
        Step("b/t", "flange or other wall", select([is_box, is_i], [b / s.web, b / s.flange], np.nan)),
        *legs,
        Step("Ae", "Ag less what slender elements lose (E7-2 to E7-7)", Ae, "area"),
        Step("Pn", "Fcr Ae (E3-1, E7-1)", Fcr * Ae, "force"),
    )
