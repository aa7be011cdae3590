"""The views in which every member of a truss can be seen clear of the others."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from fea.arrays import Bools, Floats, Ints, spatial
from fea.truss import Truss
from trussopt.reading.display import Display
from trussopt.views.plots.placing import MOST_LABELS
from trussopt.views.plots.view import looking, projection

FEW = 40  # members, which one axonometric view can show
SHALLOW = 0.55  # of its width: the height of a dome or a grid
SQUARE_ON = 0.75  # of its length: the least that a face must show of a member
MOST_LEVELS = 12
STAY = 5.0  # times the usual length: a few members so long are shown apart, lest they dwarf the others
NONE = np.zeros(0, np.intp)


@dataclass(frozen=True, eq=False)
class Aspect:
    title: str
    matrix: Floats  # (3, 3): to the right, up, and toward the viewer
    members: Ints
    faint: Ints = field(default_factory=lambda: NONE)  # drawn only to show where the others are
    twins: tuple[Ints, ...] = ()  # the members of other views that look the same, in step with `members`
    stubs: Ints | None = None  # of a strip: the members by which the truss goes on
    apart: bool = False  # at a scale of its own

    @property
    def axes(self) -> list[int]:
        """The model's axes that lie across and up the paper; none in an axonometric view."""
        return np.abs(self.matrix[:, :2]).argmax(axis=0).tolist() if np.isin(self.matrix, (-1, 0, 1)).all() else []

    def points(self, truss: Truss) -> Floats:
        return spatial(truss.coordinates) @ self.matrix

    def bounds(self, truss: Truss) -> tuple[Floats, Floats]:
        points = self.points(truss)[truss.members[np.r_[self.members, self.faint]], :2]
        return points.min(axis=(0, 1)), points.max(axis=(0, 1))

    def size(self, truss: Truss) -> Floats:
        low, high = self.bounds(truss)
        return np.maximum(high - low, 1e-9 * truss.lengths.max())


def square_on(axis: int, sign: int = 0) -> tuple[str, Floats]:
    """From one side of an axis, by default the usual one. A plan is always seen from above."""
    if axis == 2:
        return {0: "Plan", 1: "Plan of the top", -1: "Plan of the bottom"}[sign], np.eye(3)
    sign = sign or (1, -1)[axis]
    toward, up = sign * np.eye(3)[axis], np.eye(3)[2]
    return f"Elevation from {'−+'[sign > 0]}{'xy'[axis]}", np.column_stack([np.cross(up, toward), up, toward])


def drawn_ends(truss: Truss, matrix: Floats, members: Ints) -> Ints:
    """(k, 4): on a fine grid, and the same whichever way a member runs."""
    ends = (spatial(truss.coordinates) @ matrix)[truss.members[members], :2]
    grid = np.floor((ends - ends.min(axis=(0, 1))) / np.ptp(truss.coordinates, axis=0).max() * 1e4 + 0.4871)
    backward = (grid[:, 0] - grid[:, 1]) @ [1e5, 1] > 0
    return np.where(backward[:, None, None], grid[:, ::-1], grid).reshape(-1, 4).astype(np.intp)


def seen(truss: Truss, title: str, matrix: Floats, among: Bools | None = None) -> Aspect:
    """Without members that are seen end on, or that lie just behind another."""
    members = np.arange(len(truss.members)) if among is None else np.flatnonzero(among)
    if len(members):
        members = members[
            np.argsort(-(spatial(truss.coordinates) @ matrix)[truss.members[members], 2].sum(axis=1), kind="stable")
        ]
        ends = drawn_ends(truss, matrix, members)
        first = np.unique(ends @ (20_000 ** np.arange(3, -1, -1)), return_index=True)[1]
        members = members[first[(ends[first, :2] != ends[first, 2:]).any(axis=1)]]
    return Aspect(title, matrix, members)


