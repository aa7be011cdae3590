"""EN 1993-1-8:2005, chapter 7."""

from dataclasses import dataclass
from math import pi, sqrt

import numpy as np

from fea.checks import Step
from fea.joints.rules import JointRules, Range, Tube, box_face, box_weakening
from fea.sections import Values

HOT, COLD = 0.21, 0.49  # buckling curves a and c, for a side wall


@dataclass(frozen=True)
class EnJoints(JointRules):
    millimetre: float
    megapascal: float
    gamma_m5: float = 1.0
    ROUND_Y, ROUND_X, ROUND_K, BOX_K, SHEAR = (2.8, 14.2), 5.2, (1.8, 10.2), 8.9, 1 / sqrt(3)
    MOST_OVERLAP = 0.6  # more needs a check of shear between the braces and the chord
    MULTIPLANAR = True
    SHEAR_AREA = "Av = (2 h0 + α b0) t0, α = 1 / √(1 + 4 g² / 3 t0²) between box braces, else 0"
    OVERLAP_SIDES = "2 h min(2 λov, 1) − 4 t"

    @property
    def edition(self) -> str:
        return "EN 1993-1-8:2005"

    def clause(self, chord: Tube, ranges: bool) -> str:
        if ranges:
            return f"5.1.5, 7.1, Table {'7.1' if chord.round else '7.8'}"
        return "Table 7.2" if chord.round else "Tables 7.10 to 7.12"

    def factor(self, mode: str, chord: Tube, brace: Tube) -> Values:
        return np.where(np.maximum(chord.fy, brace.fy) > 355.5 * self.megapascal, 0.9, 1.0) / self.gamma_m5

    def factored(self, mode: str, chord: Tube) -> str:
        return f"over γM5 = {self.gamma_m5:g} (× 0.9 above S355)"

    def stress_ratio(self, chord: Tube, stress: Values) -> Values:
        return stress / chord.fy / self.gamma_m5

    def _class(self, name: str, tube: Tube, number: int, applies: Values) -> Range:
        eps = np.sqrt(235 * self.megapascal / tube.fy)
        if tube.round:
            return Range(f"{name} d/t, class {number}", tube.b / tube.t, 0, (50, 70)[number - 1] * eps**2, applies)
        return Range(
            f"{name} c/t, class {number}",
            np.maximum(tube.b, tube.h) / tube.t - 3,
            0,
            (33, 38)[number - 1] * eps,
            applies,
        )

    def chord_ranges(self, chord: Tube, pushed: Values, crossed: Values, overlap: bool) -> list[Range]:
        wall = Range("chord wall", chord.t, 2.5 * self.millimetre, 25 * self.millimetre, dimension="length")
        found = [wall, self._class("chord", chord, 2, pushed | (not chord.round))]
        if chord.round:
            return [*found, Range("chord d/t", chord.b / chord.t, 10, np.where(crossed, 40, 50))]
        thinness = Range("chord b/t", np.maximum(chord.b, chord.h) / chord.t, 0, 35, not overlap)
        return [*found, thinness, Range("chord h/b", chord.h / chord.b, 0.5, 2)]

    def brace_ranges(self, chord: Tube, brace: Tube, pushed: Values, overlap: bool) -> list[Range]:
        least, most = (0.2, 1.0) if chord.round else (0.4, 0.8) if brace.round else (0.25, 1.0)
        found = [
            Range("brace wall", brace.t, 2.5 * self.millimetre, dimension="length"),
            Range("brace width / chord width", brace.b / chord.b, least, most),
            self._class("brace", brace, 1 if not chord.round and (overlap or brace.round) else 2, pushed),
        ]
        if brace.round:
            return [*found, Range("brace d/t", brace.b / brace.t, 0, 50)]
        thinness = Range("brace b/t", np.maximum(brace.b, brace.h) / brace.t, 0, 35)
        return [*found, thinness, Range("brace h/b", brace.h / brace.b, 1.0 if overlap else 0.5, 2)]

    def gap_ranges(self, chord: Tube, one: Tube, other: Tube, applies: Values) -> list[Range]:
        least = np.maximum(0.35, 0.1 + 0.01 * chord.b / chord.t)
        ratio = np.minimum(one.b, other.b) / chord.b
        return [] if chord.round else [Range("brace width / chord width, at a gap", ratio, least, applies=applies)]

    def face_alone(self, chord: Tube, one: Tube, other: Tube) -> Values:
        """Table 7.9, for either brace in compression."""
        alike = (one.b + other.b) / (2 * np.minimum(one.b, other.b)) <= 1.3
        return (alike & (one.h == one.b) & (other.h == other.b)) & ((chord.h == chord.b) & (chord.b >= 15 * chord.t))

    def side_walls(self, chord: Tube, brace: Tube, s: Values, n: Values, pushed: Values, crossed: bool) -> list[Step]:
        lam = 3.46 * (chord.h / chord.t - 2) / (pi * np.sqrt(s * chord.E / chord.fy))
        phi = 0.5 * (1 + np.where(chord.hot, HOT, COLD) * (lam - 0.2) + lam**2)
        chi = np.minimum(1 / (phi + np.sqrt(phi**2 - lam**2)), 1.0) * (0.8 * s if crossed else 1.0)
        wall = (
            box_weakening(n, 1.0)
            * np.where(pushed, chi, 1.0)
            * chord.fy
            * chord.t
            / s
            * (2 * brace.h / s + 10 * chord.t)
        )
        share = np.clip((brace.b / chord.b - 0.85) / 0.15, 0.0, 1.0)
        force = share * wall + (1 - share) * box_face(chord, brace, s, n)
        formula = "kn fb t0 (2 h/sin θ + 10 t0) / sin θ at β = 1, and linear from the chord face at 0.85"
        return [self.resistance("side wall", formula, force, chord, brace, brace.b / chord.b > 0.85)]

    def shear_area(self, chord: Tube, g: Values, round_braces: bool) -> Values:
        alpha = 0.0 if round_braces else 1 / np.sqrt(1 + 4 / 3 * (g / chord.t) ** 2)
        return (2 * chord.h + alpha * chord.b) * chord.t

    def overlap_sides(self, top: Tube, share: Values) -> Values:
        return 2 * top.h * np.minimum(2 * share, 1.0) - 4 * top.t
