"""The resistances that EN 1993-1-8 and AISC 360 share in form. Each code gives the constants, and its own ranges.

Index 0 is the chord. `s` is the sine of a brace's angle, `n` the chord's stress ratio with compression positive, and
`g` the gap along the chord's face, which is negative for an overlap. A resistance is a brace's axial force, and is
infinite where it does not apply.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf, pi
from typing import ClassVar, NamedTuple

import numpy as np

from fea.checks import Bars, Step
from fea.sections import Values

BEFF, BEP = "beff = 10 t0² fy0 b / (b0 t fy) ≤ b", "bep = 10 t0 b / b0 ≤ b"
LEAST_FACTOR = 0.01  # for a chord so stressed that its formula would leave nothing


class Tube(NamedTuple):
    round: bool
    h: Values  # in the plane of the joint
    b: Values
    t: Values
    area: Values
    W: Values  # elastic section modulus
    fy: Values
    E: Values
    hot: Values


class Range(NamedTuple):
    """A range of validity, where it `applies`."""

    symbol: str
    value: Values
    least: Values = 0.0
    most: Values = inf
    applies: Values = True
    dimension: str = ""


@dataclass(frozen=True)
class JointRules(ABC):
    ROUND_Y: ClassVar[tuple[float, float]]
    ROUND_X: ClassVar[float]
    ROUND_K: ClassVar[tuple[float, float]]
    BOX_K: ClassVar[float]
    SHEAR: ClassVar[float]  # the yield stress in shear, over fy
    SHEAR_AREA: ClassVar[str]  # in words
    OVERLAP_SIDES: ClassVar[str]
    MOST_OVERLAP: ClassVar[float]
    MULTIPLANAR: ClassVar[bool]  # whether the code has a factor for braces in several planes

    @property
    @abstractmethod
    def edition(self) -> str: ...

    @abstractmethod
    def clause(self, chord: Tube, ranges: bool) -> str: ...

    @abstractmethod
    def factor(self, mode: str, chord: Tube, brace: Tube) -> Values:
        """From the nominal resistance to the design one."""

    @abstractmethod
    def factored(self, mode: str, chord: Tube) -> str:
        """That factor in words."""

    @abstractmethod
    def stress_ratio(self, chord: Tube, stress: Values) -> Values: ...

    @abstractmethod
    def chord_ranges(self, chord: Tube, pushed: Values, crossed: Values, overlap: bool) -> list[Range]: ...

    @abstractmethod
    def brace_ranges(self, chord: Tube, brace: Tube, pushed: Values, overlap: bool) -> list[Range]: ...

    @abstractmethod
    def gap_ranges(self, chord: Tube, one: Tube, other: Tube, applies: Values) -> list[Range]: ...

    @abstractmethod
    def side_walls(self, chord: Tube, brace: Tube, s: Values, n: Values, pushed: Values, crossed: bool) -> list[Step]:
        """Of a rectangular chord under a T, Y or X brace that is over 0.85 as wide."""

    @abstractmethod
    def shear_area(self, chord: Tube, g: Values, round_braces: bool) -> Values: ...

    @abstractmethod
    def overlap_sides(self, top: Tube, share: Values) -> Values:
        """The length of the overlapping brace's side walls that counts."""

    def face_alone(self, chord: Tube, one: Tube, other: Tube) -> Values:
        """Whether the chord's face is all that a rectangular gap joint need be checked for."""
        return False

    def tube(self, bars: Bars, is_round: bool) -> Tube:
        s = bars.section
        W = s.area * s.r_major**2 / (s.depth / 2)
        return Tube(is_round, s.depth, s.width, s.web, s.area, W, bars.fy, bars.modulus, s.hot_finished)

    def resistance(
        self, mode: str, formula: str, force: Values, chord: Tube, brace: Tube, where: Values = True
    ) -> Step:
        shape = pi / 4 if brace.round and not chord.round and mode != "chord shear" else 1.0
        force = force * (shape * self.factor(mode, chord, brace))
        formula, semicolon, terms = formula.partition("; ")
        words = f"{formula}{', × π/4' * (shape < 1)}, {self.factored(mode, chord)}{semicolon}{terms}"
        return Step(mode, words, force if where is True else np.where(where, force, inf), "force")

    def single(self, chord: Tube, brace: Tube, s: Values, n: Values, pushed: Values, crossed: bool) -> list[Step]:
        """A T or Y joint; if `crossed`, the weaker of that and an X joint."""
        beta, plastic = np.minimum(brace.b / chord.b, 1.0), chord.fy * chord.t**2 / s
        if chord.round:
            (a, b), plastic = self.ROUND_Y, plastic * round_weakening(n)
            y = _gamma(chord) ** 0.2 * (a + b * beta**2) * plastic
            found = [self.resistance("chord face, Y", f"kp fy0 t0² γ^0.2 ({a} + {b} β²) / sin θ", y, chord, brace)]
            if crossed:
                formula, x = (
                    f"{self.ROUND_X} kp fy0 t0² / ((1 − 0.81 β) sin θ)",
                    self.ROUND_X / (1 - 0.81 * beta) * plastic,
                )
                found.append(self.resistance("chord face, X", formula, x, chord, brace))
            return [*found, self._round_punching(chord, brace, s)]
        wide, shear = beta > 0.85, self.SHEAR * chord.fy / s
        formula = "kn fy0 t0² (2 h/(b0 sin θ) + 4 √(1 − β)) / ((1 − β) sin θ)"
        punched = shear * chord.t * (2 * brace.h / s + 2 * _punched_width(chord, brace))
        own = brace.fy * brace.t * (2 * brace.h - 4 * brace.t + 2 * _effective_width(chord, brace))
        found = [
            self.resistance("chord face, Y", formula, box_face(chord, brace, s, n), chord, brace, ~wide),
            *self.side_walls(chord, brace, s, n, pushed, crossed),
            self.resistance("brace", f"fy t (2 h − 4 t + 2 beff); {BEFF}", own, chord, brace, beta >= 0.85),
            self.resistance(
                "punching",
                f"τy t0 (2 h/sin θ + 2 bep) / sin θ; {BEP}",
                punched,
                chord,
                brace,
                ((beta >= 0.85) | (chord.b < 10 * chord.t)) & _inside(chord, brace),
            ),
        ]
        if crossed:
            apart = np.sqrt(1 - s**2) > brace.h / chord.h
            sheared = shear * self.shear_area(chord, inf, True)
            found.append(
                self.resistance("chord shear", f"τy Av / sin θ; {self.SHEAR_AREA}", sheared, chord, brace, apart)
            )
        return found

    def gapped(
        self, chord: Tube, brace: Tube, other: Tube, s: Values, g: Values, n: Values, pushed: Values
    ) -> list[Step]:
        if chord.round:
            return [self._round_k(chord, brace, other, s, g, n, pushed), self._round_punching(chord, brace, s)]
        beta, shear, more = (
            mean_width(chord, brace, other),
            self.SHEAR * chord.fy / s,
            ~np.asarray(self.face_alone(chord, brace, other)),
        )
        face = self.BOX_K * chord.fy * chord.t**2 * np.sqrt(_gamma(chord)) * beta * box_weakening(n, beta) / s
        punched = shear * chord.t * (2 * brace.h / s + brace.b + _punched_width(chord, brace))
        own = brace.fy * brace.t * (2 * brace.h - 4 * brace.t + brace.b + _effective_width(chord, brace))
        inside = more & ((beta <= 1 - 1 / _gamma(chord)) | _inside(chord, brace))
        sheared = shear * self.shear_area(chord, g, brace.round or other.round)
        return [
            self.resistance("chord face, K", f"{self.BOX_K} knK fy0 t0² √γ βK / sin θ", face, chord, brace),
            self.resistance("chord shear", f"τy Av / sin θ; {self.SHEAR_AREA}", sheared, chord, brace, more),
            self.resistance("brace", f"fy t (2 h − 4 t + b + beff); {BEFF}", own, chord, brace, more),
            self.resistance("punching", f"τy t0 (2 h/sin θ + b + bep) / sin θ; {BEP}", punched, chord, brace, inside),
        ]

    def overlapped(
        self,
        chord: Tube,
        brace: Tube,
        other: Tube,
        s: Values,
        g: Values,
        n: Values,
        pushed: Values,
        on_top: Values,
        share: Values,
    ) -> list[Step]:
        if chord.round:
            return [self._round_k(chord, brace, other, s, g, n, pushed)]

        def efficiency(top: Tube, under: Tube) -> Values:
            heel = np.where(share < 0.8, _effective_width(chord, top), top.b)
            walls = heel + _effective_width(under, top) + self.overlap_sides(top, share)
            return top.t * walls / top.area

        force = np.where(on_top, efficiency(brace, other), efficiency(other, brace)) * brace.area * brace.fy
        formula = (
            f"fy t ({self.OVERLAP_SIDES} + beff + be,ov) of the upper brace; the lower in proportion to A fy. {BEFF}, "
            "or b from λov = 0.8; be,ov is beff with the lower brace for the chord"
        )
        return [self.resistance("brace", formula, force, chord, brace._replace(round=brace.round or other.round))]

    def _round_k(self, chord: Tube, brace: Tube, other: Tube, s: Values, g: Values, n: Values, pushed: Values) -> Step:
        (a, b), gamma = self.ROUND_K, _gamma(chord)
        kg = gamma**0.2 * (1 + 0.024 * gamma**1.2 / (1 + np.exp(np.minimum(0.5 * g / chord.t - 1.33, 50))))
        force = (
            kg
            * (a + b * np.where(np.asarray(pushed), np.asarray(brace.b), np.asarray(other.b)) / chord.b)
            * (round_weakening(n) * chord.fy * chord.t**2 / s)
        )
        formula = f"kg kp fy0 t0² ({a} + {b} d/d0) / sin θ; d is the compressed brace's width, and "
        formula += "kg = γ^0.2 (1 + 0.024 γ^1.2 / (1 + exp(0.5 g/t0 − 1.33)))"
        return self.resistance("chord face, K", formula, force, chord, brace)

    def _round_punching(self, chord: Tube, brace: Tube, s: Values) -> Step:
        force = self.SHEAR * chord.fy * chord.t * pi * brace.b * (1 + s) / (2 * s**2)
        return self.resistance(
            "punching", "τy t0 π d (1 + sin θ) / (2 sin² θ)", force, chord, brace, _inside(chord, brace)
        )


