"""A part that was sized or checked."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

from trussopt.reading.wording import Utilization
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.tasks.checks import Check
from trussopt.tasks.parts.measures import Measure

FORMAT = 1


class Search(TypedDict):
    method: str
    seed: int
    evaluations: int
    stopped: str


class Spread(NamedTuple):
    """What the tolerances do."""

    worst: dict[str, float]  # each limit's highest utilisation at a vertex
    ranges: dict[str, tuple[Measure, Measure]]
    effects: dict[str, dict[str, Measure]]  # on each figure that has a range, of each tolerance alone, either way
    rises: dict[str, tuple[str, float]]  # the utilisation that each tolerance alone raises most, and by how much


@dataclass(frozen=True)
class PartRecord:
    title: str
    design: dict[str, Measure]
    objective_name: str
    objective: Measure
    units: dict[str, str] = field(repr=False)
    checks: tuple[Check, ...] = field(repr=False)
    derived: dict[str, Measure] = field(repr=False)
    inputs: dict[str, Any] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    not_checked: tuple[str, ...] = field(repr=False)
    search: Search | None = field(repr=False)  # None for a part that was given
    given: frozenset[str] = field(repr=False)  # the inputs that are not defaults
    assessment: AssessmentRecord | None = field(default=None, repr=False)  # where there are tolerances
    spread: Spread | None = field(default=None, repr=False)  # likewise
    kind: str = field(default="", repr=False)  # Spring, Vessel or WeldedBeam
    title_block: dict[str, str] = field(default_factory=dict, repr=False)
    without_steps: Measure | None = field(default=None, repr=False)  # the best objective, where that was sought

    def __repr__(self) -> str:
        sizes = self.design | {self.objective_name: self.objective}
        listed = ", ".join(f"{name} {float(value):.6g} {value.unit}".rstrip() for name, value in sizes.items())
        return f"<Part {self.title!r}: {listed}; {'all limits met' if self.feasible else 'a limit is not met'}>"

    @property
    def steps(self) -> dict[str, Measure]:
        """Those that sizing took, by their keys."""
        return {key: step for key, step in self.inputs.items() if self.search and key.endswith("_step") and step}

    @property
    def ranges(self) -> dict[str, tuple[Measure, Measure]]:
        """The least and the greatest of each of a spring's loads, within the tolerances."""
        return self.spread.ranges if self.spread else {}

    @property
    def feasible(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def verdict(self) -> str:
        failed = "NO PART WAS FOUND THAT MEETS EVERY LIMIT; in the nearest," if self.search else "A LIMIT IS NOT MET;"
        lead, worst = "All limits are met;" if self.feasible else failed, self.checks[0]
        return f"{lead} the highest utilisation is {Utilization(worst.utilization)} ({worst.name})."

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "title": self.title,
            "units": dict(self.units),
            "feasible": self.feasible,
            "verdict": self.verdict,
            "max_utilization": self.checks[0].utilization,
            "objective_name": self.objective_name,
            "objective": float(self.objective),
            "design": {name: float(value) for name, value in self.design.items()},
            "checks": [check.to_dict() for check in self.checks],
            "derived": {name: float(value) for name, value in self.derived.items()},
            "inputs": {name: _with_unit(value) for name, value in self.inputs.items()},
            "warnings": list(self.warnings),
            "not_checked": list(self.not_checked),
            **({"assessment": self.assessment.to_dict()} if self.assessment else {}),
            **({"ranges": {name: [*map(float, ends)] for name, ends in self.ranges.items()}} if self.ranges else {}),
            **({"objective_without_steps": float(self.without_steps)} if self.without_steps else {}),
            **{key: value for key, value in self.title_block.items() if value},
            "search": self.search and dict(self.search),
        }


def _with_unit(value: Any) -> Any:
    """As it would be typed."""
    if isinstance(value, tuple):
        return [_with_unit(each) for each in value]
    if isinstance(value, Measure):
        return f"{value:.14g} {value.unit}" if value.unit else float(value)
    return value