def axonometric(truss: Truss, among: Bools | None = None) -> Aspect:
    """If the members are few, it is turned until their nodes stand clear of other members."""
    X, matrix = truss.coordinates, projection(truss.coordinates)
    among = np.ones(len(truss.members), bool) if among is None else among
    if among.sum() <= FEW and len(among) <= MOST_LABELS:

        def crowding(matrix: Floats) -> float:
            points = X @ matrix[:, :2] / np.ptp(X, axis=0).max()
            start, span = points[truss.members[:, 0]], truss.across(points)
            offsets = points[np.unique(truss.members[among]), None] - start
            along = ((offsets * span).sum(axis=2) / ((span**2).sum(axis=1) + 1e-12)).clip(0, 1)
            gaps = np.linalg.norm(offsets - along[..., None] * span, axis=2)
            return round(float(np.exp(-gaps / 0.03).sum()), 6)

        ways = (looking(math.radians(a), math.radians(e)) for e in (20, 28, 36) for a in range(-69, -20, 6))
        matrix = min([matrix, *ways], key=crowding)
    return Aspect("Axonometric view", matrix, np.flatnonzero(among), np.flatnonzero(~among))


def is_plane(truss: Truss) -> bool:
    spans = np.ptp(spatial(truss.coordinates), axis=0)
    return bool(spans.min() <= 1e-9 * spans.max())


def aspects(truss: Truss, display: Display) -> list[Aspect]:
    """A plane truss has its elevation; a tower or a girder, its faces; a dome, its plan; a grid, that of each layer."""
    X = spatial(truss.coordinates)
    spans, everything = np.ptp(X, axis=0), np.arange(len(truss.members))
    if is_plane(truss):
        title, matrix = ("Elevation", np.eye(3)) if truss.dimension == 2 else square_on(2 - int(spans[::-1].argmin()))
        return [Aspect(title, matrix, everything)]
    stays = truss.lengths > STAY * np.median(truss.lengths)
    stays &= len(stays) > FEW and stays.mean() < 0.2
    spans = np.ptp(X[truss.members[~stays]], axis=(0, 1))
    shallow = spans[2] < SHALLOW * spans[:2].min() and spans[:2].max() < 4 * spans[:2].min()
    if len(everything) <= (12 if shallow else FEW):
        return [axonometric(truss)]
    axis = 2 if shallow or spans[2] > 0.6 * spans.max() else int(spans.argmax())
    found = _layers(truss, display, ~stays) if shallow else _faces(truss, axis, ~stays)
    left = ~stays
    left[np.concatenate([NONE, *(each.members for each in found)])] = False
    for each in _levels(truss, display, axis, left):
        found.append(each)
        left[each.members] = False
    if left.any():
        title = "Other members" if found else "Axonometric view"
        found.append(Aspect(title, projection(X), everything[left], everything[~left & ~stays]))
    if stays.any():
        found.append(replace(axonometric(truss, stays), title="The longest members", apart=True))
    return found


def _faces(truss: Truss, axis: int, among: Bools) -> list[Aspect]:
    X, found, shown = truss.coordinates, [], np.zeros(len(truss.members), bool)
    offsets = (X - X[np.unique(truss.members[among])].mean(axis=0)) / np.median(truss.lengths)
    for across, sign in (1, -1), (0, 1), (1, 1), (0, -1), (2, 1), (2, -1):
        near = among & (sign * offsets[truss.members, across] > -0.02).all(axis=1)
        face = seen(truss, *square_on(across, sign), near & (1 - truss.cosines[:, across] ** 2 > SQUARE_ON**2))
        if across != axis and not shown[face.members].all():
            found.append(face)
            shown[face.members] = True
    return found


def _stations(truss: Truss, axis: int) -> tuple[Ints, Bools]:
    """Each member's place along an axis, on a fine grid, and whether it lies square to that."""
    values = truss.coordinates[:, axis]
    ends = np.floor((values - values.min()) / np.ptp(values) * 1e4 + 0.4871).astype(np.intp)[truss.members]
    return ends[:, 0], ends[:, 0] == ends[:, 1]


