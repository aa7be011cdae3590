"""What a plot's options name. Sizes play no part, so a command can check them before its search."""

from designs.sizing.brief import Brief
from fea.errors import InputError
from trussopt.model.rows import look_up
from trussopt.reading.text import prefixed
from trussopt.reading.wording import suggestion


def case_index(brief: Brief, case: str) -> int:
    if case not in brief.case_names:
        raise InputError(f"plot: there is no case {case!r}{suggestion(case, brief.case_names)}")
    return brief.case_names.index(case)


def influence_of(
    brief: Brief, member: str | int | None = None, case: str | None = None
) -> tuple[list[int], int | None]:
    """The moving cases, and the member if one is named."""
    if not (moving := {brief.case_names[c]: c for c in brief.columns.vehicles}):
        raise InputError("plot: an influence line needs a case with a `moving` load")
    labels = {label: i for i, label in enumerate(brief.member_labels)}
    with prefixed("plot"):
        cases = [*moving.values()] if case is None else [look_up(case, moving, "moving case")]
        return cases, None if member is None else look_up(str(member), labels, "member")


def check_color(color: str) -> None:
    if color not in ("utilization", "stress"):
        raise InputError(f'plot: color must be "utilization" or "stress", not {color!r}')
