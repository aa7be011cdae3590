"""What a search can say besides its best design: what each limit costs, or how near each can come."""

import numpy as np

from designs.problem import Problem
from designs.protocols import Approximable, Differentiable
from fea.arrays import Floats
from trussopt.search.landscapes import Analytic
from trussopt.search.run import Run
from trussopt.search.sqp import Descent, descend


def prices(run: Run, optimum: Descent) -> dict[str, float]:
    """To first order, what easing each active limit by 1% would gain. The multipliers relate logarithms."""
    point, problem = optimum.point, run.problem
    is_best = run.best.violation == 0 and abs(point.objective - run.best.objective) <= 1e-6 * abs(point.objective)
    if optimum.multipliers is None or optimum.bound_multipliers is None or point.probe is None or not is_best:
        return {}
    assert isinstance(problem, Differentiable)
    kinds = problem.row_kinds(point.probe)
    totals = dict(zip(kinds.names, np.bincount(kinds.limit, optimum.multipliers, len(kinds.names)), strict=True))
    sizes = problem.logarithmic[run.space.continuous]
    totals["least sizes"], totals["largest sizes"] = optimum.bound_multipliers[:, sizes].sum(axis=1)
    prices = {name: 0.01 * abs(point.objective) * float(total) for name, total in totals.items() if total > 1e-6}
    return dict(sorted(prices.items(), key=lambda item: -item[1]))


def diagnose(run: Run, problem: Problem, x: Floats) -> None:
    """Find how near each broken limit can come on its own; then meet the others with those eased that far.

    `problem` is the run's, or its relaxation.
    """
    assert isinstance(problem, Approximable)
    if not problem.space.continuous.any() or (probe := run.probe(x, problem)) is None:
        return
    kinds = problem.row_kinds(probe)
    eased, start = np.zeros(len(probe.rows)), probe.x
    for limit in np.unique(kinds.limit[probe.rows > 0]):
        others = np.where(kinds.limit == limit, 0.0, np.inf)
        found = [descend(Analytic(run, problem, x, others), 1e-7, 60) for x in (probe.x, problem.space.upper)]
        excess = min((each.violation for each in found if each), default=0.0)
        if excess > 1e-6:
            run.conclusions.alone[kinds.names[limit]] = float(np.exp(excess)) if problem is run.problem else np.nan
            eased[kinds.limit == limit] = excess + 1e-4
            start = min((each for each in found if each), key=lambda each: each.violation).point.x
            probes = [each.point.probe for each in found if each and each.point.probe]
            run.conclusions.proven |= run.best.violation > 0 and any(map(problem.rules_out, probes))
    if run.conclusions.alone and problem is run.problem:
        descend(Analytic(run, problem, start, eased), iterations=60)
