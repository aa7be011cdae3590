"""The tolerance check that `analyze` adds for a model with a [tolerances] table."""

from dataclasses import replace

import numpy as np

from designs.arrays import orthogonal_array
from trussopt.model.record import ModelRecord
from trussopt.reading.display import GIVEN
from trussopt.tasks.assessment import UNSTABLE, AssessmentRecord, Shown, assess_box
from trussopt.tasks.checks import Check


def check_tolerances(model: ModelRecord) -> tuple[AssessmentRecord, list[Check], list[str]]:
    """The assessment, the check that the table's method asks for, and any warning."""
    from designs.sizing.deviations import TrussBox, as_it_stands  # loads all of sizing

    table, box = model.file.tolerances, TrussBox(as_it_stands(model.brief), model.brief.tolerances)
    assert table is not None
    assert box.problem.start is not None
    assessment = replace(assess_box(box, box.problem.start, table.samples, table.seed), shown=_shown(model))
    if table.method == "worst-case":
        return assessment, [assessment.as_check()], []
    rows = (orthogonal_array(3, len(box.sizes)) - 1.0) * box.sizes
    highest = box.around(box.problem.start, rows)[1].max(axis=1, initial=-1.0)
    worst = min(1 + float(box.confirm(box.problem.start, rows[[np.argmax(highest)]]).max(initial=-1.0)), UNSTABLE)
    check = Check(f"worst row of the L{len(rows)} array", worst, worst, 1.0)
    missed = "the array is met, but it misses a corner of the tolerance box at which a limit is broken"
    return assessment, [check], [missed] * (check.passed and not assessment.feasible)


def _shown(model: ModelRecord) -> Shown:
    display, objective = model.display, model.brief.objective
    sizes = (
        (each.name, "±" + display.text(each.size, "area" if each.kind == "area" else "length", GIVEN))
        for each in model.brief.tolerances
        if not each.relative
    )
    return Shown(objective, display.of(1.0, objective), display.name(objective), tuple(sizes))
