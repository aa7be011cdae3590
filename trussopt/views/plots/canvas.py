"""Figures and axes, ours or the caller's; and titles and legends that keep to the room that they have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from trussopt.views.legible import without_controls
from trussopt.views.plots.lettering import width, wrapped

HINTING = 1.08  # how much wider text can be on a coarse screen


def literal(text: str) -> str:
    """The user's text, kept from being read as mathematics."""
    return without_controls(text, "?").replace("$", r"\$")


def fitted(text: str, room: float, size: float, most: int = 4) -> str:
    """Literal, and in lines no wider than so many points."""
    return literal("\n".join(wrapped(text, max(room, 60) / HINTING, size, most)))


@dataclass
class Film:
    """What moves in a plot. Each step sets its part to a share of the motion that is drawn."""

    steps: list[Callable[[float], object]] = field(default_factory=list)
    swings: bool = False  # to the other side as well


@dataclass(frozen=True)
class Canvas:
    ax: Any  # the caller's, or None
    new_figure: Callable[..., Figure]
    pages: list[Figure] | None = None  # for a plot to fill, if the file can hold several
    film: Film | None = None  # likewise, if the file can move

    @property
    def single(self) -> bool:
        return self.ax is not None or self.film is not None

    def panels(
        self, rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 4.4), title: str = "", note: str = ""
    ) -> list[Any]:
        """The note is a further line of the title, which a long title cannot crowd out."""
        if self.ax is not None:
            return [self.ax]
        figure = self.new_figure(figsize=size, layout="constrained")
        if lines := [fitted(each, 72 * size[0] - 20, 12, 3) for each in (title, note) if each]:
            figure.suptitle("\n".join(lines), fontsize=12)
            self._grow(figure, 15 * sum(each.count("\n") for each in lines))
        return list(figure.subplots(rows, columns, squeeze=False).ravel())

    def title(self, ax: Any, text: str, size: float = 9.5) -> None:
        """One that is too long is broken first at its last colon."""
        if HINTING * width(text, size) > _room(ax) and "\n" not in text:
            text = ":\n".join(text.rsplit(": ", 1))
        ax.set_title(lines := fitted(text, _room(ax), size, 5), fontsize=size)
        self._grow(ax.figure, 1.25 * size * lines.count("\n") * _share(ax))

    def legend(self, ax: Any, handles: Sequence[Any] = (), whole: bool = False) -> None:
        """Beneath the axes, or the `whole` figure, where it hides nothing."""
        handles, size = handles or ax.get_legend_handles_labels()[0], 8.5
        room = ax.figure.bbox.width * 72 / ax.figure.dpi - 20 if whole else _room(ax)
        labels = [fitted(each.get_label().replace(r"\$", "$"), room - 5 * size, size, 3) for each in handles]
        if not labels:
            return
        widths = [HINTING * max(width(line, size) for line in each.split("\n")) + 4.3 * size for each in labels]
        count = max([1, *(n for n in range(1, len(labels) + 1) if sum(sorted(widths)[-n:]) <= room)])
        style = {"ncols": count, "frameon": False, "fontsize": size, "columnspacing": 1.5}
        if whole:
            ax.figure.legend(handles, labels, loc="outside lower center", **style)
        elif not ax.figure.figure.get_layout_engine():  # the caller's figure, which would make no room
            ax.legend(handles, labels, frameon=False, fontsize=size)
        else:
            below = offset_copy(ax.transAxes, ax.figure.figure, y=-32, units="points")
            ax.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below, **style)
        self._grow(ax.figure, 1.5 * size * (sum(each.count("\n") + 1 for each in labels) / count - 1))

    def _grow(self, figure: Figure, points: float) -> None:
        if self.ax is None and points > 0:
            figure.set_figheight(figure.get_figheight() + points / 72)


def _share(ax: Any) -> float:
    """Of the figure's width."""
    place = ax.get_subplotspec()
    return len(place.colspan) / place.get_gridspec().ncols if place else ax.get_position().width


def _room(ax: Any) -> float:
    """In points, less what an axis and a colour bar may take."""
    return (ax.figure.bbox.width * 72 / ax.figure.dpi - 70) * _share(ax) - 40


def tidy(ax: Any, x: str, y: str, height: float = 220) -> None:
    ax.set(xlabel=fitted(x, _room(ax) + 30, 10), ylabel=fitted(y, height, 10))
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
