"""A part's numbers as people read them."""

from trussopt.reading.display import DIGITS, Exact, figure
from trussopt.tasks.parts.measures import Measure, to_side

# For a number of a size within the range: the unit in its place, and how many of that make one.
_HANDIER = {"kg": (0, 1, "g", 1e3), "m^3": (0, 10, "L", 1e3), "N": (1e4, float("inf"), "kN", 1e-3)}


def handier(value: float, unit: str) -> tuple[float, str]:
    """The factor that takes a number of this size to the unit in which it is shown, and that unit."""
    low, high, other, factor = _HANDIER.get(unit, (0, 0, "", 1))
    return (factor, other) if low <= value < high else (1, unit.replace("^3", "³"))


def rough(value: Measure) -> Exact:
    """To four digits, on its safe side if it has one."""
    return Exact(to_side(value, value.side, DIGITS), DIGITS)


def exact(value: float) -> Exact:
    """A size to be made or typed again keeps its digits."""
    return Exact(value, 10)


def cells(value: Measure, whole: bool = False) -> tuple[Exact, str]:
    factor, unit = handier(value, value.unit)
    return exact(value * factor) if whole else Exact(rough(value) * factor, DIGITS), unit


def words(value: Measure, whole: bool = False) -> str:
    return "{} {}".format(*cells(value, whole)).rstrip()


def share(value: float) -> str:
    return f"{figure(100 * value, 2)}%" if value >= 0.00995 else f"{value:.1%}" if value >= 0.001 else "under 0.1%"
