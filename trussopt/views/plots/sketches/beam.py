"""A welded beam from the side, and from its tip."""

from trussopt.tasks.parts.part import PartRecord
from trussopt.views.plots.sketches.paper import LETTER, Paper
from trussopt.views.tables.measures import exact, words

LEFT, LONGEST, TALLEST, WIDEST, AXIS = 1.0, 3.7, 1.15, 0.6, 1.68
MARGIN = 0.16  # of the support, beyond the welds
END_VIEW = 5.65  # the support's face
SUPPORT = "0.86"


def draw(paper: Paper, part: PartRecord) -> str:
    h, l, t, b = (float(part.design[name]) for name in ("weld_size", "weld_length", "depth", "width"))
    span = part.inputs["length"]
    scale = min(LONGEST / (l + span), TALLEST / (t + 2 * h), WIDEST / max(b, h))
    h, l, t, b, L = (scale * each for each in (h, l, t, b, span))
    left = LEFT + (LONGEST - l - L) / 2
    edge, tip, low, high, reach = left + l, left + l + L, AXIS - t / 2, AXIS + t / 2, t / 2 + h + MARGIN
    paper.box(left - MARGIN, AXIS - reach, l + MARGIN, 2 * reach, SUPPORT, weight=0.5)
    paper.box(END_VIEW - MARGIN, AXIS - reach, MARGIN, 2 * reach, SUPPORT, weight=0.5)
    paper.box(left, low, l + L, t)
    paper.box(END_VIEW, low, b, t)
    for y, way in (low, -1), (high, 1):
        paper.box(left, y, l, way * h, "black", weight=0.5)
        paper.shapes([[(END_VIEW, y), (END_VIEW + h, y), (END_VIEW, y + way * h)]], "black", 0.5)
    below, above = AXIS - reach - 0.24, AXIS + reach + 0.14
    paper.across((left, low - h), (edge, low - h), below, paper.size("weld_length"))
    paper.across((edge, low - h), (tip, low), below, str(exact(span)), aside=1)
    paper.across((left, below), (tip, below), below - 0.26, paper.size("bar_length"))
    paper.arrow((tip, above), (tip, high), bold=1.6)
    paper.write(tip + 0.08, above, f"P = {words(part.inputs['load'])}", "left")
    x, text = left + l / 2, f"leg {paper.size('weld_size')}"
    side = -1 if x > LETTER * len(text) + 0.25 else 1
    paper.leader((x, high + h), (x + 0.1 * side, above + 0.12), text, side)
    paper.upright((END_VIEW + b, low), (END_VIEW + b, high), END_VIEW + max(b, h) + 0.25, paper.size("depth"))
    paper.across((END_VIEW, low - h), (END_VIEW + b, low), below - 0.26, paper.size("width"))
    return "Side and end views. The two fillet welds are black, and the support is grey."
