"""EN 1993-1-1:2005: shear (6.2.6), cross-sections (6.2.9, 6.2.10) and members (6.3.2, 6.3.3, Annex B) in bending.

A section keeps the class that it has in uniform compression, which is the worst. Solid bars count as class 3.
"""

from math import pi

import numpy as np

from fea.arrays import select
from fea.checks import COMPRESSION, TENSION, Bars, Step
from fea.codes.beam_columns import Actions, least_capacity, unbraced_length
from fea.codes.en1993 import EDITION, A, B, C, D, En1993
from fea.diagrams import Diagram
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

THINNEST = 100  # c/t over ε: a web in bending is then fully effective, though the neutral axis shifts
LOADINGS = (1.127, 0.454), (1.348, 0.630), (1.683, 1.645)  # C1 and C2: spread, central, and central with fixed ends


def checks(rule: En1993, bars: Bars, actions: Actions, major: Diagram, minor: Diagram) -> list[Worked]:
    s, resistances = bars.section, rule.resistances(bars)
    flexural = next(each for each in resistances if each.name == "flexural buckling")
    known = {step.symbol: step.value for step in flexural.steps}
    number = np.where(s.family == Family.SOLID, 3, known["class"])
    plastic = number <= 2
    Mk = tuple(bars.fy * W for W in _moduli(s, number, known["ε"]))
    shared = (
        *actions.steps("Nt,Ed", "Nc,Ed", "My,Ed", "Mz,Ed"),
        Step("class", "Table 5.2, in uniform compression", number),
        *(
            Step(f"M{axis},Rk", "W fy; W is plastic in classes 1 and 2, elastic in 3, effective in 4", each, "moment")
            for axis, each in zip("yz"[: 1 + actions.biaxial], Mk, strict=False)
        ),
    )
    shear = _shear(rule, bars, actions, known["ε"])
    axial = least_capacity(resistances, TENSION), known["Aeff"] * bars.fy / rule.gamma_m0
    section = _cross_section(s, actions, axial, [each / rule.gamma_m0 for each in Mk], plastic, shear.utilization)

    tipping = _tipping(bars, Mk[0])
    chi_lt = np.where(can_tip(s), tipping[-1].value, 1.0)
    Mb = chi_lt * Mk[0] / rule.gamma_m1, Mk[1] / rule.gamma_m1
    lateral = actions.moments[0] * np.where(can_tip(s), 1 / Mb[0], 0.0)
    tipping += (Step("Mb,Rd", "χLT My,Rk / γM1 (6.55)", Mb[0], "moment"),)

    squash = known["Aeff"] * bars.fy / rule.gamma_m1
    twisting = least_capacity([each for each in resistances if "torsion" in each.name], COMPRESSION)
    Nb = known["χy"] * squash, np.minimum(known["χz"] * squash, twisting)
    Cm = (
        np.where(bars.k_major > 1, 1.0, uniform_factor(major)) if np.any(bars.k_major > 1) else uniform_factor(major),
        np.where(bars.k_minor > 1, 1.0, uniform_factor(minor)) if actions.biaxial else 1.0,
    )
    column = [step for step in flexural.steps if step.symbol.startswith(("L", "K", "Ncr", "λ", "α", "χ"))]
    twists = (s.family == Family.I) | (chi_lt < 1)
    member = _member(s, actions, Nb, Mb, (known["λy"], known["λz"]), Cm, plastic, twists)
    return [
        Worked("axial force and bending", section[-1].value, (*shared, *section), "6.2.9, 6.2.10", EDITION),
        Worked(
            "buckling with bending", member[-1].value, (*shared, *column, *tipping, *member), "6.3.3, Annex B", EDITION
        ),
        Worked(
            "lateral-torsional buckling",
            lateral,
            (*shared, *tipping, Step("utilisation", "My,Ed / Mb,Rd (6.54)", lateral)),
            "6.3.2",
            EDITION,
        ),
        shear,
    ]


def uniform_factor(diagram: Diagram) -> Values:
    """Cm of Table B.3, from the column for a spread load, which is never below that for a point load."""
    start, end, Ms = diagram.start, diagram.end, diagram.span
    Mh, size = np.maximum(np.abs(start), np.abs(end)) + 1e-300, np.abs(Ms)
    peak = np.maximum(Mh, size)
    # Times the peak, the table's rows are one formula, less this where Ms opposes Mh; the last term is ψ Mh below zero.
    relief = (Ms * (start + end) < 0) * (Mh + np.minimum(start * end, 0.0) / Mh)
    return np.maximum(0.8 * size + 0.05 * Mh + 0.15 * peak - 0.1 * relief, 0.4 * Mh) / peak


