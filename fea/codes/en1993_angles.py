"""EN 1993 for angles, double angles and tees: their class, slenderness (BB.1.2, 6.4.4) and ends (1-8, 3.10.3)."""

import numpy as np

from fea.checks import Bars, Step
from fea.codes import angles
from fea.codes.angles import only
from fea.sections import Family, Section, Values

CLASS_4_TEE = "a class 4 tee bends as its stem or flange buckles, which is not checked"
CLOSELY_SPACED = 15  # Table 6.9
LEAST_EDGE = 1.2  # e2/d0; EN 1993-1-8, Table 3.3


def classify(s: Section, eps: Values) -> tuple[Step, ...]:
    """The last steps are the class and Aeff. Classes 1 to 3 resist compression alike, so they are not told apart."""
    tee, t = s.family == Family.TEE, s.web
    longer, mean = np.maximum(s.depth, s.width) / t, (s.depth + s.width) / (2 * t)
    outstand = np.maximum((s.depth - s.flange) / t, ((s.width - t) / 2 - s.fillet) / s.flange)
    slender = np.where(tee, outstand > 14 * eps, (longer > 15 * eps) | (mean > 11.5 * eps))

    def lost(leg: Values) -> Values:
        lam = leg / t / (28.4 * eps * np.sqrt(0.43))
        return np.where(lam > 0.748, np.maximum(1 - (lam - 0.188) / lam**2, 0.0), 0.0) * leg * t

    legs = np.where(s.family == Family.DOUBLE_ANGLE, 2, 1) * (lost(s.depth) + lost(s.width))
    return only(
        s.angle_or_tee,
        *only(~tee, Step("h/t", "class 4 above 15 ε", longer), Step("(b + h)/2t", "class 4 above 11.5 ε", mean)),
        *only(tee, Step("c/t", "stem or flange; class 4 above 14 ε", outstand)),
        Step("class", "", np.where(slender, 4, 3)),
        Step("Aeff", "", s.area - np.where(slender, np.where(tee, np.nan, legs), 0.0), "area"),
    )


def built_up(bars: Bars) -> tuple[Step, ...]:
    """The last step is the slenderness out of the plane, of any section.

    The code has no simple rule for packs wider apart than Table 6.9; they are taken as AISC 360 takes snug bolts.
    """
    part = angles.part_slenderness(bars)
    loose = np.where(part > CLOSELY_SPACED, part, 0.0)
    slenderness = np.maximum(np.hypot(bars.slenderness_minor, loose), loose / angles.PART_SHARE)
    formula = "as one up to 15 (6.4.4); above, Lcr/iz is √((KL/i)² + (a/iv)²), and at least 4/3 a/iv"
    return *only(part > 0, Step("a/iv", formula, part)), Step("Lcr/iz", "", slenderness)


def through_one_leg(bars: Bars, stress: Values) -> tuple[Step, ...]:
    """BB.1.2. The last two steps are the ratios Lcr/i that give these λ."""
    unit = np.pi * np.sqrt(bars.modulus / stress)
    least, leg = bars.slenderness_minor / unit, angles.leg_slenderness(bars) / unit
    v, y = 0.35 + 0.7 * least, 0.5 + 0.7 * leg
    return only(
        angles.by_one_leg(bars),
        Step("i,leg", "about the axis parallel to the connected leg", bars.section.r_y, "length"),
        Step("λv", "K L / (iz π √(E A / Aeff fy))", least),
        Step("λ,leg", "the same, with i,leg", leg),
        Step("λeff,v", "0.35 + 0.7 λv (BB.1.2), which stands for λz below", v),
        Step("λeff,y", "0.50 + 0.7 λ,leg (BB.1.2), which stands for λy below", y),
        Step("Lcr/iy", "", y * unit),
        Step("Lcr/iz", "", v * unit),
    )


def net_section(bars: Bars, gamma_m0: float, gamma_m2: float) -> tuple[Step, ...]:
    """The last step is the capacity; NaN where the gross area stands."""
    s, end, d0, bolts = bars.section, angles.end(bars, bars.hole), bars.hole, bars.bolts
    tee, count = s.family == Family.TEE, np.where(s.family == Family.DOUBLE_ANGLE, 2, 1)
    spare = np.where(tee | end.whole, 0.0, count * np.maximum(s.width - s.depth, 0.0) * s.web)  # of a longer free leg
    pitch = np.where(bolts > 1, bars.connection_length / np.maximum(bolts - 1, 1) / d0, np.nan)
    least = np.where(bolts > 2, 0.5, 0.4)
    beta = np.where(end.whole, 0.9, least + (0.7 - least) * np.clip(np.nan_to_num(pitch) / 2.5 - 1, 0.0, 1.0))
    net = np.maximum(end.net - spare, 1e-9 * s.area)
    torn = 2 * (LEAST_EDGE - 0.5) * d0 * count * np.minimum(s.web, s.flange)
    welded = np.where(tee & (bars.chord == 0), end.joined, np.where(spare > 0, s.area - spare, np.nan))
    capacity = np.where(
        bolts > 0, np.where(bolts > 1, beta * net, torn) * bars.fu / gamma_m2, welded * bars.fy / gamma_m0
    )
    return only(
        s.angle_or_tee,
        *only(
            bolts > 1,
            Step("Anet", "A − Σ d0 t; if joined by the shorter leg, as an equal angle of that leg", net, "area"),
            Step("p1/d0", "", np.where(end.whole, np.nan, pitch)),
            Step("β", "Table 3.8, at p1 ≤ 2.5 d0 unless given; 0.9 if both legs are connected (1-1, 6.7)", beta),
        ),
        *only(bolts == 1, Step("Ae", "2 (e2 − 0.5 d0) t, with the least e2 = 1.2 d0", torn, "area")),
        *only(bolts == 0, Step("Ae", "an equal angle of the welded leg (4.13), or a tee's flange", welded, "area")),
        Step("capacity", "β Anet fu / γM2; one bolt, Ae fu / γM2; welded, Ae fy / γM0", capacity, "force"),
    )
