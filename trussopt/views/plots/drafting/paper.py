"""Blocks of lines, symbols and words; setting them in rows and sheets; and making a figure of one."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from fea.arrays import Floats
from trussopt.views.plots.lettering import FAMILY, SMALL, width, wrapped

WIDTH, HEIGHT, EDGE, GAP = 503.0, 640.0, 4, 10.0  # with the edges, 7.1 by 9 in
MOST_VECTORS = 20_000  # lines on a figure; more become an image
BLACK = "0.1"
_TRIANGLE = Path([(0, 0), (-0.55, -0.85), (0.55, -0.85), (0, 0)], closed=True)
_SHAPES = {
    "pin": Path.make_compound_path(_TRIANGLE, Path([(-0.8, -0.85), (0.8, -0.85)])),
    "roller": Path.make_compound_path(_TRIANGLE, Path([(-0.8, -1.15), (0.8, -1.15)])),
    "spring": Path.make_compound_path(
        Path([(0, 0), (0, -0.2), (0.4, -0.35), (-0.4, -0.6), (0.4, -0.85), (0, -1), (0, -1.15)]),
        Path([(-0.6, -1.15), (0.6, -1.15)]),
    ),
}


class Pen(NamedTuple):
    colour: str = BLACK
    width: float = 0.4
    dashes: tuple[float, ...] = ()
    hollow: bool = False  # a double line
    order: int = 2


class Symbol(NamedTuple):
    shape: str  # a support, with its tip on the point, or "ring"
    size: float
    face: str = "white"
    angle: float = 0.0
    edge: str = BLACK


class Words(NamedTuple):
    text: str
    size: float = SMALL
    angle: float = 0.0
    align: str = "center"
    bold: bool = False
    colour: str = BLACK
    backed: bool = False


@dataclass
class Block:
    """Blocks in a row share the level y = 0."""

    items: list[tuple[Pen | Symbol | Words, Floats]] = field(default_factory=list)
    low: Floats = field(default_factory=lambda: np.zeros(2))
    high: Floats = field(default_factory=lambda: np.zeros(2))

    @property
    def size(self) -> Floats:
        return self.high - self.low

    def put(self, what: Pen | Symbol | Words, where: Any) -> None:
        """Lines (k, 2, 2), the places of symbols (k, 2), or that of words, half way up their capitals."""
        if not (where := np.asarray(where, float)).size:
            return
        self.items.append((what, where))
        points = where.reshape(-1, 2)
        if isinstance(what, Words):
            w, (c, s) = width(what.text, what.size, what.bold), _direction(what.angle)
            points = where + np.outer([0, w] if what.align == "left" else [-w / 2, w / 2], [c, s])
            reach: Any = 0.62 * what.size * np.abs([s, c])
        else:
            reach = what.width / 2 if isinstance(what, Pen) else what.size * (0.5 if what.shape == "ring" else 1.2)
        self.cover(points.min(axis=0) - reach, points.max(axis=0) + reach)

    def cover(self, low: Any, high: Any) -> None:
        self.low, self.high = np.minimum(self.low, low), np.maximum(self.high, high)

    def add(self, other: "Block", left: float, top: float) -> None:
        shift = np.array([left - other.low[0], top - other.high[1]])
        self.items += [(what, where + shift) for what, where in other.items]
        self.cover(other.low + shift, other.high + shift)


def _direction(degrees: float) -> tuple[float, float]:
    return math.cos(math.radians(degrees)), math.sin(math.radians(degrees))


def paragraph(text: str, room: float = WIDTH, size: float = 7.0, most: int = 6, **style: Any) -> Block:
    block = Block()
    for i, line in enumerate(wrapped(text, room, size, most, style.get("bold", False)) if text else ()):
        block.put(Words(line, size, **{"align": "left", **style}), (0, -1.3 * size * i))
    return block


def stacked(blocks: Sequence[Block], gap: float = GAP, centred: bool = False) -> Block:
    whole, top = Block(), 0.0
    for block in (each for each in blocks if each.items):
        whole.add(block, (WIDTH - block.size[0]) / 2 * centred, top)
        top -= block.size[1] + gap
    return whole


def runs(sizes: Sequence[float], room: float, gap: float = GAP) -> list[list[int]]:
    """Things in order, as many at a time as fit."""
    found, used = list[list[int]](), math.inf
    for i, size in enumerate(sizes):
        if (used := used + gap + size) > room + 1e-6:
            found.append([])
            used = size
        found[-1].append(i)
    return found


def rows(blocks: Sequence[Block], gap: float = GAP, most_gap: float = 45.0) -> list[Block]:
    found = []
    for run in runs([each.size[0] for each in blocks], WIDTH, gap):
        row, left = Block(), 0.0
        space = min(max((WIDTH - sum(blocks[i].size[0] for i in run)) / len(run), gap), most_gap)
        for i in run:
            row.add(blocks[i], left, blocks[i].high[1])
            left += blocks[i].size[0] + space
        found.append(row)
    return found


def nested(blocks: Sequence[Block]) -> list[Block]:
    """Short blocks that follow a tall one in its row are set one above another."""
    found, left, tall, piling = list[Block](), 0.0, 0.0, False
    for block in blocks:
        w, h = block.size
        if piling and found[-1].size[1] + GAP + h <= tall and w - found[-1].size[0] <= left + GAP:
            left -= max(w - found[-1].size[0], 0)
            found[-1] = standing(stacked([found[-1], block]), min(each.low[1] for each in found))
            continue
        if w > left:
            left, tall = WIDTH, h
        left, tall, piling = left - w - GAP, max(tall, h), h < tall / 2
        found.append(block)
    return found


def standing(block: Block, level: float = 0.0) -> Block:
    """With its foot at this level."""
    shift = np.array([0, level - block.low[1]])
    return Block([(what, where + shift) for what, where in block.items], block.low + shift, block.high + shift)


def columns(blocks: Sequence[Block], room: float, gap: float = GAP, centred: bool = False) -> list[Block]:
    heights = [each.size[1] for each in blocks]
    return [stacked([blocks[i] for i in run], gap, centred) for run in runs(heights, room, gap)]


class _Unhinted(Axes):
    """Hinting would make text wider on a coarse screen than the room that it was given."""

    def draw(self, renderer: Any) -> None:
        with rc_context({"text.hinting": "no_hinting"}):
            super().draw(renderer)


def as_figure(block: Block, new_figure: Callable[..., Figure], page: tuple[int, int] | None = None) -> Figure:
    """Just large enough, or at the top of a page. Like lines make one path, which keeps a file small."""
    used = max(math.floor(block.size[0]), int(WIDTH)), math.ceil(block.size[1])
    w, h = page or (used[0] + 2 * EDGE, used[1] + 2 * EDGE)
    shift = np.array([(w - used[0]) / 2 - block.low[0], h - (36 if page else EDGE) - block.high[1]])
    figure = new_figure(figsize=(w / 72, h / 72), layout="none", facecolor="white")
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, w), ylim=(0, h), xticks=[], yticks=[], axes_class=_Unhinted)
    ax.set_axis_off()
    alike = defaultdict(list)
    for what, where in block.items:
        if isinstance(what, Words):
            _write(ax, what, where + shift)
        else:
            alike[what].append((where + shift).round(1))
    dense = sum(len(each) for parts in alike.values() for each in parts) > MOST_VECTORS
    for what, parts in alike.items():
        for where in np.array_split(whole := np.concatenate(parts), 1 + len(whole) // 4000):  # Agg has a limit
            for line in _lines(what, where) if isinstance(what, Pen) else [_symbols(what, where)]:
                line.set(clip_on=False, snap=False, rasterized=dense and isinstance(what, Pen))
                ax.add_artist(line)
    return figure


def _lines(pen: Pen, segments: Floats) -> list[Line2D]:
    x, y = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    dashes: Any = (0, tuple(each / pen.width for each in pen.dashes)) if pen.dashes else "-"
    style: dict[str, Any] = {"solid_capstyle": "butt" if pen.hollow else "round", "zorder": pen.order}
    lines = [Line2D(x, y, color=pen.colour, linewidth=pen.width, linestyle=dashes, **style)]
    if pen.hollow:
        lines.append(Line2D(x, y, color="white", linewidth=min(0.4 * pen.width, pen.width - 1.2), **style))
    return lines


def _symbols(symbol: Symbol, points: Floats) -> Line2D:
    marker: Any = "o"
    size = symbol.size
    if symbol.shape in _SHAPES:
        marker = _SHAPES[symbol.shape].transformed(Affine2D().rotate_deg(symbol.angle))
        size *= 2 * np.abs(marker.vertices).max()
    style: dict[str, Any] = {"markerfacecolor": symbol.face, "markeredgecolor": symbol.edge, "markeredgewidth": 0.6}
    order = 7 if symbol.shape == "ring" else 6
    return Line2D(points[:, 0], points[:, 1], linestyle="", marker=marker, markersize=size, zorder=order, **style)


def _write(ax: Any, words: Words, at: Floats) -> None:
    c, s = _direction(words.angle)
    x, y = (at + 0.365 * words.size * np.array([s, -c])).round(1).tolist()
    ax.text(
        x,
        y,
        words.text,
        fontsize=words.size,
        fontfamily=FAMILY,
        fontweight="bold" if words.bold else "normal",
        color=words.colour,
        ha=words.align,
        va="baseline",
        rotation=round(words.angle, 1),
        rotation_mode="anchor",
        parse_math=False,
        usetex=False,
        zorder=9 - words.backed,
        bbox={"facecolor": "white", "linewidth": 0, "pad": 0.3} if words.backed else None,
    )
