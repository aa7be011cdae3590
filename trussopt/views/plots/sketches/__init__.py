"""A dimensioned sketch of each kind of part, true to its proportions, in black and white."""

from typing import Any

from trussopt.tasks.parts.part import PartRecord
from trussopt.views.plots.canvas import Canvas
from trussopt.views.plots.sketches import beam, spring, vessel
from trussopt.views.plots.sketches.paper import HEIGHT, WIDTH, Paper


def sketch(canvas: Canvas, part: PartRecord) -> Any:
    paper = Paper(canvas, part)
    note = {"Spring": spring, "Vessel": vessel, "WeldedBeam": beam}[part.kind].draw(paper, part)
    unit = "inches" if part.units["length"] == "in" else "mm"
    paper.write(WIDTH / 2, 0.1, f"{note} Lengths in {unit}.", small=True)
    if not part.feasible:
        paper.write(WIDTH / 2, HEIGHT - 0.1, "THIS PART DOES NOT MEET EVERY LIMIT", weight="bold")
    return paper.ax
