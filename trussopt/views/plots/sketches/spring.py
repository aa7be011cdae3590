"""A spring standing free, at its working lengths, and solid."""

import numpy as np
from matplotlib.patches import Rectangle

from designs.components.coils import ENDS, Ends
from fea.arrays import Floats
from trussopt.reading.display import figure
from trussopt.tasks.parts.part import PartRecord
from trussopt.views.plots.sketches.paper import WIDTH, Paper
from trussopt.views.tables import orders
from trussopt.views.tables.measures import rough

FLOOR, TALLEST, WIDEST = 0.8, 1.68, 1.1


def draw(paper: Paper, part: PartRecord) -> str:
    d, D, n, free = part.design.values()
    scale, unit = min(TALLEST / free, WIDEST / (D + d)), part.units["force"]
    half, ends = scale * (D + d) / 2, ENDS[part.inputs["ends"]]
    loaded = [each for each in orders.positions(part) if each.load]
    places = WIDTH * (np.arange(len(loaded) + 1) + 0.5) / (len(loaded) + 1) - 0.1
    floor = FLOOR + (TALLEST - scale * free) / 3

    def stand(x: float, length: float, text: str) -> float:
        _coil(paper, x, floor, scale * d, scale * D, _turns(ends, scale * d, n, scale * length), scale * length)
        paper.line((x - half - 0.08, floor), (x + half + 0.08, floor), linewidth=1.2)
        paper.axis((x, floor - 0.05), (x, floor + scale * length))
        paper.upright((x + half, floor), (x + half, top := floor + scale * length), x + half + 0.17, text)
        return top

    x = places[0]
    top = stand(x, free, paper.size("free_length"))
    paper.across((x - half, top), (x + half, top), top + 0.15, f"Ø{paper.size('outside_diameter')}", aside=0)
    paper.write(x, floor - 0.3, "L0, free")
    for x, (mark, length, load, key) in zip(places[1:], loaded, strict=True):
        top = stand(x, length, str(length))
        paper.line((x - half - 0.04, top), (x + half + 0.04, top), linewidth=1.2)
        paper.arrow((x, top + 0.28), (x, top), bold=1.6)
        paper.write(x, floor - 0.3, f"L{mark}{', solid' * (mark == 's')}: F{mark} = {figure(load)} {unit}")
        if key in part.ranges:
            paper.write(x, floor - 0.47, "{} to {} {}".format(*map(rough, part.ranges[key]), unit), small=True)
    coils = f"{paper.size('total_coils')} coils, {paper.size('active_coils')} active"
    return f"Wire Ø{paper.size('wire_diameter')}; {coils}; ends {orders.ENDS[part.inputs['ends']]}."


def _turns(ends: Ends, d: float, n: float, length: float) -> tuple[Floats, Floats]:
    """The turns at which the pitch changes, and the height of the wire's centre at each."""
    closed, total, start = float(ends.dead_coils == 2), n + ends.dead_coils, ends.unground * d / 2
    heights = [start, start + closed * d, length - start - closed * d, length - start]
    return np.array([0, closed, total - closed, total]), np.array(heights)


def _coil(paper: Paper, x: float, y: float, d: float, D: float, turns: tuple[Floats, Floats], length: float) -> None:
    """Right-handed, each half turn a straight bar, as is the custom. Ground ends are cut off flat."""
    t = np.unique(np.r_[np.arange(0, turns[0][-1], 0.5), turns[0][-1]])
    centres = x - D / 2 * np.cos(2 * np.pi * t) + 1j * (y + np.interp(t, *turns))
    cap = d / 2 * np.exp(1j * (np.angle(np.diff(centres))[:, None] + np.linspace(-np.pi / 2, np.pi / 2, 13)))
    bars = np.hstack([centres[1:, None] + cap, centres[:-1, None] - cap])
    outlines = np.stack([bars.real, bars.imag], axis=-1)
    ground = Rectangle((x - D, y), 2 * D, length, transform=paper.ax.transData)
    for side, fill in (outlines[1::2], "0.72"), (outlines[::2], "white"):
        paper.shapes(list(side), fill, float(np.clip(14 * d, 0.2, 0.8))).set_clip_path(ground)
