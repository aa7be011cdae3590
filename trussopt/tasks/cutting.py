"""The marks of the sections, and the pieces from which a truss is made. Drawings and exports share them."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from designs.sizing.groups import Group
from fea.arrays import Ints
from fea.moduli import is_circular
from fea.runs import find_runs
from fea.sections import Family
from trussopt.reading.display import Display, figure
from trussopt.tasks.analysis import AnalysisRecord, BillLine

LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would pass for figures
STRAIGHT = 0.2  # degrees: the kink that rounded coordinates can leave in a straight chord
NO_ALLOWANCE = "Lengths are along the centre line from node to node, with no allowance for joints, laps or saw cuts."
CHORDS = "A straight chord of one section is one piece, its members joined by +; any splices are still to be designed."


@dataclass(frozen=True)
class MarkedSection:
    mark: str
    name: str  # for people: a bare area is in the unit that is shown
    line: BillLine
    groups: list[str]


@dataclass(frozen=True)
class Cut:
    """Equal pieces."""

    mark: str
    section: MarkedSection
    length: float  # of one, rounded, in the list's unit
    mass: float  # of all
    pieces: list[list[int]]  # the members of each


@dataclass(frozen=True)
class CuttingList:
    cuts: list[Cut]
    unit: str  # mm or in
    decimals: int
    labels: tuple[str, ...]  # of the members

    @property
    def notes(self) -> list[str]:
        return [NO_ALLOWANCE] + [CHORDS] * any(len(piece) > 1 for cut in self.cuts for piece in cut.pieces)

    def members(self, cut: Cut, room: int) -> str:
        """As many as fit in about so many characters."""
        text, left = "", sum(map(len, cut.pieces))
        for piece in cut.pieces:
            for k, member in enumerate(piece):
                if text and len(text) + len(self.labels[member]) > room:
                    return f"{text} and {left:,} more"
                text, left = text + ("+" if k else ", " * bool(text)) + self.labels[member], left - 1
        return text


def letters(index: int) -> str:
    """
    >>> [letters(i) for i in (0, 8, 23, 24, 25)]
    ['A', 'J', 'Z', 'AA', 'AB']
    """
    more, last = divmod(index, len(LETTERS))
    return (letters(more - 1) if more else "") + LETTERS[last]


def marked_sections(analysis: AnalysisRecord) -> tuple[list[MarkedSection], Ints]:
    """Those of the bill of materials, lettered from the largest area down; and the section of each member."""
    brief, display = analysis.model.brief, analysis.model.display
    kinds = analysis.table.kinds(analysis.table.present[:, None])[:, 0].tolist()
    alike = defaultdict(list)
    for g, group in enumerate(brief.groups):
        alike[kinds[g], group.material].append(g)
    owners = sorted(alike.values(), key=lambda own: -brief.groups[own[0]].area)
    sections, places, of_group = list[MarkedSection](), dict[object, int](), np.zeros(len(kinds), np.intp)
    for own, line in zip(owners, analysis.bill, strict=True):
        name, first = line["section"], brief.groups[own[0]]
        if name is None:
            name = _bare_name(first, display)
        elif line["form"] in ("hot finished", "cold formed", "welded", "solid") and not name.endswith(line["form"]):
            name += f" {line['form']}"
        profile = None if first.section else f"{first.profile.unit.r_minor:.7g} {first.profile.exponent:.7g}"
        key = name, line["material"], profile, f"{kinds[own[0]]:.7g}"  # a search leaves equal areas apart by rounding
        of_group[own] = i = places.setdefault(key, len(places))
        if i == len(sections):
            sections.append(MarkedSection(letters(i), name, line, []))
        sections[i].groups.extend(brief.groups[g].name for g in own)
    return sections, of_group[brief.group_of]


def _bare_name(group: Group, display: Display) -> str:
    """Its area, and the dimensions that its profile gives it."""
    area, s = display.text(group.area, "area"), group.profile.unit.scaled(group.area)
    if s.family == Family.ROUND:
        return f"{area}, tube {figure(display.of(s.depth, 'section'))} × {display.text(float(s.web), 'section')}"
    if s.family == Family.SOLID:
        return f"{area}, {'round' if is_circular(s) else 'square'} bar {display.text(float(s.depth), 'section')}"
    return area


def cutting_list(analysis: AnalysisRecord) -> CuttingList:
    brief, truss, shop = analysis.model.brief, analysis.model.brief.truss, Display(analysis.model.units)
    sections, section_of = marked_sections(analysis)
    lengths, unit = shop.of(truss.lengths, "section"), shop.name("section")
    decimals = max(0 if unit == "mm" else 2, math.ceil(math.log10(499.9 / lengths.min())))  # within 0.1%
    masses = (brief.mass.factor * truss.density * truss.lengths * analysis.areas.array).tolist()
    alike, each_length = defaultdict(list), lengths.tolist()
    for piece in _pieces(analysis, section_of):
        length = float(f"{sum(each_length[m] for m in piece):.10g}")  # so that noise cannot part equal pieces
        alike[int(section_of[piece[0]]), -round(length, decimals)].append(piece)
    cuts, counts = [], [0] * len(sections)
    for (s, length), pieces in sorted(alike.items()):
        counts[s] += 1
        mass = sum(masses[m] for piece in pieces for m in piece)
        cuts.append(Cut(f"{sections[s].mark}-{counts[s]}", sections[s], -length, mass, pieces))
    return CuttingList(cuts, unit, decimals, brief.member_labels)


def _pieces(analysis: AnalysisRecord, section_of: Ints) -> list[list[int]]:
    """The checks take a chord to be continuous, so it is cut only where it turns or changes its section."""
    brief, truss = analysis.model.brief, analysis.model.brief.truss
    chords = np.array([group.role == "chord" for group in brief.groups])[brief.group_of]
    pieces = [[m] for m in np.flatnonzero(~chords).tolist()]
    if chords.any():
        runs = find_runs(truss, chords, chords)
        for run in runs.slices():
            members = runs.members[run]
            before = np.roll(members, 1)
            straight = np.abs((truss.cosines[members] * truss.cosines[before]).sum(axis=1))
            goes_on = (straight > math.cos(math.radians(STRAIGHT))) & (section_of[members] == section_of[before])
            goes_on[0] &= runs.closed[run.start]
            starts = np.flatnonzero(~goes_on) if not goes_on.all() else np.zeros(1, np.intp)
            pieces += [each.tolist() for each in np.split(np.roll(members, -starts[0]), starts[1:] - starts[0])]
    return sorted((piece if piece[0] < piece[-1] else piece[::-1] for piece in pieces), key=min)
