"""Figures and axes, ours or the caller's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from trussopt.views.legible import without_controls


def literal(text: str) -> str:
    """The user's text, kept from being read as mathematics."""
    return without_controls(text, "?").replace("$", r"\$")


@dataclass(frozen=True)
class Canvas:
    ax: Any  # the caller's, or None
    new_figure: Callable[..., Figure]
    pages: list[Figure] | None = None  # for a plot to fill, if the file can hold several

    def panels(
        self, rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 4.4), title: str = ""
    ) -> list[Any]:
        if self.ax is not None:
            return [self.ax]
        figure = self.new_figure(figsize=size, layout="constrained")
        if title:
            figure.suptitle(literal(title), fontsize=12, wrap=True)
        return list(figure.subplots(rows, columns, squeeze=False).ravel())


def tidy(ax: Any, x: str, y: str) -> None:
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.grid(color="0.9", linewidth=0.6)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