def _moduli(s: Section, number: Values, eps: Values) -> Pair:
    """NaN for a class 4 round tube, and for walls so thin that a web in bending would buckle."""
    (elastic_y, elastic_z), t, tf = elastic_moduli(s), s.web, s.flange

    def lost(c: Values, thickness: Values, k: float, a: float, plateau: float) -> Values:
        """The width that a plate loses (EN 1993-1-5, 4.4)."""
        lam = c / thickness / (28.4 * eps * np.sqrt(k))
        return np.where(lam > plateau, c * np.maximum(1 - (lam - a) / lam**2, 0.0), 0.0)

    tips = 2 * lost((s.width - t) / 2 - s.fillet, tf, 0.43, 0.188, 0.748)
    flange, web = (lost(side - 3 * t, t, 4, 0.22, 0.673) for side in (s.width, s.depth))
    boxes = without_flanges(elastic_y, s.depth, t, flange), without_flanges(elastic_z, s.width, t, web)
    of_i = without_flanges(elastic_y, s.depth, tf, tips), elastic_z * (1 - tips / s.width) ** 2
    deepest = np.where(s.family == Family.I, s.depth - 2 * (tf + s.fillet), s.depth - 3 * t)
    covered = deepest <= THINNEST * eps * t
    y, z = (
        select([number <= 2, number == 3, covered], [plastic, elastic, by_shape(s, np.nan, np.nan, box, i)], np.nan)
        for plastic, elastic, box, i in zip(plastic_moduli(s), (elastic_y, elastic_z), boxes, of_i, strict=True)
    )
    return y, z


def _shear(rule: En1993, bars: Bars, actions: Actions, eps: Values) -> Worked:
    s = bars.section
    h, b, t, tf = s.depth, s.width, s.web, s.flange
    web = np.where(s.welded, (h - 2 * tf) * t, s.area - 2 * b * tf + (t + 2 * s.fillet) * tf)
    shares, steps = [], []
    for axis, V, side, of_i in [("z", actions.shears[0], h, web), ("y", actions.shears[1], b, 2 * b * tf)][
        : 1 + actions.biaxial
    ]:
        Av = by_shape(s, 2 / 3 * s.area, 2 / pi * s.area, s.area * side / (b + h), of_i)
        plated = (s.family == Family.BOX) | ((s.family == Family.I) & (axis == "z"))
        slender = (side - 2 * tf) / (86.4 * t * eps)
        buckling = np.where(plated & (slender > 0.83), 0.83 / slender, np.nan)
        webs = (side - 2 * tf) * t * np.where(s.family == Family.BOX, 2, 1)
        capacity = np.fmin(Av / rule.gamma_m0, buckling * webs / rule.gamma_m1) * bars.fy / np.sqrt(3)
        shares.append(V / capacity)
        steps += [
            Step(f"V{axis},Ed", "the largest along the member", V, "force"),
            Step(f"Av,{axis}", "6.2.6(3); 2 A / 3 of a solid bar", Av, "area"),
            Step(f"χw,{axis}", "0.83 / λw, where hw / t > 72 ε (EN 1993-1-5, 5.3)", buckling),
            Step(f"V{axis},Rd", "Av fy / (√3 γM0) (6.18), or χw Σ hw t fy / (√3 γM1)", capacity, "force"),
        ]
    v = np.where(is_circular(s), np.hypot(*shares), np.maximum(*shares)) if actions.biaxial else shares[0]
    last = Step("utilisation", "VEd / VRd; of the resultant in a round section", v)
    return Worked("shear", v, (*steps, last), "6.2.6", EDITION)


def _cross_section(
    s: Section, actions: Actions, axial: Pair, Mc: list[Values], plastic: Values, v: Values
) -> tuple[Step, ...]:
    """The code's M / MN has no bound as n nears one. n + (1 − n) M / MN reaches one with it, and stays finite."""
    left = np.maximum(1 - np.maximum(2 * v - 1, 0.0) ** 2, 1e-3) if np.any(v > 0.5) else 1.0
    n = np.maximum(actions.tension / axial[0], actions.compression / axial[1]) / left
    held, is_i = np.minimum(n, 1 - 1e-6), s.family == Family.I
    ay, az = (np.minimum(1 - 2 * side * s.flange / s.area, 0.5) for side in (s.width, s.depth))
    tube, flanged = 1 - held**1.7, np.minimum((1 - held) / (1 - ay / 2), 1.0)
    shares = [np.where(s.family == Family.ROUND, tube, flanged)]
    if actions.biaxial:
        of_i = 1 - (np.maximum(held - ay, 0.0) / (1 - ay)) ** 2
        shares.append(by_shape(s, np.nan, tube, np.minimum((1 - held) / (1 - az / 2), 1.0), of_i))
    MN = [np.where(plastic, share, 1 - held) * left * each for share, each in zip(shares, Mc, strict=False)]
    m = [M * ((1 - held) / each) for M, each in zip(actions.moments, MN, strict=False)]
    steps = [
        Step("1 − ρ", "1 − (2 VEd / VRd − 1)² above half of VRd, on the whole section (6.2.10)", left),
        Step("n", "NEd / ((1 − ρ) NRd)", n),
        *(
            Step(f"MN,{axis},Rd", "6.2.9.1 in classes 1 and 2; else (1 − n) (1 − ρ) MRk / γM0", each, "moment")
            for axis, each in zip("yz", MN, strict=False)
        ),
    ]
    if not actions.biaxial:
        return *steps, Step("utilisation", "n + (1 − n) My,Ed / MN,y,Rd", n + m[0])
    box = 1.66 / np.maximum(1 - 1.13 * held**2, 1.66 / 6)
    p = np.where(is_circular(s), 2.0, np.where(plastic, np.where(is_i, np.clip(5 * held, 1, 2), box), 1.0))
    return (
        *steps,
        Step("p", "the exponent of (6.41), the smaller for an I; 1 in classes 3 and 4 unless round", p),
        Step("utilisation", "n + (1 − n) (Σ (MEd / MN,Rd)^p)^(1/p)", n + (m[0] ** p + m[1] ** p) ** (1 / p)),
    )


