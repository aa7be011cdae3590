"""The steps in which sizes are ordered, and finer ones where those leave no part."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

from designs.components.requirements import Requirements
from trussopt.reading.wording import text
from trussopt.tasks.parts.part import PartRecord

_DECIMAL = (100, 50, 10, 5, 1, 0.5, 0.1, 0.05, 0.01, 0.005, 0.001, 0.0005, 0.0001)
MILLIMETRES = tuple(each / 1000 for each in _DECIMAL)
INCHES = tuple(each * 0.0254 for each in _DECIMAL)
FRACTIONS = tuple(0.0254 / 2**k for k in range(-1, 9))
TURNS = (0.25, 0.1, 0.05)
TRIES = 3  # the usual steps, and two finer sets


class Usual(NamedTuple):
    """The usual step is the largest of the `rungs` that is not above `most`."""

    rungs: Sequence[float]
    most: float

    def step(self, finer: int) -> float:
        fitting = [each for each in self.rungs if each <= self.most * (1 + 1e-9)]
        return fitting[finer] if finer < min(len(fitting), TRIES) else 0.0


def in_steps(requirements: Requirements, steps: Mapping[str, float]) -> Requirements:
    return cast(Requirements, replace(cast(Any, requirements), **steps))


def size_in_steps(
    requirements: Requirements,
    usual: Mapping[str, Usual],
    search: Callable[[Requirements, int | None], PartRecord],
    budget: int | None,
    priced: bool,
) -> PartRecord:
    """The `usual` steps get finer until they leave a part. Those that the user gave are kept, whatever comes of it.

    If `priced`, the part is compared with the best of any size, and steps that add too much get finer too.
    All the searches share the budget.
    """
    tried: dict[Requirements, PartRecord] = {}

    def spent() -> int:
        return sum(each.search["evaluations"] for each in tried.values() if each.search)

    def best(asked: Requirements) -> PartRecord | None:
        if asked not in tried and (budget is None or not tried or spent() < budget):
            tried[asked] = search(asked, budget - spent() if budget and tried else budget)
        return tried.get(asked)

    first, *finer = (in_steps(requirements, {k: u.step(i) for k, u in usual.items()}) for i in range(TRIES + 1))
    part = best(first)
    assert part is not None
    if not part.steps or (part.feasible and not priced):
        return part
    ideal = best(in_steps(requirements, {key: 0.0 for key, _ in requirements.steps} | {"rough": True}))
    warning = ""
    if ideal is None and not part.feasible:
        warning = f"the budget was spent on steps of {_listed(part)}; finer steps may leave a part"
    elif ideal and ideal.feasible and not part.feasible:
        if found := next((each for each in map(best, finer) if each and each.feasible), None):
            taken = f"finer ones were taken: {_listed(found)}" if found.steps else "this one is not in steps"
            part, warning = found, f"no part was found in steps of {_listed(part)}, so {taken}"
        else:
            warning = f"the steps are the obstacle: a part exists, but none was found in steps of {_listed(part)}"
    elif ideal and ideal.feasible and part.objective > (most := (1 + requirements.dearest_steps) * ideal.objective):
        found = best(finer[0])
        part = found if found and found.feasible and found.objective <= most else part
    assert part.search is not None
    return replace(
        part,
        warnings=(*filter(None, [warning]), *part.warnings),
        search=part.search | {"evaluations": spent()},
        without_steps=ideal.objective if ideal and ideal.feasible and part.feasible and part.steps else None,
    )


def _listed(part: PartRecord) -> str:
    return ", ".join(f"{text(step)} {step.unit or 'turn'} ({key})" for key, step in part.steps.items())
