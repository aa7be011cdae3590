"""Units, at the boundary only. Inside, lengths and forces are the model's and mass is force × s² / length."""

import math
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from fea.errors import InputError

STANDARD_GRAVITY = 9.80665
_POUND, _INCH = 0.45359237, 0.0254
_LBF = _POUND * STANDARD_GRAVITY
_PSI = _LBF / _INCH**2

# The usual units in SI, which spares most runs the half second that Pint takes to load.
COMMON: dict[str, dict[str, float]] = {
    "length": {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": _INCH, "ft": 0.3048},
    "area": {"mm^2": 1e-6, "in^2": _INCH**2},
    "force": {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _LBF, "kip": 1e3 * _LBF},
    "mass": {"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": _POUND},
    "stress": {"Pa": 1.0, "kPa": 1e3, "bar": 1e5, "MPa": 1e6, "GPa": 1e9, "psi": _PSI, "ksi": 1e3 * _LBF / _INCH**2},
    "density": {"kg/m^3": 1.0, "lb/in^3": _POUND / _INCH**3},
    "volume": {"m^3": 1.0, "L": 1e-3, "cm^3": 1e-6, "ft^3": 0.3048**3, "in^3": _INCH**3},
    "stiffness": {"N/mm": 1e3, "lbf/in": _LBF / _INCH},
    "force per length": {"N/m": 1.0, "kN/m": 1e3, "N/mm": 1e3},
}

# Units that Pint would read otherwise than an engineer means: to it, 1 rad/s is 1 Hz and 30 °C is 303 K.
_DEGREES = dict.fromkeys(("K", "C", "°C", "degC", "delta_degC", "Δ°C"), 1.0)
_DEGREES |= dict.fromkeys(("F", "°F", "degF", "delta_degF", "Δ°F"), 5 / 9)
_LISTED = {
    "frequency": {"Hz": 1.0, "kHz": 1e3, "rpm": 1 / 60, "rad/s": 1 / math.tau},
    "temperature change": _DEGREES,
    "expansion": {f"{one}/{name}": 1 / size for name, size in _DEGREES.items() for one in ("", "1")},
}

# Powers of length, force, mass and time.
_DIMENSIONS = {
    "length": (1, 0, 0, 0),
    "area": (2, 0, 0, 0),
    "volume": (3, 0, 0, 0),
    "second moment": (4, 0, 0, 0),
    "force": (0, 1, 0, 0),
    "mass": (0, 0, 1, 0),
    "stress": (-2, 1, 0, 0),
    "stiffness": (-1, 1, 0, 0),
    "force per length": (-1, 1, 0, 0),
    "density": (-3, 0, 1, 0),
    "weight density": (-3, 1, 0, 0),
    "acceleration": (1, 0, 0, -2),
}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.ASCII)
_FACTOR = r"[^\W\d]+(?:(?<=H)2O)?(?:\^-?[1-4])?"
_WORD = re.compile(r"[^\W\d]+")
_MARKS = {'"': "in", "''": "in", "'": "ft"}
_POWER = re.compile(r"\b(?:(sq|square)|cu|cubic) *(mm|cm|m|in|ft|yd|inch(?:es)?|f[eo]{2}t|met(?:re|er)s?)\b")
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,5}}")

_FRACTION = re.compile(r"\s*([-+]?)(?:(\d{1,6})[ -])?(\d{1,6})[/⁄]([1-9]\d{0,5})(?![\d.])")
_FEET_AND_INCHES = re.compile(r"""\s*(-?)(\d{1,6}) ?(?:'|ft) ?-? ?(\d[\d ./⁄]*?) ?(?:"|''|in)\s*""")
_TYPOGRAPHY = str.maketrans("−\xa0\u202f\u2009″”′’", "-   \"\"''")
_DEFINED = (
    *("pcf = lbf / ft ** 3", "kcf = kip / ft ** 3", "pci = lbf / in ** 3", "psf = lbf / ft ** 2"),
    *("ksf = kip / ft ** 2", "plf = lbf / ft", "klf = kip / ft", "Msi = 1e6 * psi"),
    *("US_gallon = gallon = US_gal", "imp_gallon = imperial_gallon = imp_gal = UK_gal"),
)
_SPELLINGS = {name.lower(): name for name in "kN kg kPa MPa GPa psi ksi kip kips lbf kgf bar".split(" ")}  # noqa: SIM905
_SPELLINGS |= {"mil": "thou", "mils": "thou", "ltr": "L", "cbm": "m^3", "sqm": "m^2", "tonnef": "tf"}

