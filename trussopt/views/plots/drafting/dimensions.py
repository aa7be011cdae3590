"""Dimension lines: below a view and to its left, a chain of panels or levels, the supports, and the whole."""

from itertools import pairwise

import numpy as np

from fea.arrays import Bools, Floats
from trussopt.reading.display import figure
from trussopt.views.plots.drafting.paper import Block, Pen, Words
from trussopt.views.plots.lettering import width
from trussopt.views.plots.placing import Room

ROW, DIGITS = 13.0, 5
DEPTH = 3 * ROW + 6  # the most that they take
LINE, TICK = Pen("0.35", 0.3, order=1), Pen("0.1", 0.7)

Chain = list[tuple[float, float, str]]  # from, to, and the text


def dimension(block: Block, room: Room, points: Floats, supported: Bools, scale: float) -> None:
    """`points` (n, 2) are the nodes on the paper, where `scale` points make a unit of length."""
    edges, close = block.low.copy(), 1e-5 * np.ptp(points, axis=0).max()
    for a in 0, 1:
        along, across = points[:, a], points[:, 1 - a]
        if np.ptp(along) <= close:
            continue

        def at(u: float, v: float, a: int = a) -> Floats:
            return np.array([v, u] if a else [u, v])

        furthest: dict[float, float] = {}  # the outermost line that each station reaches
        for i, chain in enumerate(_chains(along, across, supported, scale, close, panels=not a)):
            level = edges[1 - a] - ROW * (i + 1) + 4 * a
            block.put(LINE, [[at(chain[0][0] - 3, level), at(chain[-1][1] + 3, level)]])
            for start, end, text in chain:
                aside = (-4.6 if a else 4.6) if _fits((start, end, text)) else -7.0  # clear of the extension lines
                block.put(Words(text, angle=90.0 * a), at((start + end) / 2, level + aside))
                furthest |= {start: level, end: level}
            ticks = np.array([at(u, level) for u in (chain[0][0], *(link[1] for link in chain))])
            block.put(TICK, np.stack([ticks - 1.8, ticks + 1.8], axis=1))
        for u, level in furthest.items():
            node = at(u, across[np.abs(along - u) <= close].min())
            block.put(LINE, [[at(u, level - 3), room.reach(at(u, level), node)]])


def _chains(along: Floats, across: Floats, supported: Bools, scale: float, close: float, panels: bool) -> list[Chain]:
    """From the innermost. The first takes the most stations whose figures fit."""

    def stations(nodes: Bools) -> Floats:
        values = np.sort(np.r_[along[nodes], along.min(), along.max()])
        return values[np.r_[True, np.diff(values) > close]]

    low, high = across <= across.min() + close, across >= across.max() - close
    every, chord, held = stations(np.ones(len(along), bool)), stations(low), stations(supported)
    ends = stations(low | high)
    tried = [chord] * (panels and len(chord) > 4) + [every, _thinned(every, scale), chord, ends]
    tried = [each for each in tried if len(each) > 2] + [ends[:-1], ends[1:]] * (len(ends) == 3)  # as at the eaves
    fine = next((chain for each in tried if (chain := _chain(each, scale))), [])
    spans = _chain(held, scale) if 2 < len(held) <= 8 and (panels or not fine) else []
    same = len(spans) == len(fine) and np.allclose([e[0] for e in spans], [e[0] for e in fine], atol=close)
    whole = [(every[0], every[-1], figure(np.ptp(along) / scale, DIGITS))]
    return [each for each in (fine, [] if same else spans, whole) if each]


def _chain(stations: Floats, scale: float) -> Chain:
    """Equal steps too short for their figures are counted, as in 12 × 2. Empty if it cannot be read."""
    runs: list[Chain] = []
    for start, end in pairwise(stations.tolist()):
        link = start, end, figure((end - start) / scale, DIGITS)
        if runs and runs[-1][0][2] == link[2]:
            runs[-1].append(link)
        else:
            runs.append([link])
    chain: Chain = []
    for run in runs:
        counted = [(run[0][0], run[-1][1], f"{len(run)} × {run[0][2]}")]
        chain += run if _fits(run[0], 6 if len(run) > 3 else 2.5) else counted
    return chain if all(map(_fits, chain)) else []


def _fits(link: tuple[float, float, str], spare: float = 2.5) -> bool:
    return width(link[2]) + spare <= link[1] - link[0]


def _thinned(stations: Floats, scale: float) -> Floats:
    """Without the odd station that is too near the last; none if that loses many."""
    kept = [stations[0]]
    for each in stations[1:] if len(stations) < 200 else ():
        if _fits((kept[-1], each, figure((each - kept[-1]) / scale, DIGITS))):
            kept.append(each)
    return np.array([*kept[:-1], stations[-1]] if len(kept) >= 0.75 * len(stations) else [])
