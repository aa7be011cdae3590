"""How results are stated: their units, and digits that can be copied from the screen and still meet every limit."""

from collections.abc import Mapping

import numpy as np

from designs.components.requirements import ROUNDING, Dimensions, Requirements
from trussopt.reading.units import in_si

_KINDS = {
    "length": ("mm", "in"),
    "force": ("N", "lbf"),
    "stress": ("MPa", "psi"),
    "pressure": ("MPa", "psi"),
    "stiffness": ("N/mm", "lbf/in"),
    "mass": ("kg", "lb"),
    "volume": ("m^3", "ft^3"),
    "density": ("kg/m^3", "lb/in^3"),
    "frequency": ("Hz", "Hz"),
    "price per mass": ("/kg", "/lb"),
    "price per volume": ("/cm^3", "/in^3"),
}
SYSTEMS = {name: {kind: units[i] for kind, units in _KINDS.items()} for i, name in enumerate(("metric", "inch"))}
DIGITS = 6  # of a size that comes in no step
REACH = 6  # steps of the last digit, either way


class Measure(float):
    """A number that remembers its unit, so that a result can be given back as an input."""

    unit = ""
    side = 0  # 1 if it is safe to round it up, and -1 if down


def unit_size(kind: str, system: str) -> float:
    return in_si(SYSTEMS[system][kind], "stress" if kind == "pressure" else kind) if kind in _KINDS else 1.0


def measure(value: float, kind: str, system: str, side: int = 0) -> Measure:
    """From SI, without the last digits' noise that would turn 0.08 in into 0.08000000000000002."""
    stated = Measure(f"{to_side(value / unit_size(kind, system), side):.14g}")
    stated.unit, stated.side = SYSTEMS[system].get(kind, ""), side
    return stated


def rounded(requirements: Requirements, part: Dimensions, units: Mapping[str, float]) -> Dimensions:
    """The nearest feasible part whose dimensions named in `units` have six digits in them; or else the same part."""
    axes = {name: _near(float(part[name]) / unit) * unit for name, unit in units.items() if part.get(name)}
    if not axes:
        return part
    grid = dict(zip(axes, (each.ravel() for each in np.meshgrid(*axes.values())), strict=True))
    with np.errstate(all="ignore"):
        used = np.broadcast_arrays(*(limit.utilization for limit in requirements.assess(part | grid).limits))
    moved = sum(np.abs(values / part[name] - 1) for name, values in grid.items())
    distance = np.where(np.max(used, axis=0) <= 1 + 2 * ROUNDING, moved, np.inf)
    best = distance.argmin()
    return part | {name: float(values[best]) for name, values in grid.items()} if distance[best] < np.inf else part


def to_side(value: float, side: int, digits: int = DIGITS) -> float:
    """To so many digits: upwards if `side` is 1, and downwards if it is -1."""
    if not side or not 0 < value < np.inf:
        return value
    step = 10.0 ** (np.floor(np.log10(value)) - digits + 1)
    return float(f"{side * np.ceil(side * value / step - 1e-6) * step:.14g}")


def _near(value: float) -> np.ndarray:
    step = 10.0 ** (np.floor(np.log10(value)) - DIGITS + 1)
    return (np.rint(value / step) + np.arange(-REACH, REACH + 1)) * step
