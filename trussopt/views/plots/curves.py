"""Load paths and influence lines."""

from typing import Any

import numpy as np

from designs.sizing.solving import trace
from fea.errors import InputError
from trussopt.model.rows import look_up
from trussopt.reading.display import told_apart
from trussopt.reading.text import prefixed
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.views.plots.canvas import Canvas, literal, tidy
from trussopt.views.plots.naming import influence_of

MOST_PATHS, POINTS = 8, 25
BEYOND = 2.0  # times its load, to which a case that stays stable is drawn


def load_factor(factor: float) -> str:
    """One that is below 1 never reads as 1."""
    return str(told_apart(factor, 1.0, factor >= 1)[0])


def path(canvas: Canvas, analysis: AnalysisRecord, case: str | None = None) -> Any:
    """For each case, at the node that has moved furthest by the end."""
    brief, solution, display = analysis.model.brief, analysis.solution, analysis.model.display
    if not analysis.second_order:
        raise InputError("plot: a load path needs second-order analysis; set second_order = true")
    followed = [c for c, each in solution.paths.items() if not each.play]
    with prefixed("plot"):
        known = {brief.case_name(c): c for c in followed if c < len(brief.case_names)}
        named = brief.columns.named(brief.strength_cases).tolist() if case is None else [look_up(case, known, "case")]
    own = [[c for c in brief.columns.of(np.array([each])).tolist() if c in followed] for each in named]
    weakest = [
        min(each, key=lambda c: (solution.paths[c].critical, -np.abs(solution.statics.displacements[..., c]).max()))
        for each in own
        if each
    ]
    ax, lines = canvas.panels(title=analysis.model.title)[0], []
    for c in sorted(weakest, key=lambda c: solution.paths[c].critical)[:MOST_PATHS]:
        end = solution.paths[c].critical if solution.paths[c].critical < np.inf else BEYOND
        found = trace(brief, solution, c, 1.01 * end, end / POINTS)
        moved = display.of(np.linalg.norm(found.displacements, axis=2), "displacement")
        node = moved[-1].argmax()
        ending = (
            f"unstable at {load_factor(found.critical)}"
            if found.critical < np.inf
            else "stable"
            if found.converged
            else "no convergence"
        )
        label = f"{brief.case_name(c)}, node {brief.truss.label(node)}: {ending}"
        (line,) = ax.plot(moved[:, node], found.factors, label=literal(label))
        lines.append(line)
        ax.plot(moved[-1, node], found.factors[-1], "o" * (ending != "stable"), color=line.get_color())
    lines.append(ax.axhline(1, color="0.3", linestyle=":", linewidth=1, label="the load"))
    ax.set(xlim=(0, None), ylim=(0, None))
    tidy(ax, display.heading("displacement", "displacement"), "factor on the load")
    canvas.legend(ax, lines)
    return ax


def influence(
    canvas: Canvas, analysis: AnalysisRecord, member: str | int | None = None, case: str | None = None
) -> Any:
    """Of the member named, or else the most heavily used."""
    brief = analysis.model.brief
    cases, index = influence_of(brief, member, case)
    index = int(analysis.verdict.strength_utilizations.argmax()) if index is None else index
    ax, lines = canvas.panels(title=analysis.model.title)[0], []
    for c in cases:
        vehicle, columns = brief.columns.vehicles[c]
        name, stations, line = brief.case_names[c], vehicle.stations, analysis.solution.linear.forces[index, columns]
        (drawn,) = ax.plot(stations, line, "o-", markersize=3.5, label=literal(name))
        lines.append(drawn)
        ax.fill_between(stations, line, color=drawn.get_color(), alpha=0.15, linewidth=0)
    ax.axhline(0, color="0.3", linewidth=0.8)
    ends = " to ".join(map(brief.truss.label, brief.truss.members[index]))
    linear = ", in first order with every member acting" * (brief.columns.traffic is None)
    canvas.title(ax, f"Influence line of member {brief.member_labels[index]}, {ends}{linear}")
    tidy(ax, f"place of a unit downward load along the path ({analysis.model.units.length})", "force, tension positive")
    if len(cases) > 1:
        canvas.legend(ax, lines)
    return ax
