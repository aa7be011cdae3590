"""How a part fares within its tolerances, in its own units."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from designs.components.deviations import PartBox
from designs.tolerance.vertices import search_vertices
from trussopt.tasks.assessment import UNSTABLE, assess_box
from trussopt.tasks.parts.measures import measure
from trussopt.tasks.parts.part import PartRecord, Spread


def with_tolerances(part: PartRecord, box: PartBox, sizes: Mapping[str, str]) -> PartRecord:
    """`sizes` are those of the tolerances that have a unit, in words."""
    assessment = assess_box(box, box.problem.space.lower)
    scale = part.objective / assessment.nominal  # the box works in SI
    influences = (
        i._replace(tolerance=sizes.get(i.name, i.tolerance), on_objective=scale * i.on_objective)
        for i in assessment.influences
    )
    scaled: dict[str, Any] = {
        name: scale * getattr(assessment, name) for name in ("nominal", "mean", "deviation", "worst_objective")
    }
    assessment = replace(assessment, influences=tuple(influences), **scaled)
    checks = sorted([*part.checks, assessment.as_check()], key=lambda check: -check.utilization)
    return replace(part, checks=tuple(checks), assessment=assessment, spread=_spread(box, part.inputs["units"]))


def _spread(box: PartBox, system: str) -> Spread:
    """Each load rises or falls steadily with each deviation, so its extremes are at vertices."""
    x, count = box.problem.space.lower, len(box.sizes)
    vertices = search_vertices(box, x, box.sizes)
    worst = np.minimum(1 + vertices.constraints.max(axis=0), UNSTABLE)
    alone = np.diag(box.sizes)
    ranges, effects = {}, {}
    for name, values, kind, _ in box.figures(x, np.vstack([alone, -alone, vertices.signs * box.sizes])):
        high, low, at_vertices = np.split(np.asarray(values), [count, 2 * count])
        key = name.replace(" ", "_")
        ranges[key] = measure(at_vertices.min(), kind, system, -1), measure(at_vertices.max(), kind, system, 1)
        halves = zip(box.tolerances, np.abs(high - low) / 2, strict=True)
        effects[key] = {tolerance.name: measure(half, kind, system) for tolerance, half in halves}
    G = np.minimum(box.around(x, np.vstack([alone, -alone, np.zeros(count)]))[1], UNSTABLE)
    raised = zip(box.tolerances, np.maximum(G[:count], G[count:-1]) - G[-1], strict=True)
    rises = {t.name: (box.constraint_names[rise.argmax()], round(float(rise.max()), 12)) for t, rise in raised}
    return Spread(dict(zip(box.constraint_names, worst.tolist(), strict=True)), ranges, effects, rises)
