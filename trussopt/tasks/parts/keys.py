"""Every keyword of each kind of part. Python, files and the command line all take theirs from these tables."""

import math
from dataclasses import dataclass
from typing import Any

REQUIRED: Any = object()


@dataclass(frozen=True)
class Key:
    """`kind` is a kind of quantity, "number", "lengths", "flag", "text", or a tuple of the choices."""

    name: str
    kind: str | tuple[str, ...]
    help: str
    default: Any = None  # or a dict of them, by `units`
    zero: bool = False  # may be zero
    within: tuple[float, float] = (0.0, math.inf)
    instead: str = ""  # a key that may be given in its place
    usual: str = ""  # the step that sizing takes if none is given, in words


def _sizes(numbers: str, unit: str) -> tuple[str, ...]:
    return tuple(f"{number} {unit}" for number in numbers.split())


def _step(name: str, what: str) -> Key:
    return Key(name, "length", f"The {what} is a multiple of this; 0 for any.", "0 mm", True, usual="by its size")


# Usual sizes. Suppliers' lists differ, so each is only a default.
WIRES = {
    "metric": _sizes(
        "0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.8 0.9 1 1.1 1.2 1.4 1.6 1.8 2 2.2 2.5 2.8 3 3.5 4 4.5 5 "
        "5.5 6 6.5 7 8 9 10 11 12",
        "mm",
    ),
    "inch": _sizes(
        ".010 .012 .014 .016 .018 .020 .022 .024 .026 .029 .031 .033 .035 .037 .039 .041 .043 .045 .047 .049 .051 "
        ".055 .059 .063 .067 .071 .075 .080 .085 .090 .095 .100 .106 .112 .118 .125 .133 .142 .148 .156 .162 .170 "
        ".177 .180 .192 .207 .225 .250 .263 .283 .307 .331 .362 .394 .4375 .500",
        "in",
    ),
}
PLATES = {
    "metric": _sizes("2 2.5 3 4 5 6 8 10 12 14 16 18 20 22 25 28 30 32 35 40 45 50 55 60 65 70 75 80 90 100", "mm"),
    "inch": tuple(f"{sixteenths}/16 in" for sixteenths in (*range(2, 16), *range(16, 32, 2), *range(32, 65, 4))),
}
TITLE_BLOCK = ("project", "author", "checker", "revision")
_COMMON = (
    Key("steps", "flag", "Size in the usual steps. Without, only the steps that you give apply.", True),
    Key("units", ("metric", "inch"), "The stock sizes, and the units of the results.", "metric"),
    Key("title", "text", "A heading for the results."),
    *(Key(name, "text", "For the report's title block.") for name in TITLE_BLOCK),
)
_MATERIALS = "music hard-drawn oil-tempered chrome-vanadium chrome-silicon stainless-302 phosphor-bronze custom"
_ENDS = ("squared-ground", "squared", "plain-ground", "plain")
_SEATINGS = ("plates", "fixed-pivoted", "pivoted", "clamped-free", "guided")
_FACTOR, _SHARE = (1.0, 1000.0), (0.0, 1.0)
_STEP = {"metric": "1 mm", "inch": "1/16 in"}