def _tipping(bars: Bars, Mk: Values) -> tuple[Step, ...]:
    """6.3.2.2. The last step is the reduction factor; all are NaN for a section that cannot tip."""
    s, L = bars.section, np.where(can_tip(bars.section), unbraced_length(bars), np.nan)
    (J, Cw), Iz = twisting_constants(s), s.area * s.r_minor**2
    euler = pi**2 * bars.modulus * Iz / L**2
    arm = np.sqrt(Cw / Iz + bars.modulus / 2.6 * J / euler)
    least = arm
    for C1, C2 in LOADINGS:
        least = np.minimum(least, C1 * (np.hypot(arm, C2 * s.depth / 2) - C2 * s.depth / 2))
    lam, deep = np.sqrt(Mk / (euler * least)), s.depth > 2 * s.width
    alpha = np.where(s.family == Family.I, np.where(s.welded, np.where(deep, D, C), np.where(deep, B, A)), D)
    phi = 0.5 * (1 + alpha * (lam - 0.2) + lam**2)
    chi = np.where(lam <= 0.4, 1.0, np.minimum(1 / (phi + np.sqrt(phi**2 - lam**2)), 1.0))
    return (
        Step("L", "between lateral supports, and at least the member", L, "length"),
        Step("Mcr", "the least for a uniform moment and for loads on the top flange", euler * least, "moment"),
        Step("λLT", "√(My,Rk / Mcr)", lam),
        Step("αLT", "Tables 6.3 and 6.4", alpha + 0 * L),
        Step("χLT", "(6.56); 1 up to λLT = 0.4", chi),
    )


def _member(
    s: Section, actions: Actions, Nb: Pair, Mb: Pair, lam: Pair, Cm: Pair, plastic: Values, twists: Values
) -> tuple[Step, ...]:
    ny, nz = (actions.compression / each for each in Nb)
    slope_y, slope_z = (np.where(plastic, np.minimum(each - 0.2, 0.8), 0.6 * np.minimum(each, 1)) for each in lam)
    kyy = Cm[0] * (1 + slope_y * np.minimum(ny, 1))
    kzy = np.where(plastic, 0.6, 0.8) * kyy
    if np.any(twists):  # Table B.2, with CmLT = 1
        kzy = np.where(twists, 1 - np.where(plastic, 0.1, 0.05) / 0.75 * np.minimum(lam[1], 1) * np.minimum(nz, 1), kzy)
    my = actions.moments[0] / Mb[0]
    about_y, about_z = kyy * my + ny, kzy * my + nz
    steps = [
        Step("ny", "Nc,Ed / (χy NRk / γM1)", ny),
        Step("nz", "Nc,Ed / (χz NRk / γM1), or over the torsional resistance", nz),
        Step("λy", "", lam[0]),
        Step("λz", "", lam[1]),
        Step("Cmy", "Table B.3; 1 if the buckling length exceeds the member", Cm[0]),
        Step("kyy", "Table B.1", kyy),
        Step("kzy", "Table B.1; Table B.2 with CmLT = 1 if it can twist", kzy),
    ]
    if actions.biaxial:
        slope_z = np.where(plastic & (s.family == Family.I), np.minimum(2 * lam[1] - 0.6, 1.4), slope_z)
        kzz = Cm[1] * (1 + slope_z * np.minimum(nz, 1))
        kyz, mz = np.where(plastic, 0.6, 1.0) * kzz, actions.moments[1] / Mb[1]
        about_y, about_z = about_y + kyz * mz, about_z + kzz * mz
        steps += [Step("Cmz", "as Cmy", Cm[1]), Step("kzz", "Table B.1", kzz), Step("kyz", "Table B.1", kyz)]
    applies = (actions.compression > 0) | (can_tip(s) & (actions.moments[1] > 0))
    return (
        *steps,
        Step("(6.61)", "ny + kyy My,Ed / Mb,Rd + kyz Mz,Ed γM1 / Mz,Rk", about_y),
        Step("(6.62)", "nz + kzy My,Ed / Mb,Rd + kzz Mz,Ed γM1 / Mz,Rk", about_z),
        Step(
            "utilisation",
            "the larger: in compression, or if it can twist under two moments",
            np.maximum(about_y, about_z) * applies,
        ),
    )
