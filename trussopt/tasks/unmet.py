"""The limits that a design breaks, in words."""

import numpy as np

from designs.sizing.groups import Group
from trussopt.reading.display import Display, told_apart
from trussopt.reading.wording import Utilization
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.checks import shown_kind, shown_place


def unmet_limits(analysis: AnalysisRecord, alone: dict[str, float], display: Display | None = None) -> tuple[str, ...]:
    """In the model's units, unless a `display` is given."""
    words, groups = dict[str, str](), {group.name: group for group in analysis.model.brief.groups}
    for check in () if analysis.feasible else analysis.checks:
        if check.passed or check.name in words:
            continue
        place = f" ({shown_place(check, display) if display else check.place})" * bool(check.place)
        words[check.name] = f"{check.name} is not met{place}"
        if check.value is not None:
            factor, unit = 1.0, analysis.model.units.name(check.dimension)
            if display:
                factor, unit = display.of(1.0, shown_kind(check)), display.name(shown_kind(check))
            unit = f" {unit}".rstrip()
            value, limit = told_apart(factor * check.value, factor * check.limit, passed=False)
            words[check.name] = (
                f"{check.name} is not met: the best design has {value}{unit} against a limit of {limit}{unit}{place}, "
                f"a utilisation of {Utilization(check.utilization)}"
            )
        if _largest(groups.get(check.group or "")):
            words[check.name] += f"; group {check.group} has the largest area that its `size` allows"
        if check.name in alone:
            least = alone[check.name]
            found = (
                f"the least utilisation found is {Utilization(least)}"
                if least == least
                else "none was found to meet it"
            )
            words[check.name] += f"; with every other limit dropped, {found}"
    return tuple(words.values())


def _largest(group: Group | None) -> bool:
    if group is None or group.size is None:
        return False
    return group.area >= (1 - 1e-9) * (np.max(group.catalog.sections.area) if group.catalog else group.size.upper)
