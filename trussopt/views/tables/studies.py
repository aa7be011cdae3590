"""Fronts and comparisons as tables."""

from typing import Any

from trussopt.reading.display import GIVEN
from trussopt.reading.wording import shortened
from trussopt.tasks.tradeoff import FrontRecord
from trussopt.tasks.trials import SUCCESS, ComparisonRecord
from trussopt.views.tables.sheet import Sheet


def front(found: FrontRecord, most: int | None = None) -> Sheet:
    shown = found.landmarks(most or len(found.designs))
    names = list(found.designs[0]) if found.designs and (most is None or len(found.designs[0]) <= 8) else []
    display, shapes = found.model.display, found.model.file.shape
    stocked = {group.name for group in found.model.brief.groups if group.catalog}
    columns: dict[str, list[Any]] = {"Point": (shown + 1).tolist()}
    for name, values in zip(found.objectives, found.values[shown].T if len(shown) else (), strict=False):
        columns |= display.column(name, name, values.tolist())
    sizes: list[tuple[str, list[Any]]] = []
    for name in names:
        kind = "length" if name in shapes else "" if name in stocked else "area"
        sizes += display.column(name, kind, (found.designs[i][name] for i in shown)).items()
    headings, cells = zip(*columns.items(), *sizes, strict=True)
    caption = f"{len(shown)} of {len(found.designs)} points are shown." if len(shown) < len(found.designs) else ""
    return Sheet("Front", headings, list(zip(*cells, strict=True)), caption=caption)


def comparison(found: ComparisonRecord) -> list[Sheet]:
    rows = []
    for s in found.summaries:
        figures = s.best, s.mean, shortened(s.deviation), f"{s.success_rate:.0%}", int(s.median_best_at)
        rows.append((s.problem, s.method, f"{s.feasible}/{s.runs}", *figures))
    headings = "Problem", "Method", "Feasible", "Best", "Mean", "Deviation", "Success", "Best at"
    success = f"Success: within {SUCCESS:g} of the best run on that problem. Best at: the median evaluation count."
    success += " It was stopped before every run was made." * (not found.complete)
    tests = [
        (d.problem, d.first, d.second, shortened(d.p_value), shortened(d.corrected_p_value), d.better or "neither")
        for d in found.differences
    ]
    return [
        Sheet(f"Runs of up to {found.max_evaluations:,} evaluations", headings, rows, caption=success, digits=GIVEN),
        Sheet("Wilcoxon signed-rank tests", ("Problem", "Method", "Against", "p", "p (Holm)", "Better at 5%"), tests),
    ]
