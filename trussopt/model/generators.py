"""The geometry of common trusses, with their members in sensible groups."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from designs.variables import finite, whole_number
from fea.errors import InputError
from trussopt.reading import ceilings
from trussopt.reading.wording import suggestion

_ROLES = dict.fromkeys(("top", "bottom", "leg"), "chord") | dict.fromkeys(
    ("vertical", "diagonal", "brace", "ring", "plan", "web"), "brace"
)


@dataclass(frozen=True)
class Frame:
    """A truss's geometry, which spreads loads and masses over its nodes by tributary length or area.

    Attributes:
        nodes: Rows for a model.
        members: Rows for a model, each with its group.
        supports: Rows for a model.
        shares: For each surface that can be loaded, the length or area that each of its nodes carries. The surfaces
            are "top" and "bottom"; or for a tower "legs" and "top".
    """

    nodes: list[list[Any]] = field(default_factory=list, repr=False)
    members: list[list[Any]] = field(default_factory=list, repr=False)
    supports: list[list[Any]] = field(default_factory=list, repr=False)
    shares: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)

    def loads(self, intensity: Sequence[float], on: str = "top") -> list[list[Any]]:
        """Nodal loads from a vector of force per length (a girder, a tower's legs) or per plan area (a grid)."""
        if on not in self.shares:
            raise InputError(f"on: this frame has no {on!r} to load{suggestion(on, self.shares)}")
        vector = [finite(each, "intensity: each component") for each in intensity]
        return [[node, *(_tidy(share * each) for each in vector)] for node, share in self.shares[on].items()]

    def masses(self, intensity: float, on: str = "top") -> list[list[Any]]:
        """Added masses from a mass per length or per area."""
        return self.loads([intensity], on)


def roles(members: Sequence[Sequence[Any]]) -> dict[str, dict[str, Any]]:
    """A table for each group that a generator named, with its role."""
    names = dict.fromkeys(row[3] for row in members if len(row) > 3 and isinstance(row[3], str))
    return {name: {"role": role} for name in names if (role := _ROLES.get(re.sub(r" \d+$", "", name)))}


def _node(frame: Frame, label: str, *coordinates: float) -> None:
    frame.nodes.append([label, *map(_tidy, coordinates)])


def _member(frame: Frame, start: str, end: str, group: str) -> None:
    frame.members.append([len(frame.members) + 1, start, end, group])


def _tidy(value: float) -> float:
    return float(f"{value:.12g}") + 0.0


def _positive(**lengths: float | None) -> None:
    for name, value in lengths.items():
        if value is not None and finite(value, name) <= 0:
            raise InputError(f"{name} must be positive, not {value}")


def _zoned(name: str, inward: float, zones: int) -> str:
    """`inward` runs from 0 at an edge to 1 in the middle."""
    return name if zones == 1 else f"{name} {min(int(zones * inward + 1e-9), zones - 1) + 1}"


def _tributary(labels: Sequence[str], places: Sequence[float], span: float) -> dict[str, float]:
    edges = [0.0, *((a + b) / 2 for a, b in pairwise(places)), span]
    return {label: b - a for label, (a, b) in zip(labels, pairwise(edges), strict=True)}


def pratt(span: float, depth: float, panels: int, *, end_depth: float | None = None, zones: int = 1) -> Frame:
    """A simply supported plane girder with verticals, whose diagonals fall toward midspan.

    Nodes are B0, B1, ... below and T0, T1, ... above. `depth` is at midspan; a smaller `end_depth` pitches
    the top chord, down to zero for a triangle. `zones` splits each group symmetrically along the span.
    """
    return _with_verticals(span, depth, panels, end_depth, zones, falling=True)


def howe(span: float, depth: float, panels: int, *, end_depth: float | None = None, zones: int = 1) -> Frame:
    """As `pratt`, but the diagonals rise toward midspan."""
    return _with_verticals(span, depth, panels, end_depth, zones, falling=False)


def warren(span: float, depth: float, panels: int, *, end_depth: float | None = None, zones: int = 1) -> Frame:
    """As `pratt`, but with no verticals: each top node is over the middle of a panel."""
    frame = _chords(span, depth, panels, end_depth, zones, offset=0.5)
    for i in range(panels):
        for bottom, middle in (i, i + 0.25), (i + 1, i + 0.75):
            _member(frame, f"B{bottom}", f"T{i}", _zoned("diagonal", 1 - abs(2 * middle / panels - 1), zones))
    return frame


def _chords(span: float, depth: float, panels: int, end_depth: float | None, zones: int, offset: float) -> Frame:
    _positive(span=span, depth=depth)
    ceilings.within(4 * whole_number(panels, "panels", 2), ceilings.ROWS, "the number of members")
    whole_number(zones, "zones", 1)
    ends = depth if end_depth is None else finite(end_depth, "end_depth")
    if ends < 0:
        raise InputError(f"end_depth must be zero or more, not {ends}")
    frame = Frame(supports=[["B0", "xy"], [f"B{panels}", "y"]])
    for surface, shift in ("bottom", 0.0), ("top", offset):
        places = [(i + shift) / panels for i in range(panels + (not shift))]
        labels = [f"{surface[0].upper()}{i}" for i in range(len(places))]
        for i, t in enumerate(places):
            height = (depth + (ends - depth) * abs(2 * t - 1)) * (surface == "top")
            if surface == "top" and not height:
                labels[i] = f"B{i}"
            else:
                _node(frame, labels[i], span * t, height)
        for (a, b), (s, t) in zip(pairwise(labels), pairwise(places), strict=True):
            _member(frame, a, b, _zoned(surface, 1 - abs(s + t - 1), zones))
        frame.shares[surface] = _tributary(labels, [span * t for t in places], span)
    return frame


def _with_verticals(
    span: float, depth: float, panels: int, end_depth: float | None, zones: int, falling: bool
) -> Frame:
    frame = _chords(span, depth, panels, end_depth, zones, offset=0.0)
    if panels % 2:
        raise InputError(f"panels must be even, so that the diagonals can mirror at midspan; not {panels}")
    pointed = end_depth == 0
    for i in range(pointed, panels + 1 - pointed):
        _member(frame, f"B{i}", f"T{i}", _zoned("vertical", 1 - abs(2 * i / panels - 1), zones))
    for i in range(pointed, panels - pointed):
        top, bottom = (i, i + 1) if (2 * i < panels) == falling else (i + 1, i)
        _member(frame, f"T{top}", f"B{bottom}", _zoned("diagonal", 1 - abs((2 * i + 1) / panels - 1), zones))
    return frame


def lattice_tower(height: float, base: float, top: float, storeys: int, *, zones: int = 1) -> Frame:
    """A square tower that tapers from a `base` to a `top` width, with crossed bracing on each face.

    Nodes are 0A to 0D at the pinned feet, 1A to 1D at the first level, and so on. Loads go on the "legs",
    per unit height, or on the "top", as a total. `zones` splits each group up the height.
    """
    _positive(height=height, base=base, top=top)
    ceilings.within(17 * whole_number(storeys, "storeys", 1), ceilings.ROWS, "the number of members")
    whole_number(zones, "zones", 1)
    frame = Frame(supports=[[f"0{corner}", "xyz"] for corner in "ABCD"])
    for level in range(storeys + 1):
        half = (base + (top - base) * level / storeys) / 2
        for corner, (x, y) in zip("ABCD", ((-1, -1), (1, -1), (1, 1), (-1, 1)), strict=True):
            _node(frame, f"{level}{corner}", x * half, y * half, height * level / storeys)
    for level in range(1, storeys + 1):
        leg, brace, ring, plan = (
            _zoned(name, (level - 0.5) / storeys, zones) for name in ("leg", "brace", "ring", "plan")
        )
        for a, b in pairwise("ABCDA"):
            _member(frame, f"{level - 1}{a}", f"{level}{a}", leg)
            _member(frame, f"{level - 1}{a}", f"{level}{b}", brace)
            _member(frame, f"{level - 1}{b}", f"{level}{a}", brace)
            _member(frame, f"{level}{a}", f"{level}{b}", ring)
        _member(frame, f"{level}A", f"{level}C", plan)
    levels = _tributary(
        [str(i) for i in range(storeys + 1)], [height * i / storeys for i in range(storeys + 1)], height
    )
    frame.shares["legs"] = {level + corner: share / 4 for level, share in levels.items() for corner in "ABCD"}
    frame.shares["top"] = {f"{storeys}{corner}": 0.25 for corner in "ABCD"}
    return frame


def double_layer_grid(
    length: float, width: float, depth: float, modules: tuple[int, int], *, supports: str = "edges", zones: int = 1
) -> Frame:
    """A square-on-square offset grid, with `modules` along x and y. Nodes are T0-0, ... and B0-0, ...

    The top layer rests on its "edges" or its "corners"; it is held sideways only as much as stability needs.
    `zones` splits each group into rings, from the edge inward.
    """
    _positive(length=length, width=width, depth=depth)
    nx, ny = (whole_number(count, "modules", 2) for count in modules)
    ceilings.within(8 * nx * ny, ceilings.ROWS, "the number of members")
    whole_number(zones, "zones", 1)
    if supports not in ("edges", "corners"):
        raise InputError(f'supports must be "edges" or "corners", not {supports!r}')
    frame, dx, dy = Frame(), length / nx, width / ny

    def zoned(name: str, i: float, j: float) -> str:
        return _zoned(name, 1 - max(abs(2 * i / nx - 1), abs(2 * j / ny - 1)), zones)

    for surface, shift in ("top", 0.0), ("bottom", 0.5):
        letter, counts = surface[0].upper(), (nx + (not shift), ny + (not shift))
        along, across = (
            list(_tributary([str(i) for i in range(count)], [(i + shift) * step for i in range(count)], whole).values())
            for count, step, whole in zip(counts, (dx, dy), (length, width), strict=True)
        )
        frame.shares[surface] = {}
        for i, j in product(*map(range, counts)):
            _node(frame, f"{letter}{i}-{j}", (i + shift) * dx, (j + shift) * dy, 0.0 if shift else depth)
            frame.shares[surface][f"{letter}{i}-{j}"] = along[i] * across[j]
            for a, b in (i - 1, j), (i, j - 1):
                if min(a, b) >= 0:
                    _member(
                        frame,
                        f"{letter}{a}-{b}",
                        f"{letter}{i}-{j}",
                        zoned(surface, (a + i) / 2 + shift, (b + j) / 2 + shift),
                    )
    for i, j, a, b in product(range(nx), range(ny), (0, 1), (0, 1)):
        _member(frame, f"B{i}-{j}", f"T{i + a}-{j + b}", zoned("web", i + 0.25 + a / 2, j + 0.25 + b / 2))
    for i, j in product(range(nx + 1), range(ny + 1)):
        if (i in (0, nx)) + (j in (0, ny)) >= (1 if supports == "edges" else 2):
            frame.supports.append([f"T{i}-{j}", {(0, 0): "xyz", (nx, 0): "yz"}.get((i, j), "z")])
    return frame
