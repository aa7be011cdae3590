"""What an optimisation returns."""

import itertools
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from designs.cuts import Provable
from designs.tolerance.scenarios import Scenarios
from trussopt.model.record import ModelRecord
from trussopt.search.proof import NO_TRUSS
from trussopt.search.run import Incumbent, Run
from trussopt.tasks.analysis import AnalysisRecord
from trussopt.tasks.assessment import AssessmentRecord

FORMAT = 1
NEAR = 1e-4  # relative, for `best_at`


class Improvement(NamedTuple):
    evaluations: int
    objective: float
    feasible: bool


@dataclass(frozen=True)
class Stage:
    name: str
    evaluations: int
    gain: float  # by how much it improved on feasible designs
    reached: float | None  # the best feasible objective that it found, if it found a better one


@dataclass(frozen=True)
class ResultRecord:
    design: dict[str, Any]
    objective: float
    feasible: bool
    method: str
    seed: int
    stopped: str  # why
    evaluations: int
    gradients: int
    failures: int  # designs that gave no numbers
    best_at: int
    constraints: dict[str, float] = field(repr=False)  # met when <= 0
    history: tuple[Improvement, ...] = field(repr=False)
    stages: tuple[Stage, ...] = field(repr=False)
    objective_name: str = "objective"
    objective_kind: str = field(default="", repr=False)  # of its unit, for a truss
    proven: bool = False  # no better design exists; or, if this one is infeasible, no feasible one does
    lower_bound: float | None = None
    unproven: str | None = None  # for a truss: why it is neither proven nor within the gap that was wanted
    wanted_gap: float | None = field(default=None, repr=False)
    prices: dict[str, float] = field(default_factory=dict, repr=False)  # the gain from easing a limit by 1%
    unmet: tuple[str, ...] = ()  # in words: each limit that is broken, and by how much
    least_alone: dict[str, float] = field(default_factory=dict, repr=False)  # a broken limit's, with no other
    analysis: AnalysisRecord | None = field(default=None, repr=False)
    assessment: AssessmentRecord | None = field(default=None, repr=False)  # where there are tolerances
    tolerances: dict[str, str | float] | None = None  # those that `assign_tolerances` found
    warnings: tuple[str, ...] = field(default=(), repr=False)  # those of the analysis, and of the search

    @property
    def model(self) -> ModelRecord | None:
        """The sized model, for a truss."""
        return self.analysis.model if self.analysis else None

    @property
    def gap(self) -> float | None:
        """The largest share of the objective that any other design could still save."""
        return None if self.lower_bound is None else max(1 - self.lower_bound / (self.objective or 1.0), 0.0)

    def to_dict(self) -> dict[str, Any]:
        keys = "method seed feasible objective objective_name design evaluations gradients failures best_at stopped"
        keys += " proven lower_bound gap unproven prices"
        entries = {"format": FORMAT} | {key: getattr(self, key) for key in keys.split()}
        entries |= {"unmet": list(self.unmet), "warnings": list(self.warnings)}
        entries |= {"stages": [asdict(stage) for stage in self.stages]}
        if self.assessment:
            entries |= {"assessment": self.assessment.to_dict(), "tolerances": self.tolerances}
        entries["history"] = [list(step) for step in self.history]
        return entries | ({"analysis": self.analysis.to_dict()} if self.analysis else {"constraints": self.constraints})


def summarize(run: Run, best: Incumbent, method: str, stopped: str) -> ResultRecord:
    sign = -1.0 if run.problem.maximize else 1.0
    steps = [each for each in run.incumbents[: run.incumbents.index(best) + 1] if np.isfinite(each.objective)]
    feasible = [each for each in steps if each.violation == 0]
    near = (each for each in feasible if each.objective - best.objective <= NEAR * abs(best.objective))
    stages = []
    for name, evaluations in run.spent.items():
        gain = sum(a.objective - b.objective for a, b in itertools.pairwise(feasible) if b.stage == name)
        reached = [sign * each.objective for each in feasible if each.stage == name]
        stages.append(Stage(name, evaluations, float(gain), reached[-1] if reached else None))
    constraints = dict(zip(run.problem.constraint_names, best.constraints.tolist(), strict=True))
    broken = [(name, value) for name, value in constraints.items() if value > run.problem.tolerance]
    broken.sort(key=lambda item: -item[1])
    tolerant_truss = isinstance(run.problem, Scenarios) and isinstance(run.problem.box.problem, Provable)
    return ResultRecord(
        design=run.space.design(best.x),
        objective=sign * best.objective + 0.0,
        feasible=best.violation == 0,
        method=method,
        seed=run.seed,
        stopped=stopped,
        evaluations=run.evaluations,
        gradients=run.gradients,
        failures=run.failures,
        best_at=next(near, best).evaluations,
        constraints=constraints,
        history=tuple(Improvement(each.evaluations, sign * each.objective, each.violation == 0) for each in steps),
        stages=tuple(stages),
        objective_name="objective"
        + "".join(f" in {form.unit}" for form in run.problem.forms[:1] if form and form.unit),
        proven=run.conclusions.proven and best is run.best,
        unproven=NO_TRUSS if tolerant_truss else None,
        wanted_gap=run.gap,
        prices=run.conclusions.prices if best is run.best else {},
        unmet=tuple(f"{name} is broken by {value:.4g}" for name, value in broken)
        or ("the design failed when it was evaluated again",) * (best.violation == np.inf),
    )