def _levels(truss: Truss, display: Display, axis: int, wanted: Bools) -> list[Aspect]:
    """The cuts across an axis that hold wanted members, unless there are many."""
    station, level = _stations(truss, axis)
    stations, found = np.unique(station[level & wanted]), []
    for each in stations[::-1] if len(stations) <= MOST_LEVELS else ():
        own = level & (station == each)
        place = display.text(truss.coordinates[truss.members[own.argmax(), 0], axis], "length", 5).replace("-", "−")
        title = f"Plan at z = {place}" if axis == 2 else f"Section at {'xy'[axis]} = {place}"
        found.append(seen(truss, title, square_on(axis)[1], own))
    return found


def _layers(truss: Truss, display: Display, among: Bools) -> list[Aspect]:
    station, level = _stations(truss, 2)
    if len(np.unique(station[among])) > 3 or len(truss.members) < 3.3 * len(truss.coordinates):  # one surface has fewer
        return [seen(truss, *square_on(2), among)]
    web = seen(truss, "Plan of the web", np.eye(3), among & ~level)
    return _levels(truss, display, 2, among & level) + [web] * bool(len(web.members))


def without_repeats(truss: Truss, views: list[Aspect], kinds: Ints, node_kinds: Ints) -> list[Aspect]:
    """Views that look the same, with members and nodes of the same kinds, are drawn once."""
    found: dict[object, Aspect] = {}
    for i, view in enumerate(views):
        nodes = np.sort(node_kinds[truss.members[view.members]], axis=1)
        looks = np.column_stack([drawn_ends(truss, view.matrix, view.members), kinds[view.members], nodes])
        key = (view.title.split()[0], looks.tobytes()) if view.axes else i
        if first := found.get(key):
            view = replace(first, title=_both(first.title, view.title), twins=(*first.twins, view.members))
        found[key] = view
    return list(found.values())


def _both(first: str, second: str) -> str:
    """
    >>> _both(_both("Plan at z = 9 m", "Plan at z = 6 m"), "Plan at z = 3 m")
    'Plan at z = 9, 6 and 3 m'
    """
    start, _, rest = second.partition(next((each for each in (" = ", " from ") if each in second), " of "))
    if not rest or not first.startswith(start):
        return f"{first} and {second}"
    first = first.rpartition(" ")[0] if " = " in second else first
    return f"{first.replace(' and ', ', ')} and {rest}"


def strips(truss: Truss, view: Aspect, direction: int, longest: float) -> list[Aspect]:
    """Cut at nodes, across the paper or up it, into parts of about this length at most."""
    if (count := math.ceil(view.size(truss)[direction] / longest - 1e-6)) < 2:
        return [view]
    ends = view.points(truss)[truss.members[view.members], direction]
    around = view.points(truss)[truss.members[view.faint], direction].mean(axis=1)
    stations, slack = np.unique(ends), 1e-6 * longest
    wanted = np.linspace(stations[0], stations[-1], count + 1)
    cuts = np.unique(stations[(np.abs(stations - wanted[:, None]) / slack).round().argmin(axis=1)])
    owns = [(ends.mean(axis=1) >= a - slack) & (ends.mean(axis=1) <= b + slack) for a, b in pairwise(cuts)]
    owns, found = [own for own in owns if own.any()], []
    for i, own in enumerate(owns, 1):
        touching = np.isin(truss.members[view.members], truss.members[view.members[own]]).any(axis=1)
        title, twins = f"{view.title}, part {i} of {len(owns)}", tuple(each[own] for each in view.twins)
        faint = view.faint[(around >= ends[own].min()) & (around <= ends[own].max())]
        found.append(Aspect(title, view.matrix, view.members[own], faint, twins, view.members[touching & ~own]))
    return found
