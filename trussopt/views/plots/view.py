"""One truss on one pair of axes. A 3D truss is drawn in orthographic projection, at true proportions."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from designs.sizing.brief import Brief
from fea.arrays import Floats
from trussopt.views.plots.canvas import literal

AZIMUTH, ELEVATION = np.radians(-62), np.radians(20)
LOAD_COLOUR = "#d01c8b"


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
        self._seen = seen
        seen.append(self._at(X))

    def _at(self, X: Floats) -> Floats:
        return (X @ self.matrix)[..., : 3 if self.spatial else 2]

    def members(self, X: Floats, widths: Floats | float, colours: Any, order: int = 2, **style: Any) -> None:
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

    def loads(self, X: Floats, forces: Floats, reach: float = 0.0) -> None:
        """Arrows with lengths in proportion, each on the side of its node that is away from the truss."""
        sizes = np.linalg.norm(forces, axis=1)
        if not sizes.any():
            return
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
        self.ax.quiver(*tails.T, *arrows.T, color=LOAD_COLOUR, zorder=5, **({} if self.spatial else flat))

    def labels(self, X: Floats) -> None:
        style = {"fontsize": 7, "zorder": 6, "path_effects": [withStroke(linewidth=2, foreground="white")]}
        for label, point in zip(self.truss.labels, self._at(X), strict=True):
            self.ax.text(*point, literal(f" {label}"), fontweight="bold", va="bottom", **style)
        # Off the middle, where the diagonals of a panel would overwrite each other.
        along = self._at(0.6 * X[self.truss.members[:, 0]] + 0.4 * X[self.truss.members[:, 1]])
        for label, point in zip(self.brief.member_labels, along, strict=True):
            self.ax.text(*point, literal(label), color="0.25", fontstyle="italic", ha="center", va="center", **style)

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
            self._triad(low + 0.02 * self.extent)

    def _triad(self, origin: Floats) -> None:
        """The three axes, each a round length, which gives the drawing its scale."""
        length = round_number(0.12 * self.extent)
        origin = origin - np.array([0.3, 0.6]) * length
        for name, tip in zip("xyz", self._at(length * np.eye(3)), strict=True):
            self.ax.plot(*np.array([origin, origin + tip]).T, color="0.4", linewidth=0.8)
            self.ax.text(*origin + tip * 1.25, name, fontsize=8, color="0.3", ha="center", va="center")
        self.ax.text(*origin - [0, 0.55 * length], f"axes {length:g} {self.unit}", fontsize=7.5, color="0.3", va="top")
        self.ax.set_xlim(left=origin[0] - 0.2 * length)
        self.ax.set_ylim(bottom=origin[1] - 0.9 * length)


def round_number(value: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that does not exceed the value."""
    power = 10 ** np.floor(np.log10(value))
    return float(power * max(digit for digit in (1, 2, 5) if digit * power <= value * (1 + 1e-9)))
