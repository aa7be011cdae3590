"""The units and digits in which people read results. Files and attributes stay in the model's own."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context
from functools import cached_property
from typing import Any

from trussopt.reading.units import Units, in_si

DIGITS, GIVEN = 4, 6  # significant: of a result, and of a number that the user gave
KINDS = {"area": "area", "section": "length", "displacement": "length", "stress": "stress", "force": "force"}
_POWERS = str.maketrans("234", "²³⁴")


def figure(value: float, digits: int = DIGITS) -> str:
    """To so many significant digits. Commas start at five figures, where they cannot pass for a decimal mark.

    >>> [figure(x) for x in (1358.83, 46381.2, 2.1e5, 0.00123456, -0.0, 3.2e-7)]
    ['1359', '46,380', '210,000', '0.001235', '0', '3.2e-07']
    """
    rounded = float(f"{value:.{digits}g}") + 0.0
    if 1e4 <= abs(rounded) < 1e10:
        return f"{rounded:,.{max(digits, 10)}g}"
    return f"{rounded:.{max(digits, 4)}g}"


def rounded_down(value: float, digits: int = DIGITS) -> float:
    """For a safety factor or a lower bound, which must never read as more than it is."""
    return float(Context(digits, ROUND_FLOOR).create_decimal(f"{value:.12g}"))


class Exact(float):
    """A number that keeps more digits than the table round it."""

    digits: int

    def __new__(cls, value: float, digits: int = GIVEN) -> "Exact":
        self = super().__new__(cls, value)
        self.digits = digits
        return self

    def __str__(self) -> str:
        return figure(float(self), self.digits)


def told_apart(value: float, bound: float, passed: bool) -> tuple[Exact, Exact]:
    """A value and its bound, with enough digits that one which fails never reads as equal.

    >>> [str(each) for each in told_apart(25.0004, 25, passed=False)]
    ['25.0004', '25']
    """
    digits = next((n for n in range(DIGITS, 15) if passed or figure(value, n) != figure(bound, n)), 15)
    return Exact(value, digits), Exact(bound, digits)


@dataclass(frozen=True)
class Display:
    """A kind is one of `KINDS`, or any that `Units.name` knows. Values come in the model's units."""

    units: Units
    chosen: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _table(self) -> dict[str, tuple[str, float]]:
        """The name of each unit, and how many of it make the model's."""
        units, inches = self.units, self.units.size("length") / 0.0254
        names = {"area": "mm^2", "section": "mm", "displacement": "mm", "stress": "MPa"}
        densities = {
            "density": ("kg/m³", units.size("density")),
            "weight density": ("kN/m³", units.size("weight density") / 1e3),
        }
        if any(math.isclose(inches, each, rel_tol=1e-4) for each in (1e-3, 1, 12, 36)):
            per = f"/{units.name('volume')}"
            densities = {"density": (units.mass + per, 1.0), "weight density": (units.force + per, 1.0)}
            stress = "psi" if units.size("force") < 1e3 else "ksi"
            names = {"area": "in^2", "section": "in", "displacement": "in", "stress": stress}
        names |= {"force": units.force, **self.chosen}
        table = {
            kind: (_typeset(name), units.size(KINDS[kind]) / in_si(name, KINDS[kind])) for kind, name in names.items()
        }
        (force, forces), (section, sections) = table["force"], table["section"]
        return table | {
            **densities,
            "deflection": table["displacement"],
            "weight": table["force"],
            "moment": (f"{force}·{units.length}", forces),
            "stiffness": (f"{force}/{units.length}", forces),
            "second moment": (f"{section}⁴", sections**4),
        }

    def name(self, kind: str) -> str:
        return self._table[kind][0] if kind in self._table else self.units.name(kind)

    def of(self, value: Any, kind: str) -> Any:
        """A number or an array in the unit that is shown; None stays None."""
        return value if value is None or kind not in self._table else value * self._table[kind][1]

    def text(self, value: float, kind: str, digits: int = DIGITS) -> str:
        return f"{figure(self.of(value, kind), digits)} {self.name(kind)}".rstrip()

    def heading(self, title: str, kind: str) -> str:
        return f"{title} ({self.name(kind)})" if self.name(kind) else title

    def column(self, title: str, kind: str, values: Iterable[Any]) -> dict[str, list[Any]]:
        return {self.heading(title, kind): [self.of(value, kind) for value in values]}


def _typeset(unit: str) -> str:
    plain = unit.replace("**", "").replace("^", "")
    return plain[:-1] + plain[-1].translate(_POWERS) if plain[:-1].replace("/", "").isalpha() else unit
