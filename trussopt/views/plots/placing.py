"""Finding each label a clear place on the paper. Lengths are in points."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy.spatial import KDTree

from fea.arrays import Bools, Floats, Ints
from trussopt.views.plots.lettering import SMALL, width

CELLS = 2  # to a point
SHORTEST = 13.0  # a shorter member gets no label, which could as well be its neighbour's
MOST_LABELS = 1500  # members, beyond which not every one is tried
ALONG = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73, 0.2, 0.8])
AROUND = np.array([[math.cos(a), math.sin(a)] for a in np.arange(16) * math.pi / 8])
LEADING, TRIES, MOST_SPOTS = 7.2, 3, 80
RIGHT = np.array([1.0, 0.0])


class Label(NamedTuple):
    text: str
    at: Floats  # the middle of its capitals
    angle: float = 0.0  # degrees
    backed: bool = False  # with white, since it lies on a line
    ringed: bool = False


@lru_cache(maxsize=512)
def _lattice(w: int, h: int, step: float) -> Floats:
    """(2, k): points all over a box of so many cells, about its middle."""
    x, y = (np.linspace(-side / 2, side / 2, math.ceil(side / step) + 1) for side in (w, h))
    return np.reshape(np.meshgrid(x, y), (2, -1))


def _height(text: str) -> float:
    return SMALL * (0.78 if text.isascii() and not set(text) & set("gjpqyJQ_,;()[]{}|/@$") else 1.2)


def bubble(text: str) -> float:
    """The diameter of the ring round a mark."""
    return 9.0 if len(text) == 1 else 4.0 + 4.7 * len(text)


class Room:
    """The paper between two corners as a raster: which line is on each cell, and which cells are taken."""

    def __init__(self, low: Floats, high: Floats, lines: Floats, widths: Floats) -> None:
        """Of the lines (k, 2, 2), later ones hide earlier ones."""
        self.low, self.lines, self.widths = low - 1 / CELLS, lines, widths
        self.size = np.ceil((high - low) * CELLS).astype(int) + 2
        pen = ImageDraw.Draw(image := Image.new("I", tuple(self.size.tolist())))
        ends = ((lines - self.low) * CELLS).reshape(-1, 4).tolist()
        for k, (line, thick) in enumerate(zip(ends, np.maximum(widths * CELLS, 2).round().tolist(), strict=True), 1):
            pen.line(line, k, int(thick))
        self.ink = np.asarray(image).ravel()
        self.taken = np.pad(np.zeros(self.size[::-1] - 2, bool), 1, constant_values=True).ravel()

    def _cells(self, points: Floats) -> Ints:
        return self._index(*np.moveaxis((points - self.low) * CELLS, -1, 0))

    def _index(self, x: Floats, y: Floats) -> Ints:
        w, h = self.size.tolist()
        return np.minimum(np.maximum(y, 0), h - 1).astype(np.intp) * w + np.minimum(np.maximum(x, 0), w - 1).astype(
            np.intp
        )

    def _under(self, middles: Floats, along: Floats, w: float, h: float, step: float = 1.9) -> Ints:
        (u, v), (c, s) = _lattice(math.ceil(w * CELLS), math.ceil(h * CELLS), step), along.tolist()
        at = (middles - self.low) * CELLS
        return self._index(at[..., :1] + (c * u - s * v), at[..., 1:] + (s * u + c * v))

    def take(self, middle: Floats, w: float, h: float, along: Floats = RIGHT) -> None:
        self.taken[self._under(middle, along, w, h, 0.7)] = True

    def free(self, middles: Floats, along: Floats, w: float, h: float, own: int = -1) -> tuple[Bools, Bools]:
        """For a box at each place: whether no label is there, and whether no line is either, but its own."""
        cells = self._under(middles, along, w, h)
        untaken, ink = np.asarray(~self.taken[cells].any(axis=-1)), self.ink[cells]
        return untaken, untaken & ~((ink != 0) & (ink != own + 1)).any(axis=-1)

    def reach(self, start: Floats, end: Floats) -> Floats:
        """How far a line can go from one point toward another, and stay clear of what is there."""
        length = float(np.linalg.norm(end - start))
        points = start + np.arange(0, length, 0.4)[:, None] * (end - start) / length
        cells = self._cells(points)
        inside = ((points > self.low + 1) & (points < self.low + self.size / CELLS - 1)).all(axis=1)
        hit = inside & (self.taken[cells] | (self.ink[cells] != 0))
        return points[max((int(hit.argmax()) if hit.any() else len(points)) - 6, 0)]

    def _line(self, k: int) -> tuple[Floats, Floats, float]:
        """The places along it where it is not hidden, its direction for reading, and its length."""
        start, span = self.lines[k, 0], self.lines[k, 1] - self.lines[k, 0]
        length = math.hypot(*span)
        if (span[0] if abs(span[0]) > 0.25 * length else span[1]) < 0:
            start, span = start + span, -span
        places = start + ALONG[:, None] * span
        seen = (self.ink[self._cells(places[:, None] + 0.35 * AROUND[::2])] == k + 1).any(axis=1)
        return places[seen], span / length, length

    def on(self, k: int, text: str) -> list[Label]:
        """A mark in a ring, on its line."""
        (places, along, _), size = self._line(k), bubble(text)
        untaken, clear = self.free(places, along, 0.9 * size, 0.8 * size, k)
        if not clear.any():
            clear = untaken & self.free(places, along, 0.6 * size, 0.45 * size, k)[1]
        if not clear.any():
            return []
        self.take(at := places[clear.argmax()], size + 3, size + 3, along)
        return [Label(text, at, ringed=True)]

    def beside(self, k: int, texts: Sequence[str], inside: Floats) -> list[Label]:
        """One or two lines of text along a line: on the side away from `inside`, on the other, or else across it."""
        places, along, length = self._line(k)
        w, h = max(map(width, texts)), max(map(_height, texts))
        if not len(places) or w > length + 4:
            return []
        up, gap = np.array([-along[1], along[0]]), self.widths[k] / 2 + 1.1 + h / 2
        rows = max(LEADING, h + 1) * np.arange(len(texts))
        ways = [gap + rows[::-1], -gap - rows][:: 1 if (places[0] - inside) @ up > -1e-6 else -1]
        ways.insert(*((0, np.array([gap, -gap])) if len(texts) == 2 else (2, np.zeros(1))))
        for offsets in ways:
            middle, tall = offsets.mean() * up, np.ptp(offsets) + h
            clear = self.free(places + middle, along, w + 1.5, tall + 1.5, k)[1]
            if clear.any():
                at, angle = places[clear.argmax()], math.degrees(math.atan2(along[1], along[0]))
                angle *= not (len(texts[0]) == 1 and texts[0].isalpha())  # a U, turned, would be a C
                self.take(at + middle, w + 2.5, tall + 1, along)
                return [Label(t, at + d * up, angle, not d) for t, d in zip(texts, offsets.tolist(), strict=True)]
        return []

    def legible(self, lines: Iterable[int]) -> list[int]:
        """Those that are long enough for a label."""
        long = np.linalg.norm(self.lines[:, 1] - self.lines[:, 0], axis=1) >= SHORTEST
        return [k for k in lines if long[k]]

    def at_lines(
        self, texts: Mapping[int, Sequence[str]], inside: Floats, ringed: bool = False
    ) -> dict[int, list[Label]]:
        """In the order given. If few are left out, those go first in further tries, which count only if all fit."""
        before, order, tries = self.taken, list(texts), list[tuple[dict[int, list[Label]], Bools]]()
        while len(tries) < TRIES:
            self.taken = before.copy()
            found = {k: (ringed and self.on(k, texts[k][0])) or self.beside(k, texts[k], inside) for k in order}
            failed = [k for k in order if not found[k]]
            tries.append(({k: labels for k, labels in found.items() if labels}, self.taken))
            if not 0 < len(failed) <= min(0.15 * len(order) + 1, 20):
                break
            order = failed + [k for k in order if found[k]]
        placed, self.taken = tries[0 if failed else -1]
        return placed

    def spots(self, order: Ints, texts: Callable[[int], Sequence[str]], ringed: bool) -> dict[int, list[Label]]:
        """Where lines are too close for labels: a few, well apart, each over the middle of its line."""
        middles, found = self.lines.mean(axis=1), {}
        for _ in range(MOST_SPOTS):
            if not len(order):
                break
            at, text = middles[k := int(order[0])], "/".join(texts(k))
            w, h = (bubble(text),) * 2 if ringed else (width(text) + 2, 8.0)
            if self.free(at[None], RIGHT, w + 2, h + 2)[0].all():
                found[k] = [Label(text, at, backed=not ringed, ringed=ringed)]
                self.take(at, w, h)
            order = order[(np.abs(middles[order] - at) > (np.array([w + 22, 30]) if k in found else 4)).any(axis=1)]
        return found

    def at_nodes(self, points: Floats, ends: Ints, texts: Mapping[int, str], bold: bool = True) -> dict[int, Label]:
        """Each in the widest gap between its node's members, and nearer to that node than to any other."""
        if not texts:
            return {}
        spans = points[ends[:, 1]] - points[ends[:, 0]]
        spans /= np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), 1e-9)
        blocked = np.full((len(points), len(AROUND)), -1.0)
        np.maximum.at(blocked, ends.T.ravel(), np.vstack([spans, -spans]) @ AROUND.T)
        used, nodes, found = points[np.unique(ends)], list(texts)[:MOST_LABELS], {}
        gaps, near = KDTree(used).query(points[nodes], list(range(1, min(len(used), 7) + 1)))
        for node, apart, others in zip(nodes, gaps[:, 1].tolist(), used[near[:, 1:]], strict=True):
            half = np.array([width(texts[node], bold=bold), _height(texts[node])]) / 2
            ways = AROUND[np.argsort((blocked[node] + 0.02 * (np.arange(16) % 2)).round(6), kind="stable")]
            edge = ways * np.minimum(*(half / np.maximum(np.abs(ways), 1e-9)).T)[:, None]
            for distance, over in (4, False), (6.5, False), (9.5, False), (13, False), (4.5, True), (7, True):
                if over and apart < 1.5 * SHORTEST:
                    break
                places = points[node] + edge + distance * ways
                clear = self.free(places, RIGHT, *(2 * half + 1))[not over]
                away = np.abs(np.vstack([points[node], others])[:, None] - places) - half
                away = np.linalg.norm(np.maximum(away, 0), axis=2)
                if (clear := clear & (away[1:].min(axis=0) > 1.4 * away[0] + 1)).any():
                    found[node] = Label(texts[node], places[clear.argmax()], 0.0, over)
                    self.take(found[node].at, 2 * half[0] + 3, 2 * half[1] + 1.5)
                    break
        return found
