"""One view of a truss at one scale, with what a topic has to say about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from fea.arrays import Floats, Ints
from fea.truss import Truss
from trussopt.views.plots.drafting import dimensions
from trussopt.views.plots.drafting.aspects import Aspect
from trussopt.views.plots.drafting.paper import BLACK, Block, Pen, Symbol, Words, paragraph
from trussopt.views.plots.drafting.supports import Supports
from trussopt.views.plots.lettering import width
from trussopt.views.plots.placing import MOST_LABELS, Room, bubble

FAINT, STUB, CAPTION = Pen("0.78", 0.35, order=0), 9.0, 24.0

Labelling = Literal["all", "spots", "none"]


@dataclass(frozen=True, eq=False)
class Topic:
    truss: Truss
    supports: Supports
    pens: Sequence[Pen]
    pen_of: Ints  # (m,)
    kinds: Ints  # (m,): equal for members that are drawn and labelled alike
    texts: Callable[[int], Sequence[str]]  # of a member: one line or two
    ranks: Floats  # (m,): the lowest are labelled first
    nodes: Mapping[int, str] = field(default_factory=dict)  # their labels
    ringed: bool = False  # labels are marks, and the view has dimensions

    @cached_property
    def margin(self) -> Floats:
        """Round the truss, for labels."""
        names = list(self.nodes.values())[:MOST_LABELS]
        return np.array([min(max([8.0, *(width(each, bold=True) for each in names)]), 50) + 9, 20.0])

    def surround(self, view: Aspect) -> Floats:
        """The most that a panel is wider and higher than its truss."""
        return 2 * self.margin + [0, CAPTION] + dimensions.DEPTH * bool(self.ringed and view.axes)


@dataclass(frozen=True)
class Panel:
    block: Block
    members: set[int]  # that got their labels
    nodes: set[int]


def panel(topic: Topic, view: Aspect, scale: float, labelled: Labelling = "all") -> Panel:
    truss, block = topic.truss, Block()
    low, high = view.bounds(truss)
    depths = view.points(truss)
    points = (depths[:, :2] - low) * scale
    order = np.argsort(depths[truss.members[view.members], 2].sum(axis=1), kind="stable")
    members = view.members[order]
    ends = truss.members[members]
    lines, nodes = points[ends], np.unique(ends)
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    fineness = float(np.clip(np.median(lengths) / 24, 0.15, 1).round(1))
    pens = [
        pen._replace(width=max(pen.width * fineness, 0.15), hollow=pen.hollow and pen.width * fineness > 1.6)
        for pen in topic.pens
    ]
    for p in np.unique(topic.pen_of[members]).tolist():
        block.put(pens[p], lines[topic.pen_of[members] == p])
    block.put(FAINT, points[truss.members[view.faint]])
    if view.stubs is not None:
        block.put(FAINT._replace(colour="0.55"), _stubs(truss.members[view.stubs], points, nodes))
    widths = np.array([pen.width for pen in pens])[topic.pen_of[members]]
    room = Room(-topic.margin, (high - low) * scale + topic.margin, lines, widths)
    topic.supports.draw(
        block,
        None if labelled == "spots" and not topic.ringed else room,
        points,
        ends,
        view.matrix,
        8 * max(fineness, 0.5),
    )
    if fineness > 0.75:
        block.put(Symbol("ring", 2.4), points[nodes])
        for point in points[nodes[:MOST_LABELS]]:
            room.take(point, 3, 3)
    shown = set(nodes.tolist() if labelled == "all" else nodes[topic.supports.anywhere[nodes]].tolist())
    names = {node: text for node, text in topic.nodes.items() if node in shown}
    named = room.at_nodes(points, ends, names, bold=not topic.ringed)
    for label in named.values():
        block.put(Words(label.text, bold=not topic.ringed, backed=label.backed), label.at)
    inside, wanted, placed = (high - low) * scale / 2, np.lexsort((members, topic.ranks[members])), {}
    if labelled == "all":
        texts = {k: topic.texts(members[k]) for k in room.legible(wanted.tolist())}
        placed = room.at_lines(texts, inside, topic.ringed)
    elif labelled == "spots":
        wanted = _in_turn(topic.kinds[members]) if topic.ringed else wanted
        placed = room.spots(wanted, lambda k: topic.texts(members[k]), topic.ringed)
    for k, labels in placed.items():
        for label in labels:
            block.put(Words(label.text, angle=label.angle, backed=label.backed), label.at)
            if label.ringed:
                block.put(Symbol("ring", bubble(label.text), edge=pens[topic.pen_of[members[k]]].colour), [label.at])
    done = order[list(placed)]
    if topic.ringed and view.axes:
        dimensions.dimension(block, room, points[nodes], topic.supports.anywhere[nodes], scale)
    _caption(block, view, inside[0])
    return Panel(block, {m for each in (view.members, *view.twins) for m in each[done].tolist()}, set(named))


def _in_turn(kinds: Ints) -> Ints:
    """An order that takes one of each kind in turn, from all over the truss."""
    mixed = np.argsort(np.arange(len(kinds)) * 0.6180339887 % 1, kind="stable")
    mixed = mixed[np.argsort(kinds[mixed], kind="stable")]
    return mixed[np.argsort(np.arange(len(kinds)) - np.searchsorted(kinds[mixed], kinds[mixed]), kind="stable")]


def _stubs(ends: Ints, points: Floats, nodes: Ints) -> Floats:
    lines = points[np.where(np.isin(ends[:, :1], nodes), ends, ends[:, ::-1])]
    spans = lines[:, 1] - lines[:, 0]
    lines[:, 1] = lines[:, 0] + spans * STUB / np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), STUB)
    return lines


def _caption(block: Block, view: Aspect, middle: float) -> None:
    """The title, and beside it the directions of the axes."""
    caption = paragraph(view.title, max(block.size[0] - 40, 75, min(len(view.title) * 1.6, 200)), 7.5, 6, colour=BLACK)
    triad = Block()
    for name, way in zip("xyz", view.matrix[:, :2], strict=True):
        if (length := np.linalg.norm(way)) > 0.1 and not view.twins:
            triad.put(dimensions.LINE, [[(0, 0), 8 * way / length]])
            triad.put(Words(name, colour="0.35"), 11.5 * way / length)
    left, top = middle - (triad.size[0] + 5 + caption.size[0]) / 2, block.low[1] - 2
    left = max(min(left, block.high[0] - triad.size[0] - 5 - caption.size[0]), min(left, block.low[0]))
    block.add(triad, left, top)
    block.add(caption, left + triad.size[0] + 5, top - max(triad.size[1] - caption.size[1], 0) / 1.3)
