"""AISC 360-16: flexure (F2, F3, F6, F7, F8, F11), shear (G2, G4, G5, G6), and both with axial force (H1)."""

from math import pi

import numpy as np

from fea.checks import COMPRESSION, TENSION, Bars, Step, length_steps
from fea.codes.aisc360 import Aisc360
from fea.codes.beam_columns import Actions, least_capacity, unbraced_length
from fea.moduli import (
    Pair,
    by_shape,
    can_tip,
    elastic_moduli,
    is_circular,
    plastic_moduli,
    twisting_constants,
    without_flanges,
)
from fea.sections import Family, Section, Values
from fea.worked import Worked

MOST_GROWTH = 1e3  # of a moment, which keeps B1 finite at the Euler load


def checks(rule: Aisc360, bars: Bars, actions: Actions) -> list[Worked]:
    given, resistances = bars.section, rule.resistances(bars)
    s = given._replace(area=given.design_area * given.area, web=given.design_wall * given.web)
    Z, S = ([given.design_area * each for each in moduli(given)] for moduli in (plastic_moduli, elastic_moduli))
    factor, factored, alpha = (0.9, "0.9 {}", 1.0) if rule.lrfd else (1 / 1.67, "{} / 1.67", 1.6)
    edition = resistances[0].edition

    pull, push = (least_capacity(resistances, sense) for sense in (TENSION, COMPRESSION))
    p = np.maximum(actions.tension / pull, actions.compression / push)
    steps = [
        *actions.steps("Pr,t", "Pr,c", "Mx", "My"),
        Step("Pc,t", "the least of chapter D", pull, "force"),
        Step("Pc,c", "the least of chapter E", push, "force"),
        Step("Pr/Pc", "", p),
        *length_steps(bars, "xy"),
    ]
    m, shears, in_shear = 0.0, [], []
    for i, axis in enumerate("xy"[: 1 + actions.biaxial]):
        strength = flexure(bars, s, Z[i], S[i], axis)
        Mc = factor * strength[-1].value
        Pe1 = pi**2 * bars.modulus * s.area / (bars.slenderness_minor if i else bars.slenderness_major) ** 2
        B1 = 1 / np.maximum(1 - alpha * actions.compression / Pe1, 1 / MOST_GROWTH)
        m = actions.moments[i] * (B1 / Mc) + m
        steps += [
            *strength,
            Step(f"Mc{axis}", factored.format(f"Mn{axis}"), Mc, "moment"),
            Step(f"Pe1{axis}", "π² E I / Lc² (A-8-5)", Pe1, "force"),
            Step(f"B1{axis}", f"Cm / (1 − α Pr,c / Pe1), Cm = 1, α = {alpha:g} (A-8-3)", B1),
        ]
        Vc = factor * _shear(bars, s)[i]
        shears.append(actions.shears[i] / Vc)
        in_shear += [
            Step(f"Vr{axis}", f"that goes with M{axis}", actions.shears[i], "force"),
            Step(f"Vc{axis}", factored.format("Vn") + "; Vn = 0.6 Fy Aw Cv2, or Fcr Ag / 2 (G5-1)", Vc, "force"),
        ]
    # The larger of the two reaches one exactly where the one that applies does, and has no step at Pr/Pc = 0.2.
    combined = np.maximum(p + 8 / 9 * m, p / 2 + m)
    steps += [
        Step("Mr/Mc", "Σ B1 M / Mc", m),
        Step("utilisation", "the larger of Pr/Pc + 8/9 Mr/Mc (H1-1a) and Pr/(2 Pc) + Mr/Mc (H1-1b)", combined),
    ]
    v = np.where(is_circular(s), np.hypot(*shears), np.maximum(*shears)) if actions.biaxial else shears[0]
    in_shear.append(Step("utilisation", "Vr / Vc; of the resultant in a round section", v))
    return [
        Worked("axial force and bending", combined, tuple(steps), "H1, F, Appendix 8", edition),
        Worked("shear", v, tuple(in_shear), "G", edition),
    ]


