"""EN 1993-1-1:2005: tension (6.2.3), compression (6.2.4), buckling (6.3.1) and classification."""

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
    area_step,
    length_steps,
    modulus_step,
    twisting_steps,
)
from fea.codes import angles, en1993_angles
from fea.sections import Family, Section, Values

EDITION = "EN 1993-1-1:2005"
A0, A, B, C, D = 0.13, 0.21, 0.34, 0.49, 0.76  # the imperfection factor of each curve, Table 6.1
CURVES = {A0: "a0", A: "a", B: "b", C: "c", D: "d"}
CLASS_4_TUBE = "a class 4 round tube (d/t > 90 ε²) needs the shell rules of EN 1993-1-6"


@dataclass(frozen=True)
class En1993:
    """The code's tables are in millimetres and megapascals, so it needs the size of each in the model's units."""

    millimetre: float
    megapascal: float
    gamma_m0: float = 1.0
    gamma_m1: float = 1.0
    gamma_m2: float = 1.25
    twisting: bool = False  # whether any bar may be an I
    angles: bool = False  # whether any may be an angle or a tee
    reads_outline: ClassVar[bool] = True

    def resistances(self, bars: Bars) -> list[Resistance]:
        s, fy = bars.section, bars.fy
        net = bars.net_area_ratio * s.area
        holed = np.where(np.isnan(net), np.inf, 0.9 * net * bars.fu / self.gamma_m2)
        classes = _classify(s, np.sqrt(235 * self.megapascal / fy))
        if self.angles:
            own = en1993_angles.classify(s, classes[0].value)
            shared = (
                a._replace(value=np.where(s.angle_or_tee, b.value, a.value))
                for a, b in zip(classes[-2:], own[-2:], strict=True)
            )
            classes = *classes[:-2], *own[:-2], *shared
        squash = classes[-1].value * fy
        major, minor = self._curves(s, fy)
        y, z, ends = bars.slenderness_major, bars.slenderness_minor, list[Step]()
        if self.angles:
            *packs, built_up = en1993_angles.built_up(bars)
            *legs, leg_y, leg_z = en1993_angles.through_one_leg(bars, squash / s.area)
            one_leg, ends = angles.by_one_leg(bars), packs + legs
            y, z = np.where(one_leg, leg_y.value, y), np.where(one_leg, leg_z.value, built_up.value)
        about_y = _reduction("y", y, squash, bars, major)
        about_z = _reduction("z", z, squash, bars, minor)
        chi = np.minimum(about_y[-1].value, about_z[-1].value)

        lengths = modulus_step(bars), *length_steps(bars, "yz", "i")
        fu = Step("fu", "", np.where(bars.fu < np.inf, bars.fu, np.nan), "stress")
        given = area_step(bars), Step("fy", "", fy, "stress")

        def resistance(name: str, sense: int, clause: str, formula: str, force: Values, *steps: Step) -> Resistance:
            last = Step("capacity", formula, force, "force")
            return Resistance(name, sense, force, (*given, *steps, last), clause, EDITION, CLASS_4_TUBE)

        m0, m1, m2 = (f"γM{i} = {g:g}" for i, g in enumerate((self.gamma_m0, self.gamma_m1, self.gamma_m2)))
        found = [
            resistance("tension yield", TENSION, "6.2.3", f"A fy / γM0 (6.6), {m0}", s.area * fy / self.gamma_m0),
            resistance(
                "tension rupture",
                TENSION,
                "6.2.3",
                f"0.9 Anet fu / γM2 (6.7), {m2}",
                holed,
                fu,
                Step("Anet", "net_area_ratio × A", net, "area"),
            ),
            resistance("cross-section", COMPRESSION, "6.2.4", f"Aeff fy / γM0, {m0}", squash / self.gamma_m0, *classes),
            resistance(
                "flexural buckling",
                COMPRESSION,
                "6.3.1",
                f"min(χy, χz) Aeff fy / γM1 (6.47, 6.48), {m1}",
                chi * squash / self.gamma_m1,
                *classes,
                *lengths,
                *ends,
                *about_y,
                *about_z,
            ),
        ]

        def twisted(name: str, elastic: tuple[Step, ...]) -> Resistance:
            critical = elastic[-1].value
            twist = _reduction("T", pi * np.sqrt(bars.modulus / critical), squash, bars, minor)[1:]
            force = np.where(np.isnan(critical), np.inf, twist[-1].value * squash / self.gamma_m1)
            formula = f"χT Aeff fy / γM1, {m1}"
            return resistance(name, COMPRESSION, "6.3.1.4", formula, force, *classes, *lengths, *elastic, *twist)

        if self.angles:
            coupled = angles.twisting(bars, built_up.value, "Ncr,TF / A", "flexure and torsion together")
            found.append(twisted("flexural-torsional buckling", (*packs, *coupled)))
            found = [angles.reasons(each, s, en1993_angles.CLASS_4_TEE) for each in found]
            *steps, last = en1993_angles.net_section(bars, self.gamma_m0, self.gamma_m2)
            force = np.where(np.isnan(last.value), np.inf, last.value)
            torn = resistance("net section", TENSION, "3.10.3, 4.13", f"{last.formula}; {m2}, {m0}", force, fu, *steps)
            found.append(torn._replace(edition="EN 1993-1-8:2005"))
        if self.twisting:
            elastic = twisting_steps(bars, "Ncr,T / A", "(G It + π² E Iw / Lz²) / (Iy + Iz)")
            found.append(twisted("torsional buckling", elastic))
        return found

    def _curves(self, s: Section, fy: Values) -> tuple[Values, Values]:
        """Table 6.2: the imperfection factors about the major and the minor axis."""
        s460 = fy >= 459.5 * self.megapascal
        hot = ((s.family == Family.ROUND) | (s.family == Family.BOX)) & (s.hot_finished != 0)
        rolled, flange = s.family == Family.I, s.flange / self.millimetre
        rows = [hot, rolled & (flange > 100), rolled & (s.depth > 1.2 * s.width) & (flange <= 40), rolled]
        high = select(rows, [A0, C, A0, A], C)
        major, minor = select(rows, [A, D, A, B], C), select(rows, [A, D, B, C], C)
        major, minor = np.where(s460, high, major), np.where(s460, high, minor)
        if self.angles:
            legs = (s.family == Family.ANGLE) | (s.family == Family.DOUBLE_ANGLE)
            major, minor = np.where(legs, B, major), np.where(legs, B, minor)
        if np.any(s.welded):  # in every grade
            thin = flange <= 40
            return np.where(s.welded, np.where(thin, B, C), major), np.where(s.welded, np.where(thin, C, D), minor)
        return major, minor


