"""The cutting list."""

from trussopt.reading.display import Exact
from trussopt.tasks import cutting
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.views.tables.sheet import Sheet

ROOM = 120  # characters, for the members of one row


def cutting_list(analysis: AnalysisRecord) -> Sheet:
    found, mass = cutting.cutting_list(analysis), analysis.model.display.heading("Mass", "mass")
    rows: list[tuple[object, ...]] = [
        (
            *(cut.mark, cut.section.name, cut.section.line["material"]),
            *(Exact(cut.length, 10), len(cut.pieces), cut.mass, found.members(cut, ROOM)),
        )
        for cut in found.cuts
    ]
    totals = sum(len(cut.pieces) for cut in found.cuts), sum(cut.mass for cut in found.cuts)
    headings = "Mark", "Section", "Material", f"Length ({found.unit})", "Count", mass, "Members"
    caption = " ".join(
        [*found.notes, "A mark's letter is that of its section on the drawings, whose notes also apply."]
    )
    return Sheet("Cutting list", headings, [*rows, ("Total", None, None, None, *totals, None)], caption=caption)