SPRING = (
    Key("max_load", "force", "The largest working load.", REQUIRED),
    Key("min_load", "force", "The preload.", "0 N", zero=True),
    Key("travel", "length", "The movement from the least load to the largest. Sizing needs this or the rate."),
    Key("rate", "stiffness", "Force for each unit of travel."),
    Key("rate_tolerance", "number", "The share by which the rate may differ.", 0.05, within=(1e-4, 0.5)),
    Key("load_tolerance", "number", "The share by which tolerances may move each working load.", within=(1e-4, 0.9)),
    Key("max_outside_diameter", "length", "Leave your own clearance to the hole."),
    Key("min_inside_diameter", "length", "Leave your own clearance to the rod."),
    Key("max_free_length", "length", "Unloaded."),
    Key("max_installed_length", "length", "Under the preload."),
    Key("max_solid_length", "length", "With the coils touching."),
    Key("material", tuple(_MATERIALS.split()), "The wire. Custom needs the five properties that follow.", "music"),
    Key("tensile_strength", "stress", "In place of the material's, for every size."),
    Key("allowable_ratio", "number", "Shear yield over tensile strength, in place of the material's.", within=(0, 0.8)),
    Key("elastic_modulus", "stress", "In place of the material's."),
    Key("shear_modulus", "stress", "In place of the material's."),
    Key("density", "density", "In place of the material's."),
    Key("wire_sizes", "lengths", "The wire in stock.", WIRES),
    Key("ends", _ENDS, "How the ends are made.", "squared-ground"),
    Key("seating", _SEATINGS, "How the ends are held, for buckling and surge.", "plates"),
    Key("set_removed", "flag", "The spring is preset, which raises its static strength.", False),
    Key("safety_factor", "number", "On yield, at the largest load and at solid.", 1.2, within=_FACTOR),
    Key("overrun", "number", "The share of the largest load to spare before solid.", 0.15, True, _SHARE),
    Key("forcing_frequency", "frequency", "How fast the load repeats. Turns the surge check on."),
    Key("surge_factor", "number", "The least surge frequency, over the forcing frequency.", 20, within=_FACTOR),
    Key("fatigue", ("none", "goodman", "gerber", "sines"), "The criterion for infinite life.", "none"),
    Key("fatigue_factor", "number", "The least safety factor in fatigue.", 1.5, within=_FACTOR),
    Key("peened", "flag", "The spring is shot-peened, which raises its endurance.", False),
    Key("min_index", "number", "Mean coil diameter over wire diameter.", 4, within=(3, 30)),
    Key("max_index", "number", "Mean coil diameter over wire diameter.", 12, within=(3, 30)),
    Key("min_coils", "number", "Active coils.", 3, within=(1, 1000)),
    Key("max_coils", "number", "Active coils.", 15, within=(1, 1000)),
    Key("coil_step", "number", "Active coils come in multiples of this; 0 for any.", 0, True, _SHARE, usual="0.25"),
    _step("diameter_step", "outside diameter"),
    _step("length_step", "free length"),
    *_COMMON,
)
SPRING_PART = (
    Key("wire_diameter", "length", "Of the wire.", REQUIRED),
    Key("mean_diameter", "length", "Of the coil.", REQUIRED, instead="outside_diameter"),
    Key("outside_diameter", "length", "In place of the mean diameter."),
    Key("active_coils", "number", "Those free to deflect.", REQUIRED, instead="total_coils"),
    Key("total_coils", "number", "In place of the active coils."),
    Key("free_length", "length", "Unloaded.", REQUIRED),
)

