"""Choosing the scale at which a topic's labels fit, and setting its views on sheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fea.arrays import Floats
from trussopt.views.plots.drafting.aspects import Aspect, strips, without_repeats
from trussopt.views.plots.drafting.panel import Labelling, Panel, Topic, panel
from trussopt.views.plots.drafting.paper import (
    GAP,
    HEIGHT,
    WIDTH,
    Block,
    Pen,
    Symbol,
    Words,
    columns,
    nested,
    paragraph,
    rows,
    runs,
    stacked,
)
from trussopt.views.plots.lettering import width
from trussopt.views.plots.placing import MOST_LABELS, SHORTEST, bubble

BODY = HEIGHT - 85  # what a heading, a key and notes leave
MOST_SHEETS = 3  # for one topic
ROOMY = 26.0  # the length of a member whose label does not crowd it
LEAST_AREA = 110.0  # of paper for each member, for labels to be tried
LEAST_SHARE = 0.25  # of the members; if fewer can be labelled, a few spots tell more
STRIPS = 2, 3, 4, 6, 8, 12, 16

Way = tuple[list[Aspect], float]  # views, and their scale
Key = Sequence[tuple[Pen | Symbol, str]]


@dataclass(frozen=True)
class Drawn:
    views: list[Aspect]
    scale: float
    panels: list[Panel]
    members: int  # how many are labelled
    nodes: int
    spots: bool  # whether it was too dense to try them all

    @property
    def blocks(self) -> list[Block]:
        return [each.block for each in self.panels]


def fitting(topic: Topic, views: Sequence[Aspect], w: float = WIDTH, h: float = BODY) -> float:
    """The largest scale at which each fits a box."""
    return float(min(((np.array([w, h]) - topic.surround(v)) / v.size(topic.truss)).min() for v in views))


def drawn(topic: Topic, views: list[Aspect], otherwise: Labelling = "spots", labelled: bool = True) -> Drawn:
    """At the smallest scale that leaves out no label. Failing that, a further sheet must gain a tenth of them."""
    truss, count = topic.truss, len(topic.truss.members)
    apart = [
        panel(topic, v, fitting(topic, [v], 0.6 * WIDTH, 330), "all" if labelled else otherwise)
        for v in views
        if v.apart
    ]
    views = without_repeats(truss, [v for v in views if not v.apart], topic.kinds, topic.supports.codes)
    lengths = np.concatenate([np.linalg.norm(truss.across(v.points(truss))[v.members, :2], axis=1) for v in views])
    roomy, scales = ROOMY / max(np.quantile(lengths, 0.1), 1e-9 * lengths.max()), _scales(topic, views)
    tried, best = -np.inf, None
    for parts, scale in _worth_trying(topic, views, scales, lengths) if labelled and count <= MOST_LABELS else ():
        found = _at(topic, parts, scale, apart)
        share = (found.members + found.nodes * (not topic.ringed)) / (count + len(topic.nodes) * (not topic.ringed))
        sheets = len(columns(rows(nested(found.blocks)), BODY))
        if (score := share + (share == 1) - 0.1 * sheets - 0.02 * (parts is not views)) >= tried:
            tried, best = score, found
        if share == 1 and (scale >= roomy or best is not found):
            break
    if best and best.members >= LEAST_SHARE * count:
        return best
    scales = [each for each in scales if _sheets(topic, views, each) == 1] or scales[:1]
    return _at(topic, views, next((each for each in scales if each >= roomy), scales[-1]), apart, otherwise)


def _worth_trying(topic: Topic, views: list[Aspect], scales: list[float], lengths: Floats) -> Iterator[Way]:
    """Those at which the usual member is longer than the usual label; or else the largest that has any hope."""
    usual, last = np.median(lengths), None
    sample = np.linspace(0, len(topic.truss.members) - 1, 15).astype(int).tolist()
    texts = [topic.texts(m)[0] for m in sample]
    needed = np.median([2.8 * bubble(each) if topic.ringed else width(each) + SHORTEST for each in texts])
    for parts, scale in chain(((views, each) for each in scales), _in_strips(topic, views, scales[-1])):
        area = sum(np.prod(part.size(topic.truss) * scale + SHORTEST) for part in parts) / len(lengths)
        if _sheets(topic, parts, scale) <= MOST_SHEETS and usual * scale >= SHORTEST and area >= LEAST_AREA:
            last = None if usual * scale >= needed else (parts, scale)
            if not last:
                yield parts, scale
    if last:
        yield last


def _at(topic: Topic, views: list[Aspect], scale: float, apart: list[Panel], labelled: Labelling = "all") -> Drawn:
    panels = [panel(topic, view, scale, labelled) for view in views] + apart
    members, nodes = set().union(*(p.members for p in panels)), set().union(*(p.nodes for p in panels))
    return Drawn(views, scale, panels, len(members), len(nodes), labelled == "spots")


def _scales(topic: Topic, views: list[Aspect]) -> list[float]:
    """Rising, at which whole views fill a share of a sheet."""
    widths = [(WIDTH + GAP) / k - GAP for k in range(1, min(len(views), 4) + 1)]
    heights = 330, 440, BODY, *[(BODY - GAP) / 2] * (len(views) > 1)
    every = sorted({fitting(topic, views, w, h) for w in widths for h in heights})
    scales: list[float] = []
    for scale in every:
        if scale > (1.02 if scale == every[-1] else 1.1) * max(scales, default=0.0):
            scales.append(scale)
    return scales


def _in_strips(topic: Topic, views: list[Aspect], last: float) -> Iterator[Way]:
    """By rising scale, beyond the last."""
    truss = topic.truss
    size = np.max([view.size(truss) for view in views], axis=0)
    direction = int(size[1] / BODY > size[0] / WIDTH)
    for count in STRIPS:
        if count > len(truss.members) / 6 or size[direction] / count < 0.5 * size[1 - direction]:
            return
        parts = [part for view in views for part in strips(truss, view, direction, size[direction] / count)]
        if (scale := fitting(topic, parts)) > 1.1 * last:
            yield parts, (last := scale)


def _sheets(topic: Topic, views: list[Aspect], scale: float) -> int:
    sizes = np.array([view.size(topic.truss) * scale + topic.surround(view) for view in views])
    return len(runs([sizes[run, 1].max() for run in runs(sizes[:, 0].tolist(), WIDTH)], BODY))


def entry(sample: Pen | Symbol, text: str, room: float = WIDTH) -> Block:
    block, words = Block(), paragraph(text, room - 28, most=4)
    if isinstance(sample, Pen):
        block.put(sample, [[(0, 0), (22, 0)]])
    else:
        block.put(sample, [(0, 3.5)])
        block.low[1], block.high[1] = -5, 5
    block.add(words, block.high[0] + 4, words.high[1])
    return block


def sheets(title: str, blocks: Sequence[Block], key: Key, notes: Sequence[str]) -> list[Block]:
    """Each has the heading, the key and the notes, so that it can be read alone."""
    keys = rows([entry(*each) for each in key], most_gap=14)
    foot = stacked([*keys, paragraph(" ".join(filter(None, notes)), colour="0.25")], 3)
    heading = paragraph(title, WIDTH - 60, 9, 2, bold=True)
    room = HEIGHT - foot.size[1] - heading.size[1] - 2 * 6
    bodies, found = columns(rows(nested(blocks)), room, centred=True), []
    for i, body in enumerate(bodies, 1):
        head = stacked([heading])
        if len(bodies) > 1:
            head.put(Words(f"{i} of {len(bodies)}", 8), (WIDTH - 16, -5.5))
        found.append(stacked([head, body, foot], 6))
    return found


def left_out(what: str, shown: int, count: int) -> str:
    return f"{count - shown:,} of the {count:,} {what}" * (shown < count)
