"""What a supplier needs to quote for a part."""

import math
from typing import Any, NamedTuple

from trussopt.reading.display import DIGITS, Exact, figure
from trussopt.tasks.parts.measures import Measure
from trussopt.tasks.parts.part import PartRecord
from trussopt.views.tables.measures import cells, exact, rough, share, words
from trussopt.views.tables.sheet import Sheet

Row = tuple[str, Any, str, str]  # name, value, unit and note
ENDS = {"squared-ground": "closed and ground", "squared": "closed, not ground"}
ENDS |= {"plain-ground": "open and ground", "plain": "open, not ground"}
HEADS = {"ellipsoidal": "2:1 ellipsoidal", "hemispherical": "hemispherical", "torispherical": "torispherical"}
_ASTM = {"music": "A228", "hard-drawn": "A227", "oil-tempered": "A229", "chrome-vanadium": "A232"}
_ASTM |= {"chrome-silicon": "A401", "stainless-302": "A313", "phosphor-bronze": "B159"}


class Position(NamedTuple):
    """A spring at one of the lengths that its drawing states."""

    mark: str  # 0, 1, 2 or s, as in L1 and F1
    length: Exact
    load: Measure
    key: str  # of the load's range


def positions(part: PartRecord) -> list[Position]:
    """A spring that goes solid too soon has less than the load that was asked for."""
    found, solid, free = part.derived, part.derived["load_at_solid"], part.design["free_length"]
    # A short stroke on a long spring needs more digits, if the lengths are to give the loads.
    digits = max(DIGITS, 3 + math.ceil(math.log10(free / max(free - found["length_at_max_load"], 1e-6 * free))))
    working = (
        Position(mark, Exact(found[f"length_at_{key}"], digits), min(part.inputs[key], solid), key)
        for mark, key in (("1", "min_load"), ("2", "max_load"))
    )
    return [*working, Position("s", Exact(found["solid_length"], digits), solid, "load_at_solid")]


def order(part: PartRecord) -> Sheet:
    title = "The part as given" if not part.search else "To order" if part.feasible else "The nearest part, which fails"
    rows = {"Spring": _spring, "Vessel": _vessel, "WeldedBeam": _beam}[part.kind](part)
    rows.append((part.objective_name, *cells(part.objective), ""))
    return Sheet(title, ("Quantity", "Value", "Unit", "Note"), rows, caption=_steps(part))


def loads(part: PartRecord) -> Sheet:
    """Empty but for a spring."""
    length, force, rows = part.units["length"], part.units["force"], []
    names = {"1": "L1, F1: installed", "2": "L2, F2: working", "s": "Ls, Fs: solid"}
    for mark, at, load, key in positions(part) if part.kind == "Spring" else ():
        stress = part.derived["shear_yield_strength"] * load / part.derived["load_at_yield"]
        rows.append((names[mark], at, float(load), *map(rough, part.ranges.get(key, ())), stress))
    ranged = (f"Least ({force})", f"Most ({force})") if part.ranges else ()
    headings = "Position", f"Length ({length})", f"Load ({force})", *ranged, f"Stress ({part.units['stress']})"
    caption = "The least and the most are within the tolerances, with L1 and L2 held by the assembly."
    if share := part.inputs.get("load_tolerance"):
        loads = {"F1": part.inputs["min_load"], "F2": part.inputs["max_load"]}
        allowed = (
            f"{name} {figure((1 - share) * F)} to {figure((1 + share) * F)} {force}" for name, F in loads.items() if F
        )
        caption += f" Allowed: {'; '.join(allowed)}."
    return Sheet("Loads at the working lengths", headings, rows, caption=caption if ranged else "")


def _row(part: PartRecord, name: str, note: str = "", whole: bool = False) -> Row:
    """With any tolerance on it."""
    value = (part.derived | part.design)[name]
    given = [each.tolerance for each in part.assessment.influences if each.name == name] if part.assessment else []
    return name.replace("_", " "), *cells(value, whole or name in part.design), "; ".join(filter(None, [*given, note]))


def _spring(part: PartRecord) -> list[Row]:
    given, material = part.inputs, part.inputs["material"]
    wire = material + (f", ASTM {_ASTM[material]}" if material in _ASTM else "")
    treatments = {"shot-peened": given.get("peened"), "set removed": given["set_removed"]}
    asked = (given["max_load"] - given["min_load"]) / given["travel"] if "travel" in given else given.get("rate")
    finish = ", ".join(name for name, done in treatments.items() if done)
    return [
        _row(part, "wire_diameter", wire),
        _row(part, "outside_diameter", whole=True),
        _row(part, "free_length"),
        _row(part, "total_coils", f"ends {ENDS[given['ends']]}", whole=True),
        _row(part, "active_coils", "wound to either hand"),
        _row(part, "mean_diameter"),
        _row(part, "rate", f"{figure(asked)} asked" if asked else ""),
        *[("treatment", None, "", finish)] * bool(finish),
    ]


def _vessel(part: PartRecord) -> list[Row]:
    def plate(name: str, more: str) -> Row:
        return _row(part, f"{name}_thickness", f"{rough(part.derived[f'{name}_thickness_needed'])} needed{more}")

    formed = ", before forming" if part.inputs["forming_loss"] else ", after forming"
    shell, given, lost = "shell_thickness" in part.design, part.inputs, part.inputs["corrosion_allowance"]
    return [
        _row(part, "inside_diameter"),
        _row(part, "shell_length", "between tangent lines" if shell else "two heads, with no shell"),
        *([plate("shell", "")] if shell else []),
        plate("head", formed),
        _row(part, "head_depth", f"inside; {HEADS[part.inputs['head']]}"),
        *(
            _row(part, name, "inside", whole=True)
            for name in ("crown_radius", "knuckle_radius")
            if name in part.derived
        ),
        _row(part, "outside_diameter", whole=True),
        ("overall length", Exact(part.derived["overall_length"], 5), part.units["length"], ""),
        _row(part, "volume"),
        ("design pressure", *cells(given["pressure"]), f"gauge; joint efficiency {exact(given['joint_efficiency'])}"),
        _row(part, "rated_pressure", f"when corroded by {words(lost)}" if lost else ""),
    ]


def _beam(part: PartRecord) -> list[Row]:
    return [
        _row(part, "depth", "of the bar"),
        _row(part, "width", "of the bar"),
        _row(part, "bar_length", "from its lapped end to the load", whole=True),
        _row(part, "weld_size", "leg of each of two fillets"),
        _row(part, "weld_length", "each, along the whole lap"),
    ]


def _steps(part: PartRecord) -> str:
    if not part.search or not part.feasible:
        return ""
    steps = (f"{key[:-5].replace('_', ' ')} {exact(step)} {step.unit or 'turn'}" for key, step in part.steps.items())
    lines = [f"Steps: {', '.join(steps)}."] if part.steps else []
    if part.without_steps:
        more, least = part.objective / part.without_steps - 1, words(part.without_steps)
        added = f"They add {share(more)} to the least {part.objective_name}, {least}." + " Try finer ones." * (
            more > 0.1
        )
        lines.append(added if more > -1e-3 else f"Without them the {part.objective_name} is {least}.")
    if not part.inputs["steps"]:
        lines.append("The usual steps are off; --steps, or steps = true, gives round sizes.")
    return " ".join(lines)
