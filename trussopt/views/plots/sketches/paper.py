"""Drawing in inches of paper. A part is scaled into a fixed frame, and its lettering has fixed places round that."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from trussopt.tasks.parts.part import PartRecord
from trussopt.views.plots.canvas import Canvas, literal
from trussopt.views.tables.measures import exact

WIDTH, HEIGHT = 6.8, 3.0
POINTS = 9.0  # of the lettering
LETTER = 0.082  # the width of a digit, or a little more
HEAD = 0.07  # of an arrow
Point = tuple[float, float]


class Paper:
    def __init__(self, canvas: Canvas, part: PartRecord) -> None:
        self.ax = canvas.ax
        if self.ax is None:
            self.ax = canvas.new_figure(figsize=(WIDTH, HEIGHT)).add_axes((0, 0, 1, 1))
        self.ax.set(xlim=(0, WIDTH), ylim=(0, HEIGHT), aspect="equal")
        self.ax.set_axis_off()
        self.ax.apply_aspect()
        self._zoom = self.ax.get_window_extent().width / self.ax.figure.dpi / WIDTH  # of the caller's axes
        self._sizes = part.derived | part.design

    def size(self, name: str) -> str:
        """With all its digits, as it is ordered."""
        return str(exact(self._sizes[name]))

    def write(self, x: float, y: float, text: str, ha: str = "center", small: bool = False, **style: Any) -> None:
        points = self._zoom * (POINTS - small)
        self.ax.text(x, y, literal(text), **{"ha": ha, "va": "center", "fontsize": points, "color": "black"} | style)

    def line(self, *points: Point, **style: Any) -> None:
        self.ax.plot(*zip(*points, strict=True), **{"color": "black", "linewidth": 0.45, "zorder": 3} | style)

    def axis(self, start: Point, end: Point) -> None:
        self.line(start, end, linestyle=(0, (14, 3, 2, 3)), linewidth=0.35)

    def shapes(self, outlines: Sequence[Any], fill: str = "white", weight: float = 0.9, **style: Any) -> Any:
        drawn = PolyCollection(outlines, facecolors=fill, edgecolors="black", linewidths=weight, **style)
        return self.ax.add_collection(drawn, autolim=False)

    def box(self, x: float, y: float, width: float, height: float, fill: str = "white", **style: Any) -> Any:
        return self.shapes([[(x, y), (x + width, y), (x + width, y + height), (x, y + height)]], fill, **style)

    def arrow(self, tail: Point, tip: Point, bold: float = 1.0) -> None:
        along = np.subtract(tip, tail) / np.hypot(*np.subtract(tip, tail))
        back, side = tip - bold * HEAD * along, bold * HEAD / 4 * along[::-1] * (1, -1)
        self.line(tail, tuple(back), linewidth=0.45 * bold**2)
        self.shapes([[tip, back + side, back - side]], "black", 0, zorder=3)

    def _between(self, start: Point, end: Point) -> None:
        """The arrows of a short dimension stand outside it."""
        span = np.subtract(end, start)
        reach = span / np.hypot(*span) * 1.6 * HEAD * (1 if np.hypot(*span) > 3 * HEAD else -1)
        self.line(start, end)
        self.arrow(tuple(start + reach), start)
        self.arrow(tuple(end - reach), end)

    def across(self, left: Point, right: Point, y: float, text: str, aside: int = -1, clear: float = 0.0) -> None:
        """A level dimension. Text that does not fit goes `aside` and `clear` of it: left, right, or if 0, above."""
        for x, start in left, right:
            way = np.sign(y - start)
            self.line((x, start + 0.03 * way), (x, y + 0.04 * way))
        self._between((left[0], y), (right[0], y))
        if right[0] - left[0] > LETTER * len(text) + 0.1 or not aside:
            self.write((left[0] + right[0]) / 2, y + (0.09 if aside else 0.12), text)
        elif aside < 0:
            self.line((left[0] - 0.11 - clear, y), (left[0], y))
            self.write(left[0] - 0.15 - clear, y, text, "right")
        else:
            self.write(right[0] + 0.15 + clear, y, text, "left")

    def upright(self, low: Point, high: Point, x: float, text: str) -> None:
        """The text lies along the dimension, on the side away from the part."""
        way = np.sign(x - high[0])
        for start, y in low, high:
            self.line((start + 0.03 * way, y), (x + 0.04 * way, y))
        self._between((x, low[1]), (x, high[1]))
        self.write(x + 0.13 * way, (low[1] + high[1]) / 2, text, rotation=90)

    def leader(self, tip: Point, knee: Point, text: str, way: int) -> None:
        self.arrow(knee, tip)
        self.line(knee, (knee[0] + 0.08 * way, knee[1]))
        self.write(knee[0] + 0.11 * way, knee[1], text, "left" if way > 0 else "right")