# By Pint's name, the units whose size depends on the country or the trade, and what to write instead.
_AMBIGUOUS = {
    "ton": "t (1000 kg), short_ton or long_ton, or tf for a force",
    "force_ton": "tf (1000 kgf), short_ton_force or long_ton_force",
    "hundredweight": "kg or lb",
    "barrel": "oil_bbl (42 US gallons), or L",
    **dict.fromkeys(("quarter", "bag", "dram"), "kg or lb"),
    **dict.fromkeys(("quart", "pint", "cup", "gill", "fluid_ounce", "fluid_dram", "minim", "fifth", "shot"), "L"),
    **dict.fromkeys(("teaspoon", "tablespoon", "bushel", "peck", "hogshead", "beer_barrel", "dry_barrel"), "L"),
    **dict.fromkeys(("point", "league", "cables_length"), "m or in"),
}
_QUALIFIED = re.compile("short|long|US_|liquid")
_MISLEADING = {
    **dict.fromkeys(("mt", "MT", "Mt", "mts"), _AMBIGUOUS["ton"]),
    **dict.fromkeys(("tonf", "Tonf", "tsi", "tsf"), _AMBIGUOUS["force_ton"]),
    **dict.fromkeys(("Mlb", "mlb", "Mlbf", "mlbf", "Mgal", "mgal"), "it without M, which is a thousand in some trades"),
    "mPa": "MPa or Pa",
    "Mm": "mm or km",
    "Mbar": "mbar or bar",
    "kp": "kgf or kip",
}


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in _DEFINED:
        registry.define(definition)
    return registry


@cache
def in_si(unit: str, kind: str) -> float:
    """The size of one `unit` in SI. Raises InputError unless it is a unit of this kind."""
    if kind in _LISTED:
        if unit.replace(" ", "") not in _LISTED[kind]:
            raise InputError(f"{unit!r} is not a unit of {kind}; use one of {', '.join(_LISTED[kind])}")
        return _LISTED[kind][unit.replace(" ", "")]
    if kind.startswith("price per "):
        if not unit.startswith("/"):
            raise InputError(f"{unit!r} is not a {kind}; leave out the currency, as in '3.5 /kg' or '0.05 /in^3'")
        return 1 / in_si(unit[1:].strip(), kind.removeprefix("price per "))
    if unit in COMMON.get(kind, ()):
        return COMMON[kind][unit]
    return from_pint(unit, kind)


def _spelled(unit: str) -> str:
    """As Pint writes it."""
    text = unit[:80].replace("**", "^").translate(str.maketrans("²³⁴·⋅", "234**"))
    text = _MARKS.get(text) or re.sub(r"(?<=[a-z])\.(?= |/|$)|(?<=sq|cu)\.", " ", text).strip()
    text = _POWER.sub(lambda m: f"{m[2]}^{2 if m[1] else 3}", text)
    text = re.sub(r"\b(US|UK|imp|imperial|short|long|metric|oil) (?=gal|ton|b)", r"\1_", text)
    text = re.sub(r"(?<=[^\W\d])(?<!H)(?=\d)", "^", re.sub(r"\s*([*/^])\s*", r"\1", text)).replace(" ", "*")
    return _WORD.sub(lambda word: word[0] if word[0] in _MISLEADING else _SPELLINGS.get(word[0].lower(), word[0]), text)


def _check_meaning(unit: str, text: str) -> None:
    for word in _WORD.findall(text):
        names = [] if _QUALIFIED.search(word) else [name for _, name, _ in _registry().parse_unit_name(word)[:1]]
        if advice := _MISLEADING.get(word) or next(filter(None, map(_AMBIGUOUS.get, names)), None):
            raise InputError(f"{unit!r} is ambiguous: write {advice}")


def from_pint(unit: str, kind: str) -> float:
    _check_meaning(unit, text := _spelled(unit))
    length, force, mass, time = _DIMENSIONS[kind]
    try:
        found = _registry().Quantity(1.0, text) if _UNIT.fullmatch(text) else None
    except Exception:  # Pint's parser raises many kinds
        found = None
    if found is None:
        raise InputError(f"{unit!r:.60} is not a known unit (letter case matters, as in kN and MPa)")
    try:
        return float(found.to(f"m^{length} * N^{force} * kg^{mass} * s^{time}").magnitude)
    except TypeError:
        hint = "; lb and kg are masses, and lbf and kgf are forces" if re.search("lb|kg", text) else ""
        raise InputError(f"{unit!r} is not a unit of {kind}{hint}") from None


def has_unit(value: Any) -> bool:
    return hasattr(type(value), "units") or hasattr(type(value), "unit") or hasattr(value, "_units")