def _classify(s: Section, eps: Values) -> tuple[Step, ...]:
    """Table 5.2 in uniform compression, and the effective area of EN 1993-1-5, 4.4, as the last step."""
    is_box, is_i, is_round = (s.family == family for family in (Family.BOX, Family.I, Family.ROUND))
    web = select([is_box, is_i], [s.depth - 3 * s.web, s.depth - 2 * (s.flange + s.fillet)], np.nan) / s.web
    flange = select([is_box, is_i], [s.width - 3 * s.web, (s.width - s.web) / 2 - s.fillet], np.nan) / s.flange
    tube = np.where(is_round, s.depth / s.web, np.nan)

    def grade(ratio: Values, *limits: float) -> Values:
        return 1 + sum(ratio > limit for limit in limits)

    def lost(ratio: Values, t: Values, k: float, a: float, plateau: float) -> Values:
        slenderness = ratio / (28.4 * eps * np.sqrt(k))
        rho = np.where(slenderness > plateau, np.minimum((slenderness - a) / slenderness**2, 1.0), 1.0)
        return (1 - rho) * ratio * t**2

    flange_class = np.where(is_i, grade(flange / eps, 9, 10, 14), grade(flange / eps, 33, 38, 42))
    number = np.maximum(np.maximum(grade(web / eps, 33, 38, 42), flange_class), grade(tube / eps**2, 50, 70, 90))
    webs = lost(web, s.web, 4, 0.22, 0.673)
    in_box = 2 * webs + 2 * lost(flange, s.flange, 4, 0.22, 0.673)
    in_i = webs + 4 * lost(flange, s.flange, 0.43, 0.188, 0.748)
    effective = s.area - np.where(number == 4, select([is_box, is_i], [in_box, in_i], np.nan), 0.0)
    return (
        Step("ε", "√(235 MPa / fy)", eps),
        Step("d/t", "", tube),
        Step("c/t web", "web or deeper wall", web),
        Step("c/t flange", "flange or other wall", flange),
        Step("class", "Table 5.2", number),
        Step("Aeff", "A; in class 4, A − Σ (1 − ρ) c t (EN 1993-1-5, 4.4)", effective, "area"),
    )


def _curve(alpha: float) -> str:
    return f"curve {CURVES[alpha]} (Tables 6.1 and 6.2)"


def _reduction(axis: str, slenderness: Values, squash: Values, bars: Bars, alpha: Values) -> tuple[Step, ...]:
    """The last step is the reduction factor."""
    critical = pi**2 * bars.modulus * bars.section.area / slenderness**2
    lam = np.sqrt(squash / critical)
    phi = 0.5 * (1 + alpha * (lam - 0.2) + lam**2)
    chi = np.minimum(1 / (phi + np.sqrt(phi**2 - lam**2)), 1.0)
    return (
        Step(f"Lcr/i{axis}", "", slenderness),
        Step(f"Ncr,{axis}", "the critical load" + ", π² E A / (Lcr/i)²" * (axis != "T"), critical, "force"),
        Step(f"λ{axis}", "√(Aeff fy / Ncr) (6.50, 6.51)", lam),
        Step(f"α{axis}", _curve, alpha),
        Step(f"Φ{axis}", "0.5 (1 + α (λ − 0.2) + λ²)", phi),
        Step(f"χ{axis}", "1 / (Φ + √(Φ² − λ²)) ≤ 1 (6.49)", chi),
    )
