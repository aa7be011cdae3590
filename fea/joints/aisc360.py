"""AISC 360-16, K3. It sends rectangular T, Y and X joints to chapter J; those follow Table K2.2 of 360-10."""

from dataclasses import dataclass

import numpy as np

from fea.checks import Bars, Step
from fea.joints.rules import JointRules, Range, Tube, box_weakening
from fea.sections import Values

FACTORS = {  # φ and Ω, unless 0.95 and 1.58
    "chord face, K": (0.90, 1.67),
    "chord face, X": (0.90, 1.67),
    "chord shear": (0.90, 1.67),
    "side wall yield": (1.00, 1.50),
    "side wall crippling": (0.75, 2.00),
    "side wall buckling": (0.90, 1.67),
}


def _factors(mode: str, chord: Tube) -> tuple[float, float]:
    face = (0.90, 1.67) if chord.round else (1.00, 1.50)
    return face if mode == "chord face, Y" else FACTORS.get(mode, (0.95, 1.58))


@dataclass(frozen=True)
class AiscJoints(JointRules):
    lrfd: bool
    ROUND_Y, ROUND_X, ROUND_K, BOX_K, SHEAR = (3.1, 15.6), 5.7, (2.0, 11.33), 9.8, 0.6
    SHEAR_AREA, OVERLAP_SIDES = "Av = 2 (h0 − 3 t0) t0", "(2 h − 4 t) min(2 λov, 1)"
    MOST_OVERLAP, MULTIPLANAR = 1.0, False

    @property
    def edition(self) -> str:
        return f"AISC 360-16 {'LRFD' if self.lrfd else 'ASD'}"

    def clause(self, chord: Tube, ranges: bool) -> str:
        return f"Table K3.{1 if chord.round else 2}{'A' * ranges}"

    def factor(self, mode: str, chord: Tube, brace: Tube) -> Values:
        phi, omega = _factors(mode, chord)
        return phi if self.lrfd else 1 / omega

    def factored(self, mode: str, chord: Tube) -> str:
        phi, omega = _factors(mode, chord)
        return f"times φ = {phi:.2f}" if self.lrfd else f"over Ω = {omega:.2f}"

    def tube(self, bars: Bars, is_round: bool) -> Tube:
        tube, s = super().tube(bars, is_round), bars.section
        return tube._replace(t=tube.t * s.design_wall, area=tube.area * s.design_area, W=tube.W * s.design_area)

    def stress_ratio(self, chord: Tube, stress: Values) -> Values:
        return stress / (chord.fy * (1.0 if self.lrfd else 0.6))

    def chord_ranges(self, chord: Tube, pushed: Values, crossed: Values, overlap: bool) -> list[Range]:
        if chord.round:
            return [Range("chord d/t", chord.b / chord.t, 0, np.where(crossed, 40, 50))]
        return [
            Range("chord b/t", chord.b / chord.t, 0, 30 if overlap else 35),
            Range("chord h/t", chord.h / chord.t, 0, 35),
            Range("chord h/b", chord.h / chord.b, 0.5, 2),
        ]

    def brace_ranges(self, chord: Tube, brace: Tube, pushed: Values, overlap: bool) -> list[Range]:
        least, most = (0.2, 1.0) if chord.round else (0.4, 0.8) if brace.round else (0.25, 1.0)
        width, stiffness = Range("brace width / chord width", brace.b / chord.b, least, most), brace.E / brace.fy
        if brace.round:
            return [
                width,
                Range("brace d/t", brace.b / brace.t, 0, np.where(pushed, np.minimum(0.05 * stiffness, 50), 50)),
            ]
        thinnest = np.where(pushed, np.minimum((1.1 if overlap else 1.25) * np.sqrt(stiffness), 35), 35)
        return [
            width,
            Range("brace depth / chord width", brace.h / chord.b, 0.25),
            Range("brace b/t", np.maximum(brace.b, brace.h) / brace.t, 0, thinnest),
            Range("brace h/b", brace.h / brace.b, 0.5, 2),
        ]

    def gap_ranges(self, chord: Tube, one: Tube, other: Tube, applies: Values) -> list[Range]:
        name, narrower = "brace width / chord width, at a gap", np.minimum(one.b, other.b)
        if chord.round:
            return [Range(name, narrower / chord.b, 0.4, applies=applies)]
        least, square = np.minimum(narrower, np.minimum(one.h, other.h)), (one.h == one.b) & (other.h == other.b)
        return [
            Range(name, least / chord.b, 0.1 + chord.b / chord.t / 100, applies=applies),
            Range("mean β", (one.b + one.h + (other.b + other.h)) / (4 * chord.b), 0.35, applies=applies),
            Range("narrower / wider brace", narrower / np.maximum(one.b, other.b), 0.63, applies=square & applies),
        ]

    def side_walls(self, chord: Tube, brace: Tube, s: Values, n: Values, pushed: Values, crossed: bool) -> list[Step]:
        """The code asks for these at β = 1; they are checked from 0.85."""
        t, flat, bearing, wide = chord.t, chord.h - 3 * chord.t, brace.h / s, brace.b / chord.b > 0.85
        elastic = np.sqrt(chord.E * chord.fy) * box_weakening(n, np.minimum(brace.b / chord.b, 1.0)) / s
        modes = [
            ("yield", "2 fy0 t0 (7.5 t0 + h/sin θ) / sin θ", 2 * chord.fy * t * (7.5 * t + bearing) / s, wide),
            (
                "crippling",
                "1.6 t0² (1 + 3 h/((h0 − 3 t0) sin θ)) √(E fy0) kn / sin θ",
                1.6 * t**2 * (1 + 3 * bearing / flat) * elastic,
                wide & pushed,
            ),
            ("buckling", "48 t0³ √(E fy0) kn / ((h0 − 3 t0) sin θ)", 48 * t**3 / flat * elastic, wide & pushed),
        ]
        return [
            self.resistance(f"side wall {name}", formula, force, chord, brace, where)
            for name, formula, force, where in modes[: 2 + crossed]
        ]

    def shear_area(self, chord: Tube, g: Values, round_braces: bool) -> Values:
        return 2 * (chord.h - 3 * chord.t) * chord.t

    def overlap_sides(self, top: Tube, share: Values) -> Values:
        return (2 * top.h - 4 * top.t) * np.minimum(2 * share, 1.0)
