"""AISC 360-16 for angles, double angles and tees: shear lag (D3), and their slenderness (E4, E5, E6)."""

import numpy as np

from fea.checks import Bars, Step
from fea.codes import angles
from fea.codes.angles import only
from fea.sections import Family, Values

OUTSIDE_E5 = "an angle loaded through one leg with Lc/r above 200, or legs in a ratio of 1.7 or more, is outside E5"


def effective_net_area(bars: Bars, inch: float) -> tuple[Step, ...]:
    """The last step is Ae."""
    s, end, length = bars.section, angles.end(bars, bars.hole + inch / 16), bars.connection_length
    lag = (1 - end.eccentricity / length) * np.where(bars.bolts > 0, 1.0, 1 / (1 + (end.width / length) ** 2 / 3))
    counted = np.where((s.family == Family.TEE) | (bars.bolts < 3), np.nan, np.where(bars.bolts > 3, 0.8, 0.6))
    least = end.joined / s.area
    U = np.where(end.whole, 1.0, np.fmax(np.fmax(lag, counted), least))
    return (
        Step("An", "Ag − Σ (hole + 1/16 in) t (B4.3)", end.net, "area"),
        *only(
            ~end.whole,
            Step("x̄", "from the connected face to the centroid", end.eccentricity, "length"),
            Step("U by length", "1 − x̄/l (case 2); welded, times 3l² / (3l² + w²) (case 4)", lag),
            Step("U by bolts", "0.6 with three in line, 0.8 with more (case 8)", counted),
            Step("U by area", "connected area / Ag", least),
        ),
        Step("U", "the largest (Table D3.1); 1 if both legs are connected", U),
        Step("Ae", "U An (D3-1)", U * end.net, "area"),
    )


def _built_up(bars: Bars) -> Values:
    """About the y axis. Connectors count as snug bolts unless the connection is welded."""
    part = angles.part_slenderness(bars)
    return np.hypot(bars.slenderness_minor, np.where(bars.bolts > 0, part, np.where(part > 40, 0.5 * part, 0.0)))


def _connectors(bars: Bars) -> tuple[Step, ...]:
    part = angles.part_slenderness(bars)
    return only(
        bars.section.family == Family.DOUBLE_ANGLE,
        Step("a/ri", "one angle between connectors; KL/r is taken as at least 4/3 of it (E6.2)", part),
        Step("(Lc/r)m", "√((KL/ry)² + (Ki a/ri)²); Ki = 1 bolted (E6-1), welded 0.5 above 40 (E6-2)", _built_up(bars)),
    )


def slenderness(bars: Bars) -> tuple[Step, ...]:
    """The last step is that for flexural buckling, of any section; NaN outside E5."""
    s, leg, ratio = bars.section, angles.by_one_leg(bars), angles.leg_slenderness(bars)
    effective = np.maximum(72 + 0.75 * ratio, 32 + 1.25 * ratio)  # they cross at 80
    covered = (bars.strict == 0) | ((effective <= 200) & (s.depth < 1.7 * s.width))
    part, built_up, connectors = angles.part_slenderness(bars), _built_up(bars), _connectors(bars)
    plain = np.maximum(np.maximum(bars.slenderness_major, built_up), part / angles.PART_SHARE)
    return (
        *only(
            leg,
            Step("ra", "about the axis parallel to the connected leg", s.r_y, "length"),
            Step("L/ra", "", ratio),
            Step("Lc/r", "72 + 0.75 L/ra up to L/ra = 80 (E5-1), then 32 + 1.25 L/ra (E5-2)", effective),
        ),
        *connectors,
        Step("KL/r", "that which governs", np.where(leg, np.where(covered, effective, np.nan), plain)),
    )


def twisting(bars: Bars) -> tuple[Step, ...]:
    """The last step is Fe; NaN where E4 does not apply."""
    s = bars.section
    stocky = (s.family == Family.ANGLE) & (s.depth / s.web <= 0.71 * np.sqrt(bars.modulus / bars.fy))
    formula = "flexure and torsion together (E4-3; for unequal legs E4-4)"
    return only(~stocky, *_connectors(bars), *angles.twisting(bars, _built_up(bars), "Fe", formula))
