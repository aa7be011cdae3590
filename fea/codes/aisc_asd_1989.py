"""AISC ASD, 9th edition, as the optimisation benchmarks use it. It is superseded and ignores local buckling."""

from dataclasses import dataclass
from math import pi
from typing import ClassVar

import numpy as np

from fea.checks import (
    COMPRESSION,
    TENSION,
    Bars,
    Resistance,
    Step,
    area_step,
    length_steps,
    modulus_step,
    slenderness_step,
)

EDITION = "AISC ASD 1989"


def _curve(s: float) -> str:
    return f"(KL/r) / Cc: the {'inelastic curve (E2-1)' if s <= 1 else 'elastic curve (E2-2)'}"


@dataclass(frozen=True)
class AiscAsd1989:
    reads_outline: ClassVar[bool] = False

    def resistances(self, bars: Bars) -> list[Resistance]:
        A, fy = bars.section.area, bars.fy
        Cc = np.sqrt(2 * pi**2 * bars.modulus / fy)
        s = np.minimum(ratio := bars.slenderness / Cc, 1.0)
        Fa = np.where(s < 1, fy * (1 - s**2 / 2) / (5 / 3 + 3 * s / 8 - s**3 / 8), 12 / 23 * bars.euler_stress)
        given = area_step(bars), Step("Fy", "", fy, "stress")
        pulled = Step("capacity", "0.6 Fy A", 0.6 * fy * A, "force")
        pushed = (
            *given,
            modulus_step(bars),
            *length_steps(bars, "xy"),
            slenderness_step(bars),
            Step("Fe", "π² E / (KL/r)²", bars.euler_stress, "stress"),
            Step("Pe", "Fe A, the critical load", bars.euler_stress * A, "force"),
            Step("Cc", "√(2π² E / Fy)", Cc),
            Step("s", _curve, ratio),
            Step("Fa", "Fy (1 − s²/2) / (5/3 + 3s/8 − s³/8) if s ≤ 1, else 12 Fe / 23", Fa, "stress"),
            Step("capacity", "Fa A", Fa * A, "force"),
        )
        return [
            Resistance("tension yield", TENSION, pulled.value, (*given, pulled), "D1", EDITION),
            Resistance("flexural buckling", COMPRESSION, Fa * A, pushed, "E2", EDITION),
        ]
