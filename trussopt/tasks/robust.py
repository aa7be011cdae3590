"""From a model or a Problem and its tolerances to the problem that is searched, and from the search to a result."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_DOWN, Context
from typing import Any

import numpy as np

from designs.arrays import orthogonal_array
from designs.problem import Problem
from designs.sizing.deviations import TrussBox
from designs.tolerance.box import Box
from designs.tolerance.scenarios import Assignment, Scenarios
from designs.tolerance.vertices import first_vertices
from designs.variables import finite, whole_number
from fea.errors import InputError
from trussopt.model.record import ModelRecord, validated
from trussopt.reading.text import prefixed
from trussopt.reading.tolerances import variable_box
from trussopt.reading.wording import suggestion
from trussopt.search.run import Run
from trussopt.tasks.analysis import analyze
from trussopt.tasks.assessment import AssessmentRecord, assess_box
from trussopt.tasks.result import ResultRecord
from trussopt.tasks.sizing import ModelProblem
from trussopt.tasks.unmet import unmet_limits


def with_tolerances(model: ModelRecord, tolerances: Any) -> ModelRecord:
    """A lone tolerance is one on the areas."""
    if tolerances is None and not model.brief.tolerances:
        raise InputError("tolerances: the model has no [tolerances] table, and none were given")
    table = tolerances if hasattr(tolerances, "items") else {"area": tolerances}
    return model if tolerances is None else validated(model.redrafted(tolerances=table))


def box_of(target: ModelRecord | Problem, tolerances: Any, objective: str | None = None) -> Box:
    if isinstance(target, ModelProblem):
        objective, target = target.brief.objective, target.record
    if isinstance(target, Problem):
        return variable_box(target, {} if tolerances is None else tolerances)
    model = with_tolerances(target, tolerances)
    return TrussBox(ModelProblem(model, objective), model.brief.tolerances)


def outer_array(box: Box, weight: float) -> Scenarios:
    return Scenarios(box, orthogonal_array(3, len(box.sizes)).astype(float) - 1, weight)


def tolerant_problem(target: ModelRecord | Problem, tolerances: Any, objective: str | None) -> Scenarios:
    """The worst-case problem, unless a model's table asks for an array."""
    box = box_of(target, tolerances, objective)
    table = box.problem.record.file.tolerances if isinstance(box.problem, ModelProblem) else None
    if table and table.method == "array":
        return outer_array(box, table.weight)
    return Scenarios(box, first_vertices(len(box.sizes)))


def assess(
    target: ModelRecord | Problem, tolerances: Any, design: Mapping[str, Any] | None, samples: int | None, seed: int
) -> AssessmentRecord:
    seed = whole_number(seed, "seed", 0)
    samples = None if samples is None else whole_number(samples, "samples", 2)
    if isinstance(target, ModelRecord):
        model = with_tolerances(target if design is None else target.with_design(dict(design)), tolerances)
        table = model.to_dict()["tolerances"] | {"seed": seed} | ({"samples": samples} if samples else {})
        assessment = analyze(validated(model.redrafted(tolerances=table))).assessment
        assert assessment is not None
        return assessment
    if design is None:
        raise InputError("design: give the value of each variable")
    fixed = {name: target.design(target.space.lower)[name] for name, v in target.variables.items() if v.count == 1}
    target.settle(x := target.space.row(fixed | dict(design)))
    return assess_box(box_of(target, tolerances), x, samples, seed)


def assignment(
    target: ModelRecord | Problem,
    widest: Any,
    tightest: Any,
    costs: Mapping[str, float] | None,
    design: Mapping[str, Any] | None,
) -> Assignment:
    box = box_of(target, widest)
    least = box.sizes / 1000
    if tightest is not None:
        other = box_of(target, tightest)
        if [(t.name, t.relative) for t in other.tolerances] != [(t.name, t.relative) for t in box.tolerances]:
            raise InputError("tightest: must name the same things as widest, in the same order and the same way")
        least = other.sizes
    if (least > box.sizes).any() or (least == box.sizes).all() or (costs is not None and not least.all()):
        raise InputError("each tolerance must have a range, from above zero at its tightest up to its widest")
    prices = dict.fromkeys((tolerance.name for tolerance in box.tolerances), 1.0)
    for name, cost in ({} if costs is None else costs).items():
        with prefixed(f"costs.{name}"):
            if name not in prices or finite(cost, "a cost") <= 0:
                raise InputError(
                    "must be positive" if name in prices else f"there is no such tolerance{suggestion(name, prices)}"
                )
        prices[name] = finite(cost, "a cost")
    fixed = None if design is None else box.problem.space.row(dict(design))
    return Assignment(
        box, first_vertices(len(least)), least, None if costs is None else np.array(list(prices.values())), fixed
    )


def with_assessment(run: Run, result: ResultRecord) -> ResultRecord:
    """Whatever points the search used, the design is now checked at the vertices and at random."""
    problem = run.problem
    assert isinstance(problem, Scenarios)
    (x,), (sizes,) = problem.split(run.best.x[None])
    box, inner = problem.box, problem.box.problem
    worst = run.best.constraints.reshape(len(problem.points), -1).max(axis=0)
    constraints = dict(zip(box.constraint_names, worst.tolist(), strict=True))
    name = "objective" if problem.weight is None else f"μ {'−' if inner.maximize else '+'} {problem.weight:g}σ"
    result = replace(result, design=inner.space.design(x), constraints=constraints, proven=False, objective_name=name)
    if isinstance(problem, Assignment):
        widths = {
            t.name: f"{_rounded_down(100 * s):.6g}%" if t.relative else _rounded_down(s)
            for t, s in zip(box.tolerances, sizes.tolist(), strict=True)
        }
        result = replace(result, tolerances=widths, objective_name=problem.SHARE if problem.costs is None else "cost")
    if isinstance(inner, ModelProblem):
        result = _sized(result, problem, inner)
    else:
        result = replace(result, assessment=assess_box(box, x, seed=result.seed, sizes=sizes))
    assert result.assessment is not None
    if problem.weight is None and not result.assessment.feasible:
        return replace(result, feasible=False, unmet=result.unmet or (_broken(result.assessment),))
    return result


def _sized(result: ResultRecord, problem: Scenarios, inner: ModelProblem) -> ResultRecord:
    """The sized model carries the tolerances that it was sized for, so that `analyze` repeats the verdict."""
    model = inner.record.with_design(result.design)
    table = model.to_dict()["tolerances"] | {"method": "worst-case" if problem.weight is None else "array"}
    if result.tolerances:
        table = {key: value for key, value in table.items() if key in ("method", "samples", "seed")}
        for name, width in result.tolerances.items():
            key, _, target = name.partition(" of ")
            table.setdefault(key, {})[target] = width
    analysis, aim = analyze(validated(model.redrafted(tolerances=table))), inner.brief.objective
    if type(problem) is Scenarios and problem.weight is None:
        result = replace(result, objective=analysis.value_of(aim), objective_name=aim)
    return replace(
        result,
        objective_kind="" if isinstance(problem, Assignment) else aim,
        analysis=analysis,
        assessment=analysis.assessment,
        feasible=analysis.feasible,
        unmet=unmet_limits(analysis, {}),
    )


def _rounded_down(value: float) -> float:
    return float(Context(prec=6, rounding=ROUND_DOWN).create_decimal(repr(value)))


def _broken(assessment: AssessmentRecord) -> str:
    return f"{assessment.worst_constraint} is broken within the tolerances"
