"""Formulas for a helical compression spring of round wire, in any consistent units.

d is the wire's diameter, D the mean coil diameter, C = D/d the index and n the number of active coils.
Equation numbers are those of Shigley's Mechanical Engineering Design, 10th edition.
"""

from typing import NamedTuple

import numpy as np

from designs.components import Value


class Ends(NamedTuple):
    """Shigley's Table 10-1."""

    dead_coils: int
    unground: int  # wire diameters that the ends add to the solid length

    def solid_length(self, d: Value, n: Value) -> Value:
        return d * (n + self.dead_coils + self.unground)

    def pitch(self, d: Value, n: Value, free_length: Value) -> Value:
        return d + (free_length - self.solid_length(d, n)) / (n + self.dead_coils % 2)


ENDS = {"plain": Ends(0, 1), "plain-ground": Ends(1, 0), "squared": Ends(2, 1), "squared-ground": Ends(2, 0)}


def bergstraesser(C: Value) -> Value:
    """The stress factor for curvature and direct shear (10-5)."""
    return (4 * C + 2) / (4 * C - 3)


def wahl(C: Value) -> Value:
    return (4 * C - 1) / (4 * C - 4) + 0.615 / C


def direct_shear(C: Value) -> Value:
    """The stress factor once set removal has relieved the curvature's peak."""
    return (2 * C + 1) / (2 * C)


def shear_stress(K: Value, F: Value, d: Value, D: Value) -> Value:
    """10-7."""
    return K * 8 * F * D / (np.pi * d**3)


def rate(G: Value, d: Value, D: Value, n: Value) -> Value:
    """10-9."""
    return G * d**4 / (8 * D**3 * n)


def wire_volume(d: Value, D: Value, coils: Value) -> Value:
    return np.pi**2 * d**2 * D * coils / 4


def stable_length(E: Value, G: Value, D: Value, alpha: float) -> Value:
    """The free length up to which no deflection buckles the spring (10-12)."""
    return np.pi * D / alpha * np.sqrt(2 * (E - G) / (2 * G + E))


def buckling_length(E: Value, G: Value, D: Value, alpha: float, shortening: Value) -> Value:
    """The free length at which the spring buckles when shortened by this share of it.

    This is 10-10 solved for the length. Unlike the critical deflection, it exists for every spring.
    """
    share = np.minimum(shortening * 2 * (E - G) / E, 1.0)
    return stable_length(E, G, D, alpha) / np.sqrt(share * (2 - share))


def surge_frequency(k: Value, active_mass: Value, free_end: bool) -> Value:
    """In Hz (10-25)."""
    return (0.25 if free_end else 0.5) * np.sqrt(k / active_mass)


# Each criterion gives the reciprocal of the safety factor, along a load line through the origin. ta and tm are the
# alternating and mean stresses, (Ssa, Ssm) is a tested point of infinite life, and Ssu is the shear strength.


def goodman(ta: Value, tm: Value, Ssa: float, Ssm: float, Ssu: Value) -> Value:
    return ta * (1 - Ssm / Ssu) / Ssa + tm / Ssu


def gerber(ta: Value, tm: Value, Ssa: float, Ssm: float, Ssu: Value) -> Value:
    half = ta * (1 - (Ssm / Ssu) ** 2) / Ssa / 2
    return half + np.hypot(half, tm / Ssu)


def sines(ta: Value, tm: Value, Ssa: float, Ssm: float, Ssu: Value) -> Value:
    return ta / Ssa


FATIGUE_CRITERIA = {"goodman": goodman, "gerber": gerber, "sines": sines}
