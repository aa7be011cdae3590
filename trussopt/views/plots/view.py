"""One truss on one pair of axes. A 3D truss is drawn in orthographic projection, at true proportions."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from designs.sizing.brief import Brief
from fea.arrays import Floats
from trussopt.views.plots.canvas import literal
from trussopt.views.plots.lettering import FAMILY, SMALL, one_line
from trussopt.views.plots.placing import MOST_LABELS, Room

AZIMUTH, ELEVATION = np.radians(-62), np.radians(20)
LOAD_COLOUR = "#d01c8b"

Mover = Callable[[Floats], object]  # redraws something with the nodes at these places


def projection(X: Floats) -> Floats:
    """(d, 3): to the right, up, and toward the viewer. A flat truss is seen square on, a shallow one from above."""
    spans = np.ptp(X, axis=0)
    if len(spans) == 2:
        return np.eye(2, 3)
    if (flat := spans <= 1e-9 * spans.max()).any():
        return np.eye(3)[:, np.argsort(np.arange(3) == np.flatnonzero(flat)[0], kind="stable")]
    return looking(AZIMUTH, ELEVATION if spans[2] > 0.4 * spans[:2].min() else 1.6 * ELEVATION)


def looking(azimuth: float, tilt: float) -> Floats:
    toward = np.array([np.cos(azimuth) * np.cos(tilt), np.sin(azimuth) * np.cos(tilt), np.sin(tilt)])
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0.0])
    return np.column_stack([right, np.cross(toward, right), toward])


class View:
    """Draws on plain axes, or on the caller's 3D axes, which can then be turned by hand."""

    def __init__(
        self, ax: Any, brief: Brief, length_unit: str, seen: list[Floats], around: Floats | None = None
    ) -> None:
        """Views that share `seen`, the points drawn so far, get the same frame. It takes in the points `around`."""
        self.ax, self.brief, self.truss, self.unit = ax, brief, brief.truss, length_unit
        self.spatial = ax.name == "3d"
        X = self.truss.coordinates if around is None else around
        self.matrix = np.eye(X.shape[1], 3) if self.spatial else projection(X)
        self.extent = float(np.ptp(X, axis=0).max())
        self.thinning = float(np.clip((60 / len(self.truss.members)) ** 0.35, 0.12, 1.0))
        self._seen, self._arrows = seen, list[Floats]()
        seen.append(self._at(X))

    def _at(self, X: Floats) -> Floats:
        return (X @ self.matrix)[..., : 3 if self.spatial else 2]

    def members(self, X: Floats, widths: Floats | float, colours: Any, order: int = 2, **style: Any) -> Mover:
        ends = X[self.truss.members]
        far_first = np.argsort((ends @ self.matrix)[:, :, 2].sum(axis=1), kind="stable")
        style |= {
            "linewidths": self.thinning * np.broadcast_to(widths, len(ends))[far_first],
            "colors": colours if isinstance(colours, str) else colours[far_first],
            "zorder": order,
            "capstyle": "round",
            "rasterized": len(ends) > 20_000,
        }
        self._seen.append(self._at(X))
        if self.spatial:
            from mpl_toolkits.mplot3d.art3d import Line3DCollection

            self.ax.add_collection3d(Line3DCollection(self._at(ends)[far_first], **style))
        else:
            self.ax.add_collection(LineCollection(list(self._at(ends)[far_first]), **style))
        lines = self.ax.collections[-1]

        def move(X: Floats) -> None:
            self._seen.append(self._at(X))
            lines.set_segments(self._at(X)[self.truss.members[far_first]])

        return move

    def supports(self) -> None:
        truss = self.truss
        held = (truss.freedoms.equations < 0).sum(axis=1)
        held[self.brief.braced] = 0
        pinned = held == truss.dimension
        kinds = (pinned, "^", "0.15"), ((held > 0) & ~pinned, "o", "white"), (truss.springs.any(axis=1), "D", "0.7")
        for nodes, marker, face in kinds:
            if nodes.any():
                size = 9 * max(self.thinning, 0.5) * (0.7 if marker != "^" else 1)
                style = {"marker": marker, "markersize": size, "markerfacecolor": face, "markeredgecolor": "0.15"}
                self.ax.plot(*self._at(truss.coordinates[nodes]).T, linestyle="", zorder=4, **style)

    def loads(self, X: Floats, forces: Floats, reach: float = 0.0) -> Mover:
        """Arrows with lengths in proportion, each on the side of its node that is away from the truss."""
        sizes = np.linalg.norm(forces, axis=1)
        if not sizes.any():
            return lambda _: None
        nodes = np.flatnonzero(sizes)
        reach = reach or min(
            0.16 * self.extent, (1.5 if len(nodes) < 12 else 0.6) * float(np.median(self.truss.lengths))
        )
        arrows = forces[nodes] / sizes[nodes, None] * reach * np.maximum(sizes[nodes, None] / sizes.max(), 0.25)
        outward = ((X[nodes] - X.mean(axis=0)) * arrows).sum(axis=1, keepdims=True) > 0
        tails, arrows = self._at(X[nodes] - arrows * ~outward), self._at(arrows)
        self._seen += [tails, tails + arrows]
        flat = {
            "angles": "xy",
            "scale_units": "xy",
            "scale": 1,
            "units": "inches",
            "width": 0.02 * max(self.thinning, 0.5),
        }
        drawn = self.ax.quiver(*tails.T, *arrows.T, color=LOAD_COLOUR, zorder=5, **({} if self.spatial else flat))
        self._arrows.append(np.stack([tails, tails + arrows], axis=1))

        def move(moved: Floats) -> None:
            drawn.set_offsets(starts := tails + self._at(moved[nodes] - X[nodes]))
            self._seen += [starts, starts + arrows]

        return move

    def labels(self, X: Floats) -> int:
        """Once the figure is laid out. Gives how many found no clear place."""
        ax, truss, names = self.ax, self.truss, self.brief.member_labels
        style = {"fontsize": SMALL, "fontfamily": FAMILY, "zorder": 6, "ha": "center", "in_layout": False}
        if self.spatial:  # which the user turns, so no place stays clear
            along = 0.6 * X[truss.members[:, 0]] + 0.4 * X[truss.members[:, 1]]
            for i, (name, at) in enumerate(zip([*truss.labels, *names], self._at(np.vstack([X, along])), strict=True)):
                halo = [withStroke(linewidth=2, foreground="white")]
                ax.text(*at, literal(name), fontweight="bold" if i < len(X) else "normal", path_effects=halo, **style)
            return 0
        if len(names) > MOST_LABELS:
            return len(X) + len(names)
        paper = ax.transData + Affine2D().scale(72 / ax.figure.dpi)
        points = paper.transform(self._at(X))
        arrows = [paper.transform(each.reshape(-1, 2)).reshape(-1, 2, 2) for each in self._arrows]
        lines = np.concatenate([points[truss.members], *arrows])
        low, high = ax.bbox.get_points() * 72 / ax.figure.dpi
        room = Room(low, high, lines, np.full(len(lines), 3.5 * self.thinning))
        for point in paper.transform(self._at(truss.coordinates))[~truss.freedoms.free.all(axis=1)]:
            room.take(point, 8, 8)
        nodes = room.at_nodes(points, truss.members, {n: one_line(truss.label(n)) for n in range(len(X))})
        members = room.at_lines({m: [one_line(names[m])] for m in room.legible(range(len(names)))}, (low + high) / 2)
        for i, label in enumerate([*nodes.values(), *(each[0] for each in members.values())]):
            ax.text(
                *paper.inverted().transform(label.at),
                literal(label.text),
                fontweight="bold" if i < len(nodes) else "normal",
                va="center_baseline",
                rotation=label.angle,
                rotation_mode="anchor",
                bbox={"facecolor": "white", "linewidth": 0, "pad": 0.3} if label.backed else None,
                **style,
            )
        return len(X) + len(names) - len(nodes) - len(members)

    def frame(self) -> None:
        ax, points = self.ax, np.vstack(self._seen)
        low, high = points.min(axis=0) - 0.05 * self.extent, points.max(axis=0) + 0.05 * self.extent
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        if self.spatial:
            ax.set(zlim=(low[2], high[2]), **{f"{a}label": f"{a} ({self.unit})" for a in "xyz"})
            ax.set_box_aspect(high - low)
            return
        ax.set_aspect("equal")
        if np.isin(self.matrix, (0, 1)).all():
            across, up = ("xyz"[axis] for axis in self.matrix[:, :2].argmax(axis=0))
            ax.set(xlabel=f"{across} ({self.unit})", ylabel=f"{up} ({self.unit})")
            ax.tick_params(labelsize=8)
            ax.spines[["top", "right"]].set_visible(False)
        else:
            ax.set_axis_off()
            self._triad(low, high)

    def _triad(self, low: Floats, high: Floats) -> None:
        """The three axes, each a round length, which gives the drawing its scale. Beside the truss, or below it."""
        length, tall = round_number(0.12 * self.extent), high[1] - low[1] > 0.8 * (high[0] - low[0])
        origin = low + length * np.array([-1.1, 0.5] if tall else [0.0, -0.9])
        style = {"textcoords": "offset points", "color": "0.3", "fontsize": 7.5, "annotation_clip": False}
        for name, tip in zip("xyz", self._at(length * np.eye(3)), strict=True):
            self.ax.plot(*np.array([origin, origin + tip]).T, color="0.4", linewidth=0.8)
            self.ax.annotate(name, origin + tip, 7 * tip / np.linalg.norm(tip), ha="center", va="center", **style)
        foot = origin - [0, 0.5 * length]
        self.ax.annotate(f"axes {length:g} {self.unit}", foot, (0, -13), va="top", **style)
        self.ax.set_xlim(left=min(origin[0] - 0.2 * length, low[0]))
        self.ax.set_ylim(bottom=min(foot[1], low[1]))


def label(views: Sequence[View], places: Sequence[Floats]) -> None:
    """After all else is drawn. A view that lacks room for some labels says so, which moves the others."""
    for again in False, True:
        views[0].ax.figure.figure.draw_without_rendering()
        before = [len(view.ax.texts) for view in views]
        missing = [view.labels(X) for view, X in zip(views, places, strict=True)]
        if again or not any(missing):
            return
        for view, count in zip(views, before, strict=True):
            for text in list(view.ax.texts)[count:]:
                text.remove()
            view.ax.title.set_text(f"{view.ax.get_title()}\nlabels without room are left out")


def round_number(value: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that does not exceed the value."""
    power = 10 ** np.floor(np.log10(value))
    return float(power * max(digit for digit in (1, 2, 5) if digit * power <= value * (1 + 1e-9)))
