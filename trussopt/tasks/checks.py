"""One check, as users see it."""

from dataclasses import asdict, dataclass
from typing import Any

from designs.sizing.limits import ROUNDING
from fea.checks import Step
from trussopt.reading.display import Display

FEASIBLE_UP_TO = 1 + ROUNDING


@dataclass(frozen=True)
class Check:
    """`value` is set against `limit`, both of `dimension`. `steps` work out a member's capacity."""

    name: str
    utilization: float
    value: float | None
    limit: float
    dimension: str = ""
    group: str | None = None
    member: str | None = None
    node: str | None = None
    direction: str | None = None
    case: str | None = None
    position: float | None = None  # of a moving load: its first axle, along its path
    travel: str | None = None  # "forward" or "backward"
    clause: str | None = None
    edition: str | None = None
    steps: tuple[Step, ...] = ()

    @property
    def passed(self) -> bool:
        return self.utilization <= FEASIBLE_UP_TO

    @property
    def place(self) -> str:
        parts = (
            self.node and f"node {self.node} {self.direction or ''}".rstrip(),
            self.member and f"member {self.member}",
            self.case and f"case {self.case}",
            self.travel and f"vehicle {self.travel} at {self.position:.5g}",
        )
        return ", ".join(filter(None, parts))

    def to_dict(self) -> dict[str, Any]:
        entries = asdict(self) | {"steps": [step._asdict() for step in self.steps]}
        return {key: value for key, value in entries.items() if value not in (None, "", [])}


def shown_kind(check: Check) -> str:
    """Of the unit in which people read its value."""
    return "displacement" if check.dimension == "length" else check.dimension


def shown_place(check: Check, display: Display) -> str:
    """With the unit of a vehicle's position."""
    return check.place + f" {display.name('length')}" * bool(check.travel)
