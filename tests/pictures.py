"""Measuring a figure as matplotlib draws it."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg


def overlaps(figure):
    """Titles, labels, legends and axes that lie on each other, or beyond the figure."""
    canvas = FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    parts = [(None, each) for each in (*figure.texts, *figure.legends)]
    for ax in figure.axes:
        parts += [
            (ax, ax.patch),
            (None, ax.title),
            (None, ax.get_legend()),
            *((ax, t) for t in ax.texts if t.get_in_layout()),
        ]
        for axis in (ax.xaxis, ax.yaxis) if ax.axison else ():
            ticks = [label for tick in axis._update_ticks() for label in (tick.label1, tick.label2)]
            parts += [(None, each) for each in (axis.label, axis.offsetText, *ticks)]
    parts = [(ax, p) for ax, p in parts if p and p.get_visible() and getattr(p, "get_text", lambda: 1)()]
    boxes = [(ax, p, p.get_window_extent(canvas.get_renderer()).padded(-1)) for ax, p in parts]
    found = [(p, "the edge") for _, p, box in boxes if figure.bbox.count_contains(box.corners()) < 4]
    for (ax, a, one), (other, b, two) in combinations(boxes, 2):
        if one.overlaps(two) and not (ax and ax is other and a is ax.patch):
            found.append((a, b))
    return found