def with_unit(value: Any) -> Any:
    """A Pint quantity of any registry, or a measure of a part, as text such as "2.5 mm"; an array as lists of it."""
    if isinstance(value, float) and isinstance(unit := getattr(value, "unit", None), str):
        return f"{float(value)!r} {unit}" if unit else float(value)
    if hasattr(value, "_units") and not hasattr(value, "magnitude"):  # a unit alone
        return f"{value:~C}"
    if not hasattr(value, "to_base_units"):
        raise InputError(f"{value!r:.60} has a unit that is not Pint's; write it as text, such as '2.5 mm'")
    if (unit := f"{value.units:~C}") != "%" and value.dimensionless:
        value, unit = value.to(""), ""
    elif unit != "%" and not all(
        word in _DEGREES or word in _registry() for word in _WORD.findall(unit.replace("°", "").replace("Δ", ""))
    ):
        unit = f"{(value := value.to_base_units()).units:~C}"  # it is defined only in its own registry
    unit = unit.replace("**", "^").removeprefix("1")

    def text(number: Any) -> Any:
        return list(map(text, number)) if isinstance(number, list) else f"{float(number)!r} {unit}" if unit else number

    return text(value.magnitude.tolist() if hasattr(value.magnitude, "tolist") else value.magnitude)


def decimal(text: str) -> str:
    """With a decimal number in place of a fraction, or of feet and inches."""
    text = re.sub(" ?([¼-¾⅐-⅞])", lambda m: " " + unicodedata.normalize("NFKC", m[1]), text.translate(_TYPOGRAPHY))
    if match := _FEET_AND_INCHES.fullmatch(text):
        with suppress(ValueError):
            return f"{match[1]}{12 * int(match[2]) + float(decimal(match[3]))!r} in"
    if match := _FRACTION.match(text):
        return f"{match[1]}{int(match[2] or 0) + int(match[3]) / int(match[4])!r}{text[match.end() :]}"
    return text


@dataclass(frozen=True)
class Units:
    length: str
    force: str
    mass: str
    degrees_seen: set[str] = field(default_factory=set, compare=False, repr=False)

    @cached_property
    def _sizes(self) -> tuple[float, ...]:
        return in_si(self.length, "length"), in_si(self.force, "force"), in_si(self.mass, "mass"), 1.0

    def size(self, kind: str) -> float:
        """This system's unit of a kind, in SI."""
        return math.prod(size**power for size, power in zip(self._sizes, _DIMENSIONS.get(kind, ()), strict=False))

    @property
    def consistent_mass(self) -> float:
        """One force × s² / length, in the model's unit of mass."""
        return self.size("force") / self.size("length") / self.size("mass")

    def name(self, kind: str) -> str:
        names = {"area": f"{self.length}²", "volume": f"{self.length}³", "stress": f"{self.force}/{self.length}²"}
        names |= {
            "stiffness": f"{self.force}/{self.length}",
            "frequency": "Hz",
            "moment": f"{self.force}·{self.length}",
        }
        names |= {"weight": self.force, "deflection": self.length, **self.to_dict()}
        return names.get(kind, "")

    def to_dict(self) -> dict[str, str]:
        return {"length": self.length, "force": self.force, "mass": self.mass}

    def convert(self, value: Any, kind: str = "") -> float:
        """A plain number, or text with its own unit, in this system. With no `kind`, a pure number."""
        unit, number = "", value
        if isinstance(value, str) and len(value) < 200 and (match := _QUANTITY.fullmatch(decimal(value))):
            number, unit = float(match[1]), match[2]
        if isinstance(number, bool) or not isinstance(number, int | float) or unit[:1] in tuple(",.0"):
            raise InputError(f"{value!r:.60} is not a number" + (f", or a {kind} with its unit" if kind else ""))
        if not abs(number) < 1e60 or 0 < abs(number) < 1e-60:
            raise InputError(f"{value!r:.60} is not a finite number of a sensible size")
        if unit and not kind:
            raise InputError(f"{value!r} should be a plain number, without a unit")
        factor = in_si(unit, kind) / self.size(kind) if unit else 1.0
        if kind in ("temperature change", "expansion"):
            self._see_degrees("plain" if not unit else "kelvin" if factor == 1 else "fahrenheit")
        return float(number) if factor == 1 else float(f"{number * factor:.15g}")

    def _see_degrees(self, scale: str) -> None:
        self.degrees_seen.add(scale)
        if {"plain", "fahrenheit"} <= self.degrees_seen:
            raise InputError("once °F is used, every temperature change and `expansion` needs its unit")
