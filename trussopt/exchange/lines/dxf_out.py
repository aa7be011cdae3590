"""A sized truss as a DXF drawing: a line for each member, on the layer of its section."""

import math
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fea.arrays import Floats, spatial
from trussopt.reading.display import figure
from trussopt.reading.extras import require
from trussopt.reading.units import in_si
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.cutting import CuttingList, MarkedSection, cutting_list, marked_sections
from trussopt.tasks.shop_notes import shop_notes

INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 13: "um", 14: "dm", 21: "survey_foot"}
COLOURS = 7, 5, 1, 3, 6, 30, 4, 200, 34, 8  # AutoCAD's numbers
NODES, MEMBERS, MARKS, NOTES = "node labels", "member labels", "piece marks", "cutting list"
MOST_ROWS = 2000  # of the cutting list


def export(analysis: AnalysisRecord, path: Path) -> None:
    ezdxf = require("ezdxf", "dxf", "writing a DXF drawing")
    model, truss = analysis.model, analysis.model.brief.truss
    size = model.units.size("length")
    code = next((c for c, unit in INSUNITS.items() if math.isclose(in_si(unit, "length"), size)), 0)
    drawing = ezdxf.new("R2010", units=code)
    space, X = drawing.modelspace(), spatial(truss.coordinates)
    sections, section_of = marked_sections(analysis)
    layers = [_layer(each) for each in sections]
    for i, name in enumerate(layers):
        drawing.layers.add(name, color=COLOURS[i % len(COLOURS)])
    for name in NODES, MEMBERS, MARKS, NOTES:
        drawing.layers.add(name, color=7)
    for (start, end), s in zip(X[truss.members].tolist(), section_of.tolist(), strict=True):
        space.add_line(start, end, {"layer": layers[s]})

    # Text lies in the plan, or stands in the front elevation of a truss that is higher than it is deep.
    spans = np.ptp(X, axis=0)
    normal = (0, -1, 0) if spans[2] > 0.55 * spans[1] else (0, 0, 1)
    points = X[:, [0, 2, 1]] * [1, 1, -1] if normal[1] else X  # in the text's own axes
    height = float(f"{np.quantile(truss.lengths, 0.25) / 16:.1g}")

    def write(text: str, layer: str, at: Floats, align: str = "LEFT", angle: float = 0.0) -> None:
        entity = space.add_text(_text(text), height=height, rotation=angle, dxfattribs={"layer": layer})
        entity.set_placement(at.tolist(), align=ezdxf.enums.TextEntityAlignment[align]).dxf.extrusion = normal

    along, outward = truss.across(points), np.zeros_like(points)
    np.add.at(outward, truss.members, (along / truss.lengths[:, None])[:, None] * [[-1], [1]])
    for node, (point, (x, y, _)) in enumerate(zip(points, np.where(outward < -1e-6, -1, 1), strict=True)):
        align = f"{'TOP_' * int(y < 0)}{'RIGHT' if x < 0 else 'LEFT'}"  # away from its members
        write(truss.label(node), NODES, point + np.array([x, y, 0]) * height / 2, align)
    pieces = cutting_list(analysis)
    marks = {piece[len(piece) // 2]: cut.mark for cut in pieces.cuts for piece in cut.pieces}
    angles = (np.degrees(np.arctan2(along[:, 1], along[:, 0])) + 75) % 180 - 75
    ups = 0.3 * height * spatial(np.column_stack([-np.sin(np.radians(angles)), np.cos(np.radians(angles))]))
    places = points[truss.members[:, 0]] + 0.4 * along  # off the middle, where diagonals cross
    for m, (label, angle) in enumerate(zip(model.brief.member_labels, angles.tolist(), strict=True)):
        write(label, MEMBERS, places[m] + ups[m], "CENTER", angle)
        if m in marks:
            write(marks[m], MARKS, places[m] - ups[m], "TOP_CENTER", angle)

    rows, corner = _table(analysis, pieces), points.min(axis=0) - [0, 5 * height, 0]
    widths = [max(len(row[j]) for row in rows if len(row) > 1) + 2 for j in range(6)]
    for i, row in enumerate(rows):
        for text, left in zip(row, np.cumsum([0, *widths]), strict=False):
            write(text, NOTES, corner + height * np.array([0.9 * left, -1.8 * i, 0]))
    low, high = corner[:2] - [0, 1.8 * height * len(rows)], points.max(axis=0)[:2]
    view = drawing.set_modelspace_vport(1.2 * max((high - low) * [0.65, 1]), ((low + high) / 2).tolist())
    view.dxf.direction = normal
    drawing.saveas(path)


def _table(analysis: AnalysisRecord, pieces: CuttingList) -> list[Sequence[str]]:
    model = analysis.model
    block = "; ".join(f"{key.capitalize()}: {text}" for key, text in model.title_block.items() if text)
    notes = model.title, block, analysis.headline, f"The drawing is in {model.units.length}.", *pieces.notes
    lines = (line for note in (*notes, *shop_notes(analysis, MOST_ROWS)) for line in textwrap.wrap(note, 160))
    rows: list[Sequence[str]] = [[each] for each in lines]
    rows += [
        [],
        ["Mark", "Section", "Material", f"Length ({pieces.unit})", "Count", f"Mass ({model.units.mass})", "Members"],
    ]
    for cut in pieces.cuts[:MOST_ROWS]:
        amounts = f"{cut.length:.{pieces.decimals}f}", str(len(cut.pieces)), figure(cut.mass)
        rows.append([cut.mark, cut.section.name, cut.section.line["material"], *amounts, pieces.members(cut, 100)])
    more = len(pieces.cuts) - MOST_ROWS
    return rows + [[f"A .csv or .xlsx export has the other {more:,} rows."]] * (more > 0)


def _layer(section: MarkedSection) -> str:
    """The mark keeps names distinct. Letters beyond ASCII go, since older programs refuse them."""
    name = section.name.translate(str.maketrans("²×", "2x", ","))
    return f"{section.mark} {re.sub(r'[^A-Za-z0-9 ._+()-]', '_', name)}"[:100].strip()


def _text(text: str) -> str:
    """Without what a CAD program would take for a code or a field."""
    text = "".join(c if c.isprintable() else " " for c in text[:250]).replace("^", "^ ")
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text)
    return text.replace("%", "%%%") if "%%" in text or "%<" in text else text
