"""The diagram of tension and compression."""

import numpy as np

from fea.arrays import Floats
from fea.errors import InputError
from trussopt.reading.display import figure
from trussopt.reading.wording import few
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.verdict import NO_FORCE
from trussopt.views.plots.drafting.aspects import Aspect
from trussopt.views.plots.drafting.panel import Topic
from trussopt.views.plots.drafting.paper import Block, Pen
from trussopt.views.plots.drafting.sheets import drawn, left_out, sheets
from trussopt.views.plots.drafting.supports import supports_of
from trussopt.views.plots.lettering import one_line
from trussopt.views.plots.naming import case_index

RED, BLUE = "#e0582f", "#143d7a"  # light and dark, for a printer without colour
STYLES = {
    "tension": Pen(RED, 0.8, order=4),
    "compression": Pen(BLUE, 1.9, hollow=True, order=3),
    "tension, reverses": Pen(RED, 0.8, (5, 1.8), order=4),
    "compression, reverses": Pen(BLUE, 1.9, (5, 1.8), hollow=True, order=3),
    "tension, slack at times": Pen(RED, 0.8, (7, 1.8, 1.2, 1.8), order=4),
    "slack": Pen("0.45", 0.6, (7, 1.8, 1.2, 1.8)),
    "no force": Pen("0.45", 0.6, (0.8, 1.6)),
}
WEIGHTS, STEP = 4, 0.45  # how many widths of line, and the points between them


def extremes(analysis: AnalysisRecord, case: str | None) -> tuple[Floats, Floats, str]:
    """Each member's greatest and least force, wherever a vehicle stands; and what they are taken over."""
    brief = analysis.model.brief
    if not brief.case_names:
        raise InputError("plot: the model has no load cases, so its members have no forces")
    columns = brief.strength_cases if case is None else brief.columns.of(np.array([case_index(brief, case)]))
    if not len(columns):
        raise InputError("plot: the model has no strength cases; name a case")
    forces, names = analysis.solution.statics.forces[:, columns], brief.names(columns)
    forces = np.where(np.abs(forces) > NO_FORCE * np.abs(forces).max(), forces, 0.0)
    over = f"case {names[0]}" if len(names) == 1 else f"envelope of the {len(names)} strength cases"
    if any(brief.combinations[c, brief.columns.named(columns)].any() for c in brief.columns.vehicles):
        over += ", over every place of the vehicle"
    return forces.max(axis=1), forces.min(axis=1), over


def diagram(
    analysis: AnalysisRecord, views: list[Aspect], case: str | None = None, labels: bool = False
) -> list[Block]:
    brief, display, truss = analysis.model.brief, analysis.model.display, analysis.model.brief.truss
    most, least, over = extremes(analysis, case)
    size, slack = np.maximum(most, -least), brief.ties & (least <= 0)
    pushed, reverses = -least > most * (1 - 1e-9), (most > 0) & (least < 0)
    style = np.select([slack & (most <= 0), slack, size == 0], [5, 4, 6], pushed + 2 * reverses)
    weight = np.minimum(WEIGHTS * size / (size.max() or 1.0) * (1 + 1e-9), WEIGHTS - 1).astype(np.intp)
    pens = [pen._replace(width=pen.width + STEP * w) for pen in STYLES.values() for w in range(WEIGHTS)]

    def signed(force: float) -> str:
        return "+−"[int(force < 0)] + figure(abs(display.of(force, "force")))

    def texts(m: int) -> list[str]:
        values = [signed(most[m])] * bool(most[m] > 0) + [signed(least[m])] * bool(least[m] < 0)
        values = values + ["slack"] * bool(slack[m]) or ["0"]
        return [f"{one_line(brief.member_labels[m])}: {values[0]}", *values[1:2]] if labels else values[:2]

    kinds = np.arange(len(size))
    if not labels and len(views) > 1 and len(size) < 5000:
        kinds = np.unique([f"{style[m]} {texts(m)}" for m in kinds.tolist()], return_inverse=True)[1]
    nodes = {node: one_line(truss.label(node)) for node in range(len(truss.coordinates) * labels)}
    ranks = -(size / (size.max() or 1.0)).round(9)
    topic = Topic(truss, supports_of(brief), pens, WEIGHTS * style + weight, kinds, texts, ranks, nodes)
    found = drawn(topic, views)
    notes = ["Tension is positive. A heavier line is a larger force."]
    notes += ["A member that reverses is drawn by its larger force."] * bool(reverses.any())
    if case is None and len(names := brief.names(brief.strength_cases)) > 1 and len(few(names)) < 100:
        notes.append(f"The cases are {one_line(few(names))}.")
    for name, values in ("tension", most), ("compression", -least):
        if values.max() > 0:
            member = one_line(brief.member_labels[int((values >= values.max() * (1 - 1e-9)).argmax())])
            member = member if len(member) < 60 else member[:50] + "…"
            notes.append(f"Greatest {name} {display.text(values.max(), 'force')}, in member {member}.")
    if found.spots:
        notes.append("Only spot values are given, from the largest down, each over the middle of its member.")
    elif missing := left_out("members", found.members, len(size)):
        notes.append(f"Values are placed from the largest down, and left out where there is no clear room: {missing}.")
    key = [(pens[WEIGHTS * s + (s < 5)], name) for s, name in enumerate(STYLES) if (style == s).any()]
    return sheets(one_line(f"{display.heading('Axial forces', 'force')}: {over}"), found.blocks, key, notes)
