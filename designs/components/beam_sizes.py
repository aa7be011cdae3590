"""The cheapest welded beam, by branch and bound on the weld's size h and the bar's depth t.

Given those, the least width and weld length follow from the limits. Both fall as h or t rises, and the cost rises with
every dimension; so the corners of a box of (h, t) bound the cost of all the beams in it.
"""

from typing import Protocol

import numpy as np

from designs.components import Value
from designs.proposals import Ladder, Proposals, along_lines
from designs.space import Space
from fea.arrays import Floats, Ints

BOXES = 1000  # in one round
NEAR = 1e-8  # the share of the cost that is not worth looking for
LEAST_BUDGET = 300
SIZE, LENGTH, DEPTH, WIDTH = range(4)


class Beam(Protocol):
    def least_weld_length(self, h: Floats, t: Floats) -> Floats: ...

    def least_width(self, t: Floats) -> Floats: ...

    def proportioned(self, h: Floats, l: Floats, b: Floats) -> tuple[Floats, Floats]: ...

    def cost(self, h: Floats, l: Floats, t: Floats, b: Floats) -> Value: ...


class BeamSizes:
    def __init__(self, beam: Beam, space: Space, near: float = NEAR) -> None:
        self.near = near
        self.beam, self.space, self.ladders = beam, space, [Ladder(space, column) for column in range(4)]

    def proposals(self, budget: float) -> Proposals:
        if budget < LEAST_BUDGET:
            return None
        if (x := self._cheapest()) is not None and (yield x[None])[1][0] == 0:
            return "the limits leave no cheaper sizes"
        x = self.space.snap(self.space.upper)  # depth eases every limit, and so mostly does width
        for column in SIZE, WIDTH, SIZE:
            x = yield from along_lines(self.space, x[None], column, budget / 3, self._with_weld_length)
        x = yield from along_lines(self.space, x[None], LENGTH, budget / 3)
        return "the limits leave no sizes" if (yield x[None])[1][0] else None

    def _with_weld_length(self, X: Floats) -> Floats:
        h, _, t, b = X.T
        X[:, LENGTH] = self.ladders[LENGTH].at_least(self.beam.proportioned(h, self.beam.least_weld_length(h, t), b)[0])
        return X

    def _cheapest(self) -> Floats | None:
        beam, (sizes, lengths, depths, widths) = self.beam, self.ladders
        first, last = np.zeros((2, 1)), np.array([[sizes.last], [depths.last]])  # (h and t, boxes)
        longest, widest = self.space.snap(self.space.upper)[[LENGTH, WIDTH]]
        best, least = None, np.inf

        def priced(h: Floats, t: Floats, l: Floats, b: Floats, deepest: Floats) -> tuple[Floats, Floats]:
            l, b = beam.proportioned(h, l, b)
            X = np.array([h, lengths.at_least(l), t, widths.at_least(b)])
            fits = np.maximum(np.maximum(l / longest, b / widest), X[WIDTH] / deepest) <= 1 + 2e-13
            return X, np.where(fits, beam.cost(*X), np.inf)

        while first.size:
            first, last = _split(first, last)
            (h0, h1), (t0, t1) = sizes.at(np.array([first[0], last[0]])), depths.at(np.array([first[1], last[1]]))
            l, b = beam.least_weld_length(h1, t1), beam.least_width(t1)
            X, cost = priced(h1, t1, l, b, t1)
            if cost.min() < least:
                best, least = X[:, cost.argmin()], cost.min()
            bound = priced(h0, t0, l, b, t1)[1]
            kept = np.flatnonzero((bound < least * (1 - self.near)) & (first < last).any(axis=0))
            # A flat optimum holds ever more boxes, all of nearly one cost.
            most = BOXES // 16 if bound.min() > least * (1 - 1e-4) else BOXES
            kept = _varied(kept[np.argsort(bound[kept])], first, most)
            first, last = first[:, kept], last[:, kept]
        return best


def _varied(boxes: Ints, first: Floats, most: int) -> Ints:
    """The leading boxes, but not all of one h or one t: along a flat valley they would crowd out the other side."""
    if len(boxes) <= most:
        return boxes
    crowded = np.zeros(len(boxes), bool)
    for places in first[:, boxes]:
        order = np.argsort(places, kind="stable")
        crowded[order] |= np.arange(len(boxes)) - np.searchsorted(places[order], places[order]) >= most // 6
    return boxes[np.argsort(crowded, kind="stable")[:most]]


def _split(first: Floats, last: Floats) -> tuple[Floats, Floats]:
    """Each box of places into a grid of boxes."""
    parts = int(np.clip(np.sqrt(BOXES / first.shape[1]), 2, 16))
    edges = first[..., None] + np.floor((last - first + 1)[..., None] * np.arange(parts + 1) / parts)
    first, last = (
        np.array([np.repeat(ends[0], parts), np.tile(ends[1], parts).ravel()])
        for ends in (edges[..., :-1], edges[..., 1:] - 1)
    )
    filled = (first <= last).all(axis=0)
    return first[:, filled], last[:, filled]