def flexure(bars: Bars, s: Section, Z: Values, S: Values, axis: str) -> tuple[Step, ...]:
    """The last step is Mn, which is NaN for a web or a round wall that is too thin for these clauses."""
    E, Fy, t, major = bars.modulus, bars.fy, s.web, axis == "x"
    R, My = np.sqrt(E / Fy), Fy * S
    Mp = np.minimum(Fy * Z, np.where((s.family == Family.SOLID) | (s.family == Family.I), 1.6 * My, np.inf))

    ratio = s.depth / t
    buckled = np.where(ratio > 0.31 * R**2, 0.33 * E / ratio, 0.021 * E / ratio + Fy) * S
    tube = np.where(ratio < 0.45 * R**2, np.where(ratio > 0.07 * R**2, buckled, Mp), np.nan)

    depth, width = (s.depth, s.width) if major else (s.width, s.depth)
    h, b = depth / t - 3, width / t - 3
    lost = t * np.maximum(b - 1.92 * R * (1 - 0.38 * R / b), 0.0)
    flange = np.where(b > 1.40 * R, Fy * without_flanges(S, depth, t, lost), Mp - (Mp - My) * (3.57 * b / R - 4.0))
    web = np.where(h > 5.70 * R, np.nan, Mp - (Mp - My) * (0.305 * h / R - 0.738))

    outstand, clear = s.width / (2 * s.flange), _web_ratio(s)
    kc = np.clip(4 / np.sqrt(clear), 0.35, 0.76)
    limit = R * (np.where(s.welded, 0.95 * np.sqrt(kc / 0.7), 1.0) if major else 1.0)  # Table B4.1b, 10, 11 and 13
    noncompact = Mp - (Mp - 0.7 * My) * (outstand - 0.38 * R) / (limit - 0.38 * R)
    of_i = np.where(outstand > limit, (0.9 * kc if major else 0.69) * E * S / outstand**2, noncompact)
    local = by_shape(s, Mp, tube, np.minimum(flange, web), np.where(major & (clear > 3.76 * R), np.nan, of_i))

    tipping = _tipping(bars, s, Mp, S) if major else ()
    Mn = np.minimum(Mp, local)
    return (
        Step(f"Mp{axis}", "Fy Z; at most 1.6 Fy S in a bar or an I", Mp, "moment"),
        Step(f"Fy S{axis}", "", My, "moment"),
        Step(f"Mn{axis}, local", "local buckling (F3.2, F6.2, F7.2, F7.3, F8.2)", _below(local, Mp), "moment"),
        *tipping,
        Step(
            f"Mn{axis}", "the least", np.where(tipping[-1].value < Mn, tipping[-1].value, Mn) if major else Mn, "moment"
        ),
    )


def _below(value: Values, limit: Values) -> Values:
    return np.where(value < limit, value, np.nan)


def _web_ratio(s: Section) -> Values:
    return (s.depth - 2 * (s.flange + np.where(s.welded, 0.0, s.fillet))) / s.web


def _tipping(bars: Bars, s: Section, Mp: Values, S: Values) -> tuple[Step, ...]:
    """Lateral-torsional buckling with Cb = 1. The last step is the strength, NaN where it is not below Mp."""
    E, Fy, ry, Lb = bars.modulus, bars.fy, s.r_minor, np.where(can_tip(s), unbraced_length(bars), np.nan)
    (J, Cw), is_i = twisting_constants(s), s.family == Family.I
    rts, torsion = np.sqrt(ry * np.sqrt(s.area * Cw) / S), J / (S * (s.depth - s.flange))
    strain, closed = 0.7 * Fy / E, E * ry * np.sqrt(J * s.area)
    Lp = np.where(is_i, 1.76 * ry * np.sqrt(E / Fy), 0.13 * closed / Mp)
    open_Lr = 1.95 * rts / strain * np.sqrt(torsion + np.sqrt(torsion**2 + 6.76 * strain**2))
    Lr = np.where(is_i, open_Lr, 2 * closed / (0.7 * Fy * S))
    Fcr = pi**2 * E * (rts / Lb) ** 2 * np.sqrt(1 + 0.078 * torsion * (Lb / rts) ** 2)
    Mn = np.where(Lb > Lr, np.where(is_i, Fcr * S, 2 * closed / Lb), Mp - (Mp - 0.7 * Fy * S) * (Lb - Lp) / (Lr - Lp))
    return (
        Step("Lb", "between lateral supports, and at least the member", Lb, "length"),
        Step("Lp", "(F2-5, F7-12)", Lp + 0 * Lb, "length"),
        Step("Lr", "(F2-6, F7-13)", Lr + 0 * Lb, "length"),
        Step("Mnx, lateral", "Cb = 1 (F2-2, F2-3, F7-10, F7-11)", np.where(Lb > Lp, _below(Mn, Mp), np.nan), "moment"),
    )


def _shear(bars: Bars, s: Section) -> Pair:
    E, Fy, t = bars.modulus, bars.fy, s.web

    def plate(area: Values, ratio: Values, kv: float) -> Values:
        stocky = np.sqrt(kv * E / Fy) / ratio
        return 0.6 * Fy * area * np.minimum(np.minimum(1.10 * stocky, 1.51 * stocky**2), 1.0)  # G2-9 to G2-11

    ratio = s.depth / t
    Fcr = E * np.maximum(1.60 / (np.sqrt(bars.length / s.depth) * ratio**1.25), 0.78 / ratio**1.5)
    tube, solid = np.minimum(Fcr, 0.6 * Fy) * s.area / 2, 0.6 * Fy * s.area * 2 / 3
    deep, wide = (plate(2 * (side - 3 * t) * t, side / t - 3, 5.0) for side in (s.depth, s.width))
    return (
        by_shape(s, solid, tube, deep, plate(s.depth * t, _web_ratio(s), 5.34)),
        by_shape(s, solid, tube, wide, plate(2 * s.width * s.flange, s.width / (2 * s.flange), 1.2)),
    )