_EFFICIENCY = (0.45, 1.0)
VESSEL = (
    Key("pressure", "pressure", "Internal design pressure, gauge, with any liquid head.", REQUIRED),
    Key("volume", "volume", "The least capacity, when new. Sizing needs it."),
    Key("allowable_stress", "stress", "At the design temperature.", REQUIRED),
    Key("head_allowable_stress", "stress", "For the heads, if it differs."),
    Key("joint_efficiency", "number", "Of the long seam, and of the others unless given.", 0.7, within=_EFFICIENCY),
    Key("girth_efficiency", "number", "Of the seams round the shell.", within=_EFFICIENCY),
    Key("head_efficiency", "number", "Of the heads.", within=_EFFICIENCY),
    Key("corrosion_allowance", "length", "Lost from the inside.", "0 mm", zero=True),
    Key("head", ("ellipsoidal", "hemispherical", "torispherical"), "The heads' shape.", "ellipsoidal"),
    Key("knuckle_ratio", "number", "Torispherical knuckle radius over outside diameter.", 0.06, within=(0.06, 0.3)),
    Key("forming_loss", "number", "The share of a head's thickness lost in forming.", 0, True, (0, 0.5)),
    Key("plates", "lengths", "The plate thicknesses in stock.", PLATES),
    Key("min_wall", "length", "The thinnest wall, when corroded.", "1/16 in"),
    Key("max_outside_diameter", "length", "Over the thicker plate."),
    Key("min_inside_diameter", "length", "When new."),
    Key("max_length", "length", "Over the heads."),
    Key("min_shell_length", "length", "Between the heads.", "0 mm", zero=True),
    Key("max_slenderness", "number", "Shell length over inside diameter. Sizing takes 5 if no length is limited."),
    _step("diameter_step", "inside diameter"),
    _step("length_step", "shell length"),
    Key("density", "density", "Of the plate.", "7850 kg/m^3"),
    Key("objective", ("mass", "cost"), "What to minimise. Cost needs the three prices.", "mass"),
    Key("shell_price", "price per mass", "Of rolled shell, such as '2 /kg'."),
    Key("head_price", "price per mass", "Of formed heads."),
    Key("weld_price", "price per mass", "Of weld metal laid, with labour.", zero=True),
    *_COMMON,
)
VESSEL_PART = (
    Key("inside_diameter", "length", "When new.", REQUIRED),
    Key("shell_length", "length", "Between the heads; 0 for two heads alone.", REQUIRED, zero=True),
    Key("shell_thickness", "length", "When new."),
    Key("head_thickness", "length", "When new, before the forming loss.", REQUIRED),
    Key("crown_radius", "length", "Inside a torispherical head, if not its outside diameter."),
    Key("knuckle_radius", "length", "Inside a torispherical head, if not by the knuckle ratio."),
)

BEAM = (
    Key("load", "force", "At the tip, in the plane of the bar's depth.", REQUIRED),
    Key("length", "length", "From the support's edge to the load.", REQUIRED),
    Key("allowable_shear", "stress", "On the weld's throat, with your safety factor in it.", REQUIRED),
    Key("allowable_bending", "stress", "In the bar, with your safety factor in it.", REQUIRED),
    Key("max_deflection", "length", "At the tip, from bending."),
    Key("buckling_factor", "number", "The least buckling load, over the load.", 2, within=_FACTOR),
    Key("elastic_modulus", "stress", "Of the bar.", "200 GPa"),
    Key("shear_modulus", "stress", "Of the bar, if not the elastic modulus over 2.6."),
    Key("weld_price", "price per volume", "Of weld metal laid, with labour.", "1.10471 /in^3"),
    Key("bar_price", "price per volume", "Of the bar.", "0.04811 /in^3"),
    Key("min_weld_size", "length", "The fillet's leg.", {"metric": "3 mm", "inch": "1/8 in"}),
    Key("max_weld_size", "length", "The fillet's leg."),
    Key("max_weld_length", "length", "The overlap on the support. Without it, sizing looks up to the length."),
    Key("min_weld_ratio", "number", "The least weld length, over its size.", 4, within=(0.1, 100)),
    Key("max_depth", "length", "Of the bar."),
    Key("max_width", "length", "Of the bar."),
    Key("weld_size_step", "length", "The weld size is a multiple of this; 0 for any.", _STEP, zero=True),
    Key("weld_length_step", "length", "Likewise.", {"metric": "5 mm", "inch": "1/4 in"}, zero=True),
    Key("depth_step", "length", "Likewise.", {"metric": "5 mm", "inch": "1/4 in"}, zero=True),
    Key("width_step", "length", "Likewise.", _STEP, zero=True),
    *_COMMON,
)
BEAM_PART = (
    Key("weld_size", "length", "The leg of each of the two fillets.", REQUIRED),
    Key("weld_length", "length", "Of each fillet.", REQUIRED),
    Key("depth", "length", "Of the bar, in the load's direction.", REQUIRED),
    Key("width", "length", "Of the bar.", REQUIRED),
)
