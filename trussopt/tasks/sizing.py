"""A model as a Problem, and a search's outcome as a checked design."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.cuts import Relaxation
from designs.sizing.bound import scope
from designs.sizing.bound.relaxation import TrussRelaxation
from designs.sizing.brief import OBJECTIVES, Brief
from designs.sizing.details import Detail
from designs.sizing.groups import SectionTable
from designs.sizing.probe import TrussProbe
from designs.sizing.problem import SizingProblem
from designs.sizing.quantities import Mass
from designs.sizing.spacing import Spacing, crowded
from fea.codes.aisc360 import Aisc360
from fea.codes.en1993 import En1993
from fea.errors import InputError, TrussoptError, UnstableError
from fea.joints import LEAST_ANGLE
from fea.modes import mode_count
from fea.stability import require_stable
from trussopt.model.arrangement import shapings
from trussopt.model.details import with_details
from trussopt.model.record import ModelRecord
from trussopt.reading.wording import few, suggestion
from trussopt.search.methods import INTERRUPTED
from trussopt.search.proof import ONLY_AUTO, wanted_gap
from trussopt.search.run import Run
from trussopt.tasks.analysis import AnalysisRecord, analyze
from trussopt.tasks.checks import FEASIBLE_UP_TO
from trussopt.tasks.details import Details
from trussopt.tasks.result import ResultRecord, summarize
from trussopt.tasks.unmet import unmet_limits

FALLBACKS = 12  # earlier designs to try if the best fails its fresh analysis


class ModelProblem(SizingProblem):
    fully_identified = True

    def __init__(self, model: ModelRecord, objective: str | None = None) -> None:
        super().__init__(_sizable(_with_searched_joints(model), objective or model.brief.objective))
        self.record = model

    @cached_property
    def identity(self) -> str:
        return f"{self.record.lasting_digest} {self.brief.objective}"

    @cached_property
    def revision(self) -> str:  # type: ignore[override]
        """Raise the number with any change to what the member checks give."""
        spaced = any(isinstance(limit.quantity, Spacing) for limit in self.brief.limits)
        return (f" 3 {self.record.digest}" if self.brief.rules else "") + " spaced" * spaced

    def obstacle(self) -> str | None:
        return scope.obstacle(self.brief)

    def box_work(self) -> float:
        return scope.box_work(self.layout)

    def relaxation(self, x: np.ndarray) -> Relaxation | None:
        assert isinstance(self.objective, Mass)
        try:
            probe = TrussProbe(self.layout, x)
        except UnstableError:
            return None
        return None if scope.is_flexible(self.brief, probe.solution) else TrussRelaxation(probe, self.objective.factor)


def _with_searched_joints(model: ModelRecord) -> Brief:
    """A knee that a shape variable can flatten into a joint is searched as a joint, and so is kept flat."""
    brief = best = model.brief
    code = next((rule for rule in brief.rules if isinstance(rule, En1993 | Aisc360)), None)
    for X in shapings(brief.truss, brief.shapes) if brief.joints and brief.shapes else ():
        with suppress(TrussoptError):
            other = with_details(replace(brief, truss=brief.truss.moved(X)), model.file.limits, code, model.units)
            best = max(best, other, key=lambda each: len({joint.node for joint in each.joints if joint.checked}))
    return replace(brief, details=best.details, joints=best.joints)


def _require_shape(brief: Brief, detail: Detail) -> None:
    table = SectionTable(brief.groups, searching=False)
    scene = Details(brief, table, np.zeros((len(brief.group_of), 1))).scene
    for _, check in detail.checks(scene.sides(detail)):
        if check.utilization.max() > FEASIBLE_UP_TO:
            given, item = check.steps[0], check.utilization.argmax()
            joint = detail.names[item].partition(":")[0]
            raise InputError(
                f"no sizes can meet limits.joints: {joint} has {given.value.flat[item]:.3g} "
                f"{given.symbol}, and the rules need {LEAST_ANGLE:g}; change the geometry, or add a shape variable"
            )


def _sizable(brief: Brief, objective: str) -> Brief:
    if objective not in OBJECTIVES:
        raise InputError(f"objective: there is no objective {objective!r}{suggestion(objective, OBJECTIVES)}")
    if objective == "deflection" and not brief.loads.count:
        raise InputError("objective: deflection needs a load case")
    if objective == "frequency" and not mode_count(brief.truss):
        raise InputError("objective: there are no frequencies, because no node that can move has mass")
    if objective in ("mass", "weight") and not brief.truss.density.any():
        raise InputError(f"objective: the members have no {objective}, because their density is zero")
    for detail in () if brief.shapes else (each for each in brief.details if not each.sized):
        _require_shape(brief, detail)
    free = [group.name for group in brief.groups if group.size and not group.size.count]
    if free and (brief.most_sections or len(brief.groups)) < len(brief.groups):
        raise InputError(
            f"limits.sections: groups can share only stock sizes; give the size of {free[0]} a step or values"
        )
    if not brief.shapes:
        require_stable(brief.truss)
    return replace(brief, objective=objective)


def present_design(model: ModelRecord) -> dict[str, Any]:
    problem = ModelProblem(model)
    x = problem.layout.present()
    if np.isnan(x).any():
        raise InputError(
            f"group {problem.space.names[np.isnan(x).argmax()]} has no present size among those that it allows"
        )
    return problem.space.design(x)


def checked_result(run: Run, method: str, stopped: str, bound: bool) -> ResultRecord:
    """Analyse the best design afresh, from the sized model. That analysis alone decides feasibility."""
    problem = run.problem
    assert isinstance(problem, ModelProblem)
    best, name = run.best, problem.brief.objective
    analysis = _fresh_analysis(problem, best.x)
    if not analysis.feasible and best.violation == 0:
        # Rounding can part the two paths for a design that sits on a limit; an earlier one has more room.
        earlier = [each for each in run.incumbents[-2::-1] if each.violation == 0]
        for i in np.unique(np.geomspace(1, len(earlier), FALLBACKS).astype(int)) if earlier else ():
            if (other := _fresh_analysis(problem, earlier[i - 1].x)).feasible:
                best, analysis = earlier[i - 1], other
                break
    result = summarize(run, best, method, stopped)
    value = analysis.value_of(name)
    # A bound that a feasible design undercuts is wrong, and proves nothing.
    sound = not analysis.feasible or run.conclusions.bound <= value * (1 + 1e-6)
    sound &= not analysis.second_order  # and proofs are made in first order
    proven, least = result.proven and sound and analysis.feasible == result.feasible, None
    if analysis.feasible and proven:
        least = value
    elif analysis.feasible and sound and run.conclusions.bound > 0:
        least = min(float(run.conclusions.bound), value)
    elif analysis.feasible and bound and scope.is_small(problem.brief) and (plastic := problem.lower_bound(best.x)):
        least = min(plastic, value)
    unproven = None
    if not proven and (least is None or least < value * (1 - wanted_gap(run))):
        unproven = _why_unproven(run, problem, result, analysis)
        if run.gap is not None and not stopped.startswith(INTERRUPTED):
            run.warnings.append(f"the gap of {run.gap:g} was not reached: {unproven}")
    if pairs := crowded(problem.brief, analysis.model.brief.truss):
        run.warnings.append(
            f"the search would merge nodes {few(pairs)}, and stopped at the least spacing that it allows; "
            "join them, or narrow the ranges of their shape variables"
        )
    unmet = unmet_limits(analysis, run.conclusions.alone)
    return replace(
        result,
        objective=value,
        objective_name=name,
        objective_kind=name,
        feasible=analysis.feasible,
        proven=proven,
        lower_bound=least,
        unproven=unproven,
        unmet=unmet,
        least_alone=run.conclusions.alone,
        analysis=analysis,
    )


def _why_unproven(run: Run, problem: ModelProblem, result: ResultRecord, analysis: AnalysisRecord) -> str:
    if reason := problem.obstacle():
        return reason
    if result.method != "auto":
        return ONLY_AUTO
    if result.stopped.startswith(INTERRUPTED) or run.remaining <= 0:
        reason = "the run ended before a proof could"
    elif scope.is_flexible(problem.brief, analysis.solution):
        return "a proof needs first-order analysis, and designs this flexible are judged in second order"
    elif run.gap is None:
        reason = "a proof would take longer than the search; ask for a `gap` to go on with it"
    else:
        reason = "the proof came to the end of its memory or its digits"
    uncut = ", ".join(scope.uncut(problem.brief))
    return reason + f"; its bound leaves out {uncut}, so it may never close" * bool(uncut)


def _fresh_analysis(problem: ModelProblem, x: np.ndarray) -> AnalysisRecord:
    sized = problem.record.with_design(problem.space.design(x))
    try:
        return analyze(sized, objective=problem.brief.objective)
    except UnstableError as error:
        raise UnstableError(f"no stable design was found; in the first that was tried, {error}") from None
