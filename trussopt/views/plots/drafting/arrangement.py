"""The undeformed truss: its sections and dimensions, and the labels of its nodes and members."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from trussopt.reading.display import figure
from trussopt.reading.wording import few
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.cutting import MarkedSection, marked_sections
from trussopt.tasks.shop_notes import shop_notes
from trussopt.views.plots.drafting.aspects import Aspect, axonometric, is_plane, seen, square_on
from trussopt.views.plots.drafting.panel import Topic, panel
from trussopt.views.plots.drafting.paper import (
    GAP,
    WIDTH,
    Block,
    Pen,
    Symbol,
    Words,
    paragraph,
    rows,
    runs,
    stacked,
    standing,
)
from trussopt.views.plots.drafting.sheets import BODY, Drawn, drawn, entry, fitting, left_out, sheets
from trussopt.views.plots.drafting.supports import supports_of
from trussopt.views.plots.lettering import one_line
from trussopt.views.plots.placing import MOST_LABELS, bubble

COLOURS = "#1a1a1a", "#1f5fa8", "#c2410c", "#1b7837", "#7b3294", "#a67c00", "#0e8a94", "#c51b7d", "#6b4226", "#687078"
SPOTS = "Only a few members are marked, of each section in turn; a mark is that of the member at its middle."
MOST_SECTIONS, MOST_NOTES = 48, 16  # in the key; kinds of joint
SHORT = 80  # characters of a note


def arrangement(analysis: AnalysisRecord, views: list[Aspect], labels: bool = True) -> list[Block]:
    brief, truss = analysis.model.brief, analysis.model.brief.truss
    supports, (sections, section_of) = supports_of(brief), marked_sections(analysis)
    largest = sections[0].line["area"] * (1 if len(sections) > 1 else 3)
    own = [
        Pen(COLOURS[i % len(COLOURS)], 0.6 + 0.2 * round(8 * (each.line["area"] / largest) ** 0.7))
        for i, each in enumerate(sections)
    ]
    pens = {pen: p for p, pen in enumerate(dict.fromkeys(own))}
    marks = Topic(
        truss,
        supports,
        list(pens),
        np.array([pens[pen] for pen in own])[section_of],
        section_of,
        lambda m: [sections[section_of[m]].mark],
        truss.lengths.round(9),
        supports.notes,
        ringed=True,
    )
    found = drawn(marks, views) if len(sections) > 1 else drawn(marks, views, "none", labelled=False)
    missing = left_out("members", found.members, len(truss.members)) * (len(sections) > 1)
    notes = [
        "Dimensions are between nodes, along the axes. Do not scale.",
        *_rounds(analysis, marks),
        "A heavier line is a larger area." if len(sections) > 1 else "Every member has section A.",
        missing and (SPOTS if found.spots else f"A mark is left out where it has no clear room: {missing}."),
        "The cutting list gives the section of each member." * bool(missing),
    ]
    numbered = _numbering(analysis, marks, views) if labels else []
    notes.append(
        "There is no room for the labels of nodes and members; a DXF export has them all." * (labels and not numbered)
    )
    blocks = _with_outlines(marks, views, found)
    title, key = analysis.model.display.heading("Sections and dimensions", "length"), supports.key(truss.dimension)
    ways = (sheets(title, blocks + table + _shop_notes(analysis), key, notes) for table in _tables(sections, own))
    return min(ways, key=lambda each: sum(sheet.size[1] for sheet in each)) + numbered


def _shop_notes(analysis: AnalysisRecord) -> list[Block]:
    """Runs of short ones are set in two columns."""
    blocks = []
    for short, run in groupby(map(one_line, shop_notes(analysis, MOST_NOTES)), lambda note: len(note) <= SHORT):
        lines = [paragraph(note, WIDTH / 2 - GAP if short else WIDTH) for note in run]
        half, both = (len(lines) + 1) // 2 if short else len(lines), Block()
        both.add(stacked(lines[:half], 2), 0, 0)
        if lines[half:]:
            both.add(stacked(lines[half:], 2), WIDTH / 2, 0)
        blocks.append(both)
    head = paragraph("To be built as it was checked", size=7.5, bold=True)
    return [stacked([head, *blocks], 3)] if blocks else []


def _numbering(analysis: AnalysisRecord, marks: Topic, views: list[Aspect]) -> list[Block]:
    truss, names = marks.truss, analysis.model.brief.member_labels
    if len(names) > MOST_LABELS:
        return []
    first = np.argsort(~marks.supports.anywhere, kind="stable").tolist()
    topic = replace(
        marks,
        pens=[Pen("0.4", 0.7)],
        pen_of=np.zeros(len(names), np.intp),
        kinds=np.arange(len(names)),
        texts=lambda m: [one_line(names[m])],
        nodes={node: one_line(truss.label(node)) for node in first},
        ringed=False,
    )
    found = drawn(topic, views, "none")
    if not found.members:
        return []
    missing = left_out("nodes", found.nodes, len(first)), left_out("members", found.members, len(names))
    notes = ["Nodes are in bold; a member's label runs along it."]
    if any(missing):
        notes.append(f"A label is left out where it has no clear room: {' and '.join(filter(None, missing))}.")
    return sheets("Nodes and members", [each.block for each in found.panels if each.members or each.nodes], [], notes)


def _with_outlines(topic: Topic, views: list[Aspect], found: Drawn) -> list[Block]:
    """Adds views without marks: the whole of what is in strips, and the other sides."""
    truss = topic.truss

    def outline(view: Aspect, w: float = WIDTH, h: float = BODY, most: float = math.inf) -> Block:
        return panel(topic, view, min(fitting(topic, [view], w, h), most), "none").block

    blocks = [outline(views[0]) for view in found.views[:1] if view.stubs is not None] + found.blocks
    if is_plane(truss):
        return blocks
    spans, shown = np.ptp(truss.coordinates, axis=0), [each.axes for each in views]
    if not any(shown) or views[-1].apart:
        sides = [seen(truss, *square_on(axis)) for axis in (1, 0, 2)]
        scale = fitting(
            topic, sides, WIDTH / (3 if spans[2] > 0.5 * spans.max() and not views[-1].apart else 2) - GAP, 260
        )
        return blocks + [outline(side, most=scale) for side in sides]
    missing = [axis for axis in (1, 2) if not any(each and axis not in each for each in shown)]
    blocks += [outline(seen(truss, *square_on(axis)), h=260, most=found.scale) for axis in missing]
    whole = axonometric(truss)
    w, h = whole.size(truss)
    if all(shown) and h > 1.5 * w:  # beside the elevations
        tall = [each.size[1] > 0.7 * blocks[0].size[1] for each in blocks]
        blocks.insert(sum(tall), outline(whole, WIDTH / 3, blocks[0].size[1]))
    elif all(shown):
        blocks.append(outline(whole, *((WIDTH, 170) if w > 2.5 * h else (WIDTH / 2, 200))))
    return blocks


def _tables(sections: list[MarkedSection], pens: list[Pen]) -> list[list[Block]]:
    """The key to the sections, set in one, two or three columns."""
    several = len({each.line["material"] for each in sections}) > 1
    material = "" if several else one_line(sections[0].line["material"])
    head = paragraph(f"Sections{f', all {material}' * bool(material)}, with their groups", WIDTH / 3, 7.5, bold=True)
    more = paragraph(
        f"The cutting list has the other {len(sections) - MOST_SECTIONS:,}." * (len(sections) > MOST_SECTIONS)
    )
    found = []
    for count, room in (1, WIDTH / 3), (1, WIDTH / 2), (2, WIDTH / 2), (3, WIDTH / 3):
        entries = []
        for section, pen in zip(sections[:MOST_SECTIONS], pens, strict=False):
            words = section.name + f", {section.line['material']}" * several + f": {few(section.groups, 4)}"
            entries.append(block := entry(pen, one_line(words), room - GAP))
            block.put(Symbol("ring", bubble(section.mark), edge=pen.colour), [(11, 0)])
            block.put(Words(section.mark), (11, 0))
        entries += [more] * bool(more.items)
        heights = [each.size[1] for each in entries]
        tall = min(sum(heights) / count + 2.5 * len(heights) / count + max(heights) * (count > 1), BODY - 40)
        lists = [stacked([entries[i] for i in run], 2.5) for run in runs(heights, tall, 2.5)]
        found.append([standing(stacked([head, row], 4)) for row in rows(lists, most_gap=20)])
    return found


def _rounds(analysis: AnalysisRecord, topic: Topic) -> list[str]:
    """What dimension lines do not tell of a dome: its diameter, and levels too close to letter."""
    X, display, notes = topic.truss.coordinates, analysis.model.display, []
    if is_plane(topic.truss) or len(feet := X[topic.supports.anywhere, :2]) < 5:
        return []
    radii = np.linalg.norm(feet - feet.mean(axis=0), axis=1)
    if np.ptp(radii) < 1e-3 * radii.mean():
        notes.append(f"The supports lie on a circle of diameter {display.text(2 * radii.mean(), 'length')}.")
        levels = dict.fromkeys(figure(z, 5).replace("-", "−") for z in np.unique(X[:, 2])[:1000].tolist())
        notes += [f"The nodes are at z = {'; '.join(levels)}."] * (2 < len(levels) <= 12)
    return notes
