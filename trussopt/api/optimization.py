"""`optimize`, and what it takes and gives."""

from pathlib import Path
from typing import Any

from designs.problem import Problem
from designs.published import PROBLEMS
from fea.errors import InputError
from trussopt.api.analysis import Analysis, Assessment
from trussopt.api.model import Model, model_record
from trussopt.api.public import Saved, publish, publishing_errors
from trussopt.model.record import ModelRecord
from trussopt.model.removal import refuse_removable
from trussopt.reading.text import PathLike
from trussopt.search import proof
from trussopt.search.fitness import Optimizer
from trussopt.search.methods import as_optimizer
from trussopt.tasks import optimization, sizing
from trussopt.tasks.optimization import Watcher, as_problem, read_start, start_run
from trussopt.tasks.result import Improvement, ResultRecord, Stage

Target = Model | Problem | PathLike


class Result(Saved[ResultRecord]):
    """The best design that a search found, evaluated afresh. It claims no more than it can show.

    Attributes:
        design: Each variable's value, by name. For a truss these are areas, section names and shape values, and 0 for
            a group that was removed.
        objective: The quantity itself, so a frequency that was maximised is positive.
        objective_name: What that quantity is.
        feasible: Whether every limit is met.
        constraints: Each constraint's value, by name; met when <= 0.
        unmet: Each limit that is broken, and how near the best design comes.
        warnings: Those of the search and of the analysis.
        proven: No better design exists; or, if this one is infeasible, no feasible one does. For a truss this holds in
            first order, and masses within 1e-10 of each other count as equal. A continuous optimum gets a gap instead.
        lower_bound: No feasible design is lighter, in first order; None if there is no bound.
        gap: 1 − `lower_bound` / `objective`.
        unproven: Why a truss's design is neither proven nor within the gap that was wanted; otherwise None.
        prices: At a continuous optimum, what easing each active limit by 1% would gain, to first order.
        method: The method's name.
        seed: The seed of the search.
        stopped: Why the search ended.
        evaluations: How many designs it evaluated.
        gradients: How many sensitivity analyses it made.
        failures: How many designs gave no numbers.
        best_at: The count of evaluations at which a feasible design first came within 1e-4 of the result.
        history: Each improvement, as `evaluations`, `objective` and `feasible`.
        stages: Each stage's `name`, `evaluations`, `gain`, and the objective that it `reached`.
        model: For a truss, the sized model.
        analysis: For a truss, the analysis of that model.
        assessment: How the design fares under tolerances, if there are any.
        tolerances: Those that `assign_tolerances` found.
    """

    design: dict[str, Any]
    objective: float
    objective_name: str
    feasible: bool
    constraints: dict[str, float]
    unmet: tuple[str, ...]
    warnings: tuple[str, ...]
    proven: bool
    lower_bound: float | None
    gap: float | None
    unproven: str | None
    prices: dict[str, float]
    method: str
    seed: int
    stopped: str
    evaluations: int
    gradients: int
    failures: int
    best_at: int
    history: tuple[Improvement, ...]
    stages: tuple[Stage, ...]
    model: Model | None
    analysis: Analysis | None
    assessment: Assessment | None
    tolerances: dict[str, str | float] | None


def optimize(
    target: Target,
    method: str | Optimizer = "auto",
    *,
    objective: str | None = None,
    tolerances: Any = None,
    start: Any = None,
    seed: int = 1,
    max_evaluations: int | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: Watcher | None = None,
) -> Result:
    """Find the best design of a model, a model file, an example or a Problem.

    >>> result = optimize("tower25")
    >>> round(result.objective, 2), result.feasible
    (232.31, True)

    The same seed gives the same result, with any number of `workers` (local processes) or on a Dask
    `scheduler`. With a `checkpoint` file, the same call goes on from where a broken run stopped. `objective`
    replaces a model's own. With `tolerances`, written as for `assess`, the design meets its limits in the worst
    case. `start` is a design to begin from: values by name or in order, or an earlier Result.

    A truss's least mass is proven, or shown to be within 0.1%, where that takes about as long as the search. With
    `gap`, such as 0.001, the proof goes on until no design can be lighter by more than that share.

    `method` is "auto", the name of one optimiser, such as "lsqea", or an object such as `LSQEA(population=300)`.
    No more than `max_evaluations` designs are evaluated.

    `progress` is called after each batch of designs, with a state that has `stage`, `evaluations`, `objective`,
    `feasible` and a proof's `bound`. The best design so far is returned if it gives True or raises StopIteration,
    on Ctrl-C, and after `time_limit` seconds. Any other exception has it as `.result`.
    """
    optimizer, opened, start = as_optimizer(method), open_target(target), as_design(start)
    if isinstance(opened, Problem) and tolerances is not None:
        opened.settle(read_start(opened, start))
    problem = as_problem(opened, objective, tolerances)
    run = start_run(problem, seed, max_evaluations, progress, start, time_limit, gap)
    if gap is not None and (reason := proof.obstacle(problem) or (optimizer and proof.ONLY_AUTO)):
        raise InputError(f"gap: {reason}")
    with publishing_errors():
        return publish(optimization.optimize(run, optimizer, workers, scheduler, checkpoint))


class TrussProblem(sizing.ModelProblem):
    @property
    def model(self) -> Model:
        return publish(self.record)


def sizing_problem(model: Model | PathLike, objective: str | None = None) -> TrussProblem:
    """The model's sizing as a Problem, whose `evaluate` runs on the compiled kernel. It also has the `model`.

    >>> problem = sizing_problem("tower25")
    >>> objectives, constraints = problem.evaluate([[1.0] * 8, [2.0] * 8])
    >>> objectives.round(1), (constraints <= 0).all(axis=1)
    (array([330.7, 661.4]), array([ True,  True]))
    """
    refuse_removable((record := model_record(model)).brief, "sizing_problem")
    return TrussProblem(record, objective)


def open_target(target: Target) -> ModelRecord | Problem:
    if isinstance(target, str) and target in PROBLEMS and not Path(target).is_file():
        return PROBLEMS[target].build()
    return target if isinstance(target, Problem) else model_record(target)


def as_design(start: Any) -> Any:
    return start.design if isinstance(start, Result) else start
