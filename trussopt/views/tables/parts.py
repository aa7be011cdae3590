"""A part as tables."""

from typing import Any

from trussopt.reading.display import Exact, figure, told_apart
from trussopt.reading.wording import Utilization
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.tasks.parts.measures import Measure
from trussopt.tasks.parts.part import PartRecord
from trussopt.views.tables import orders, tolerances
from trussopt.views.tables.measures import cells, handier
from trussopt.views.tables.sheet import Sheet


def sheets(part: PartRecord) -> list[Sheet]:
    """Every input and result once, in an order that scripts rely on."""
    rows = [(name.replace("_", " "), *cells(value, True)) for name, value in part.design.items()]
    rows.append((part.objective_name, *cells(part.objective)))
    design = Sheet("Design", ("Quantity", "Value", "Unit"), rows, caption=search(part))
    return [inputs(part), design, limits(part), derived(part), not_checked(part)]


def answer(part: PartRecord) -> list[Sheet]:
    """What to order, and how near it is to each limit."""
    return [orders.order(part), orders.loads(part), limits(part)]


def inputs(part: PartRecord) -> Sheet:
    """A part that is only checked has no use for stock sizes or steps."""
    rows = [
        (name, *_input(value, name in part.given), "" if name in part.given else "default")
        for name, value in part.inputs.items()
        if part.search or name in part.given or not _for_sizing(name)
    ]
    return Sheet("Inputs", ("Key", "Value", "Unit", ""), rows)


def given(part: PartRecord) -> Sheet:
    """The inputs in less room."""
    rows = [row[:3] for row in inputs(part).rows if not row[3]]
    return Sheet("Inputs", ("Key", "Value", "Unit"), rows, caption=defaults(part))


def defaults(part: PartRecord) -> str:
    """But for the steps, which the order states."""
    taken = (
        f"{name} {value} {unit}".rstrip()
        for name, value, unit, default in inputs(part).rows
        if default and name not in ("units", "steps") and not name.endswith("_step")
    )
    return f"Defaults taken: {'; '.join(taken) or 'none'}."


def _for_sizing(name: str) -> bool:
    return name.endswith("_step") or name in ("steps", "wire_sizes", "plates")


def _input(value: Any, given: bool) -> tuple[str, str]:
    if isinstance(value, tuple):
        sizes = [figure(each, 6) for each in value]
        return f"{len(sizes)} sizes, {sizes[0]} to {sizes[-1]}" if len(sizes) > 8 else ", ".join(sizes), value[0].unit
    if isinstance(value, Measure):
        number, unit = cells(value, True)
        return figure(number, 7 if given else 5), unit
    return ("yes" if value else "no") if isinstance(value, bool) else str(value), ""


def limits(part: PartRecord) -> Sheet:
    """With tolerances, each limit as drawn and at its worst vertex."""
    rows: dict[str, list[Any]] = {}
    overall = part.assessment and part.assessment.as_check()
    for check in (each for each in part.checks if each != overall):
        factor, unit = handier(check.limit, part.units.get(check.dimension, ""))
        pair = told_apart(factor * (check.value or 0.0), factor * check.limit, check.passed)
        rows[check.name] = [check.name, *pair, unit, Utilization(check.utilization)]
    for name, worst in part.spread.worst.items() if part.spread else ():
        rows.setdefault(name, [name, None, None, "", None]).append(Utilization(worst))
    ranked = sorted(rows.values(), key=lambda row: -row[-1])
    failing = frozenset(i for i, row in enumerate(ranked) if max(each or 0 for each in row[4:]) > FEASIBLE_UP_TO)
    headings = "Limit", "Value", "Bound", "Unit", "Utilisation", *["Worst"] * bool(part.spread)
    caption = "The worst is the highest utilisation within the tolerances." * bool(part.spread)
    return Sheet("Limits", headings, ranked, failing, caption)


def influences(part: PartRecord) -> Sheet:
    """Empty without tolerances."""
    if not part.spread or not part.assessment:
        return Sheet("Tolerances", (), [])
    effects = part.spread.effects
    loads = {f"On {mark}": effects[key] for mark, key in (("F1", "min_load"), ("F2", "max_load")) if key in effects}
    rows = []
    for name, size, *_ in part.assessment.influences:
        limit, rise = part.spread.rises[name]
        moved = (Exact(on[name], 3) for on in loads.values())
        rows.append((name.replace("_", " "), size, *moved, limit if rise > 0 else "none", Exact(max(rise, 0), 2)))
    headings = "Tolerance on", "Size", *(f"{name} ({part.units['force']})" for name in loads), "Limit most moved", "By"
    caption = "Each tolerance alone. The last column is the rise in that limit's utilisation."
    return Sheet("Tolerances", headings, rows, caption=caption)


def tolerance_lines(part: PartRecord) -> list[str]:
    if not part.assessment:
        return []
    factor, unit = handier(part.objective, part.objective.unit)
    most = f"{figure(factor * part.assessment.worst_objective)} {unit}".rstrip()
    return [*tolerances.summary(part.assessment)[:-1], f"The {part.objective_name} is at most {most}."]


def derived(part: PartRecord, without: frozenset[str] = frozenset()) -> Sheet:
    rows = [(name.replace("_", " "), *cells(value)) for name, value in part.derived.items()]
    return Sheet("Derived values", ("Quantity", "Value", "Unit"), [row for row in rows if row[0] not in without])


def further(part: PartRecord) -> Sheet:
    """The derived values that the `answer` does not hold."""
    loads = "length at min load", "length at max load", "solid length", "load at solid"
    return derived(part, frozenset((*loads, *(row[0] for row in orders.order(part).rows))))


def not_checked(part: PartRecord) -> Sheet:
    return Sheet("Not checked", ("Subject",), [(each,) for each in part.not_checked])


def search(part: PartRecord) -> str:
    return "Found by {method} in {evaluations:,} evaluations; {stopped}.".format(**part.search) if part.search else ""