def round_weakening(n: Values) -> Values:
    return np.maximum(1 - 0.3 * n * (1 + n), LEAST_FACTOR)


def box_weakening(n: Values, beta: Values) -> Values:
    return np.clip(1.3 - 0.4 * n / beta, LEAST_FACTOR, 1.0)


def box_face(chord: Tube, brace: Tube, s: Values, n: Values) -> Values:
    """By yield lines, under one brace that counts as at most 0.85 of the chord's width."""
    beta = np.minimum(brace.b / chord.b, 0.85)
    lines = (2 * brace.h / (chord.b * s) + 4 * np.sqrt(1 - beta)) / (1 - beta)
    return box_weakening(n, beta) * lines * chord.fy * chord.t**2 / s


def mean_width(chord: Tube, one: Tube, other: Tube) -> Values:
    return (one.b + one.h + (other.b + other.h)) / (4 * chord.b)


def _gamma(chord: Tube) -> Values:
    return chord.b / (2 * chord.t)


def _inside(chord: Tube, brace: Tube) -> Values:
    return brace.b <= (chord.b - 2 * chord.t) * (1 + 1e-9)


def _effective_width(under: Tube, brace: Tube) -> Values:
    return np.minimum(10 * under.t**2 * under.fy / under.b / (brace.fy * brace.t), 1.0) * brace.b


def _punched_width(chord: Tube, brace: Tube) -> Values:
    return np.minimum(10 * chord.t / chord.b, 1.0) * brace.b
