"""What a layout was asked for, and what it found."""

from trussopt.model.layout import OpenModel
from trussopt.reading.wording import shortened, text
from trussopt.tasks.layout.result import LayoutRecord, member_count
from trussopt.views.tables.sheet import Sheet


def effort(found: LayoutRecord) -> list[str]:
    tried = f"Seed {found.seed}: {found.frames:,} layouts tried; the best has {member_count(found)} members."
    return [tried, f"Stopped: {found.stopped}.", *comparison(found)]


def comparison(found: LayoutRecord) -> list[str]:
    """With the plastic volume."""
    if found.ideal is None:
        return ["The plastic volume is not known, as the run was stopped before it was found."]
    site, display, ideal = found.source.site, found.source.display, found.ideal
    share = found.volume / ideal.volume - 1
    own, least = (display.text(each, "volume") for each in (found.volume, ideal.volume))
    pull, push = (display.text(each, "stress") for each in site.capacities.stresses)
    return [
        f"Its volume, {own}, is {abs(share):.1%} {'below' if share < -5e-4 else 'above'} the "
        f"plastic volume, {least}: the least over all {ideal.candidates:,} bars of the grid, at "
        f"stresses of {pull} in tension and {push} in compression.",
        f"That bounds every {'symmetric ' * bool(site.mirrored.any())}truss of those bars, in first order. It takes no "
        "account of buckling, stiffness, stability, joints or the sizes on offer; "
        "and nodes off the grid can do better.",
    ]


def alternatives(found: LayoutRecord) -> Sheet:
    rows = [
        (
            count,
            each.analysis.mass,
            shortened(100 * (each.objective / found.objective - 1)),
            "yes" if each.feasible else "no",
        )
        for count, each in found.alternatives.items()
        if each.analysis
    ]
    headings = "Members", found.source.display.heading("Mass", "mass"), "Over the best (%)", "Limits met"
    failing = frozenset(i for i, row in enumerate(rows) if row[-1] == "no")
    caption = "Only the best were searched in full. For a simpler one, set layout.most_members."
    return Sheet("Layouts that were sized", headings, rows, failing, caption)


def request(model: OpenModel) -> Sheet:
    site, table, unit = model.site, model.file.layout, model.units.length
    assert table is not None

    def listed(corners: list[list[float]]) -> str:
        return ", ".join(f"({', '.join(map(text, each))})" for each in corners) + f" {unit}"

    mirrors = [f"{'xyz'[axis]} = {text(float(at))}" for axis, at in enumerate(site.middle) if site.mirrored[axis]]
    rows = [
        ("region", listed(table.region)),
        *(("hole", listed(each)) for each in table.holes),
        ("spacing of the grid", f"{text(site.spacing)} {unit}"),
        ("members", f"at most {site.most_members}"),
        ("angle between members", f"at least {text(site.least_angle)}°"),
        *[("symmetry", f"about {' and '.join(mirrors)}")] * bool(mirrors),
    ]
    return Sheet("Layout", ("Rule", "Value"), rows)
