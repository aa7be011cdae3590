"""What the kinds of part share: reading requirements, sizing, and checking afresh."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from designs.components.deviations import PartBox, PartScenarios
from designs.components.limits import Limit
from designs.components.requirements import Dimensions, PartProblem, Requirements
from designs.problem import Problem
from designs.tolerance.box import Tolerance
from fea.errors import InputError
from trussopt.reading.frames import plain
from trussopt.reading.text import prefixed
from trussopt.reading.tolerances import read_size
from trussopt.reading.wording import suggestion, text
from trussopt.search.fitness import Optimizer
from trussopt.search.methods import as_optimizer
from trussopt.tasks.checks import FEASIBLE_UP_TO, Check
from trussopt.tasks.optimization import optimize, start_run
from trussopt.tasks.parts.keys import TITLE_BLOCK, Key
from trussopt.tasks.parts.measures import SYSTEMS, Measure, measure, rounded, unit_size
from trussopt.tasks.parts.part import PartRecord, Search
from trussopt.tasks.parts.reading import read, read_one
from trussopt.tasks.parts.spread import with_tolerances
from trussopt.tasks.parts.steps import Usual, in_steps, size_in_steps


class Component:
    _name: ClassVar[str]
    _keys: ClassVar[Sequence[Key]]
    _part_keys: ClassVar[Sequence[Key]]
    requirements_type: ClassVar[Callable[..., Requirements]]

    def __init__(self, requirements: Mapping[str, Any]) -> None:
        self._kinds = {key.name: key.kind for key in (*self._keys, *self._part_keys)}
        units = [key for key in self._keys if key.name == "units"]
        self._system: str = read(units, {"units": requirements.get("units")}, "")["units"]
        self._given = {name: value for name, value in requirements.items() if value is not None}
        values = read(self._keys, requirements, self._system)
        self._title: str = values.pop("title") or self._name
        self._title_block = {name: values.pop(name) or "" for name in TITLE_BLOCK}
        self._stepped: bool = values.pop("steps")
        del values["units"]
        self._requirements = type(self).requirements_type(**values)
        if not self._stepped:
            unasked = {key: 0.0 for key, _ in self._requirements.steps if key not in self._given}
            self._requirements = in_steps(self._requirements, unasked)
        for name, needs in self._idle().items():
            if plain(self._given.get(name)):
                raise InputError(f"{name}: has no effect without {needs}")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._given.items())})"

    def problem(self) -> Problem:
        return PartProblem(self._requirements.for_sizing())

    def size(
        self, method: str | Optimizer, seed: int, budget: int | None, tolerances: Mapping[str, Any] | None
    ) -> PartRecord:
        requirements, allowed = self._requirements.for_sizing(), self._tolerances(tolerances)
        usual = {key: step for key, step in self._usual_steps().items() if self._stepped and key not in self._given}
        quick = as_optimizer(method) is None and budget is None and not allowed
        return size_in_steps(requirements, usual, partial(self._best, method, seed, allowed), budget, quick)

    def _best(
        self,
        method: str | Optimizer,
        seed: int,
        allowed: list[Tolerance],
        requirements: Requirements,
        budget: int | None,
    ) -> PartRecord:
        problem: Problem = PartProblem(requirements)
        if allowed:
            problem = PartScenarios(PartBox(requirements, allowed), budget or np.inf)
        result = optimize(start_run(problem, seed, budget), as_optimizer(method))
        search = Search(method=result.method, seed=result.seed, evaluations=result.evaluations, stopped=result.stopped)
        found = requirements.tidy(requirements.dimensions(result.design))
        if allowed:
            return self._assessed(self._part(requirements, found, search), requirements, found, allowed)
        part = min([found, *requirements.special_cases()], key=lambda each: _rank(requirements, each))
        stock = [name for name, variable in problem.variables.items() if variable.count]
        stock += [name for key, name in requirements.steps if getattr(requirements, key)]
        free = {key.name: unit_size(str(key.kind), self._system) for key in self._part_keys if key.name not in stock}
        part = part if requirements.rough else rounded(requirements, part, free)
        return self._assessed(self._part(requirements, part, search), requirements, part, allowed)

    def check(self, dimensions: Mapping[str, Any], tolerances: Mapping[str, Any] | None) -> PartRecord:
        values = read(self._part_keys, dimensions, self._system)
        part = self._requirements.tidy({name: value for name, value in values.items() if value is not None})
        self._refuse_beyond(self._requirements.domain(part))
        self._refuse_beyond([limit for limit in self._requirements.assess(part).limits if limit.scope])
        record = self._part(self._requirements, part, None)
        return self._assessed(record, self._requirements, part, self._tolerances(tolerances))

    def _tolerances(self, given: Mapping[str, Any] | None) -> list[Tolerance]:
        kinds = {n: k for n, k in self._kinds.items() if isinstance(k, str) and k not in ("flag", "text", "lengths")}
        if not isinstance(given, Mapping | None):
            raise InputError(f"tolerances: name what varies, as in {self._part_keys[0].name}=1%; not {given!r:.60}")
        found = []
        for name, value in (given or {}).items():
            with prefixed(f"tolerances.{name}"):
                if name not in kinds:
                    raise InputError(f"there is no such dimension or quantity{suggestion(name, kinds)}")
                amount = partial(read_one, Key(name, kinds[name], "", zero=True))
                found.append(Tolerance(name, *read_size(plain(value), amount)))
        return found

    def _assessed(
        self, part: PartRecord, requirements: Requirements, dimensions: Dimensions, tolerances: list[Tolerance]
    ) -> PartRecord:
        part = replace(part, warnings=(*part.warnings, *self._tolerance_warnings(bool(tolerances))))
        if not tolerances:
            return part
        sizes = {t.name: f"±{self._words(t.size, str(self._kinds[t.name]))}" for t in tolerances if not t.relative}
        return with_tolerances(part, PartBox(requirements, tolerances, dimensions), sizes)

    def _usual_steps(self) -> dict[str, Usual]:
        raise NotImplementedError

    def _tolerance_warnings(self, toleranced: bool) -> list[str]:
        return []

    def _idle(self) -> dict[str, str]:
        """Keys that would be ignored, each with what it needs."""
        return {}

    def _input_warnings(self) -> list[str]:
        return []

    def _sizing_warnings(self, part: Dimensions, feasible: bool) -> list[str]:
        return []

    def _refuse_beyond(self, limits: list[Limit]) -> None:
        for limit in limits:
            low, high = (limit.bound, limit.value) if limit.least else (limit.value, limit.bound)
            if low > high * FEASIBLE_UP_TO:
                value = self._words(limit.value, limit.kind)
                bound = self._words(limit.bound, limit.kind, 1 if limit.least else -1)
                side = "at least" if limit.least else "at most"
                raise InputError(f"{limit.name}: must be {side} {bound}, not {value}; the formulas do not hold beyond")

    def _measure(self, value: Any, kind: Any, side: int = 0) -> Measure:
        return measure(float(value), kind, self._system, side)

    def _words(self, value: Any, kind: str, side: int = 0) -> str:
        stated = self._measure(value, kind, side)
        return f"{text(stated)} {stated.unit}".strip()

    def _part(self, requirements: Requirements, part: Dimensions, search: Search | None) -> PartRecord:
        """The verdict is on the numbers that are reported, and owes nothing to the search."""
        design = {name: self._measure(value, self._kinds[name]) for name, value in part.items()}
        part = {name: value * unit_size(str(self._kinds[name]), self._system) for name, value in design.items()}
        objective, limits, figures = requirements.assess(part)
        checks = sorted(map(self._check, limits), key=lambda check: -check.utilization)
        if not np.isfinite([float(objective.value), *(check.utilization for check in checks)]).all():
            raise InputError("these sizes give no finite result; check their units")
        feasible = all(check.passed for check in checks)
        warnings = [*self._input_warnings(), *requirements.warnings(part)]
        warnings += self._sizing_warnings(part, feasible) if search else []
        figures = [*figures, *requirements.needed(part)]
        return PartRecord(
            title=self._title,
            design=design,
            objective_name=objective.name,
            objective=self._measure(objective.value, objective.kind),
            units=dict(SYSTEMS[self._system]),
            checks=tuple(checks),
            derived={f.name.replace(" ", "_"): self._measure(f.value, f.kind, f.safe_side) for f in figures},
            inputs=self._inputs(requirements),
            warnings=tuple(warnings),
            not_checked=tuple(requirements.not_checked()),
            search=search,
            given=frozenset(self._given),
            kind=type(self).__name__,
            title_block=self._title_block,
        )

    def _check(self, limit: Limit) -> Check:
        value, bound = (float(self._measure(each, limit.kind)) for each in (limit.value, limit.bound))
        return Check(limit.name, float(limit.utilization), value, bound, limit.kind)

    def _inputs(self, requirements: Any) -> dict[str, Any]:
        values = {each.name: getattr(requirements, each.name) for each in fields(requirements)}
        values["steps"] = self._stepped
        inputs: dict[str, Any] = {}
        for key in self._keys:
            value = values.get(key.name)
            if isinstance(value, tuple):
                inputs[key.name] = tuple(self._measure(each, "length") for each in value)
            elif value is not None and key.name not in self._idle():
                inputs[key.name] = self._measure(value, key.kind) if isinstance(value, float) else value
        return inputs | {"units": self._system}


def _rank(requirements: Requirements, part: Dimensions) -> tuple[float, float]:
    """Feasible parts by their objective, then the others by their highest utilisation."""
    objective, limits, _ = requirements.assess(part)
    return max(FEASIBLE_UP_TO, *(float(limit.utilization) for limit in limits)), float(objective.value)
