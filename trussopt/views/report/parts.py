"""The report of a part."""

from trussopt.tasks.parts.part import PartRecord
from trussopt.views.report.page import Chapter, Report
from trussopt.views.tables import parts


def part_report(part: PartRecord) -> Report:
    chapters = [Chapter("Calculation", (), parts.sheets(part))]
    record = {"Method": part.search["method"], "Seed": part.search["seed"]} if part.search else {}
    return Report(
        part.title,
        "met" if part.feasible else "unmet",
        part.verdict,
        chapters,
        warnings=part.warnings,
        record=record,
        compact=True,
    )
