"""`auto` for a problem that offers gradients and approximations: relax, round, improve, diversify, prove.

The first two always run. The others then share the effort by what they gain, for as long as any is likely to.
"""

import numpy as np

from designs.protocols import Approximable
from fea.arrays import Floats
from trussopt.search.findings import diagnose, prices
from trussopt.search.proof import prove
from trussopt.search.restarts import SLOW_STEP
from trussopt.search.run import Run
from trussopt.search.stages import Rank, gain, share
from trussopt.search.stock import solve_exactly
from trussopt.search.turns.evolving import Evolve
from trussopt.search.turns.relaxing import Polish, Relax, Restart, Revive
from trussopt.search.turns.shapes import Branch, Dive, OtherShape, Reshape
from trussopt.search.turns.shared import Workspace
from trussopt.search.turns.sizes import Anneal, FromAbove, FromStart, Improve, Round, Shake

# Efforts are in estimated arithmetic, as `Run.effort` is.
WORTH = 1e-3  # the least hope of gain for which the effort so far, or LEAST_EFFORT, is spent again
LEAST_EFFORT = 3e8
PATIENCE = 1.2e9  # spent without gain, beyond a share of what came before
LONG = 2e10  # beyond which small gains are followed for no more than four times the effort of the first answer

CONTINUOUS = Restart, Revive, Polish, Evolve
STOCKED = (
    Restart,
    Revive,
    Round,
    Improve,
    Anneal,
    FromStart,
    FromAbove,
    Shake,
    Branch,
    Dive,
    Reshape,
    OtherShape,
    Evolve,
)


def search_with_gradients(run: Run) -> str:
    work, began = Workspace(run), run.effort
    if (run.space.counts == 1).all():
        _start(work)
        return "there is only one possible design"
    if _start(work):
        return "solved exactly, as a mixed-integer linear program"
    try:
        _begin(work)
        proved = None
        if work.broken and work.multimodal:
            _diagnose(work)  # which may show that a frequency is out of reach
        _aim_at_limits(work)
        if work.stocked and run.gap is None and not work.broken:
            prove(run, 2 * PATIENCE)  # which, if it succeeds, spares the rest
            proved = run.best.rank
        if not run.conclusions.proven or (work.broken and work.descent < LEAST_EFFORT):  # to come nearer
            _improve(work, began, PATIENCE)
        if run.best.rank != proved:
            prove(run, run.effort - began)
    finally:
        if work.restarts.optima and not work.stocked:
            run.conclusions.prices = prices(run, work.restarts.optima[0])
    if work.broken and not (run.conclusions.proven and work.descent > LEAST_EFFORT):
        _diagnose(work)
    return _reason(work)


def search_from(run: Run, start: Floats | None) -> None:
    """A short search, for one of many related problems: from a neighbour's optimum, or from a few starts."""
    work = Workspace(run)
    restarts, x = work.restarts, run.problem.start if start is None else start
    assert x is not None
    first = run.probe(x) if work.stocked or not run.space.continuous.any() else None
    if first and work.stocked and start is not None:
        work.descend(first, 4)
    elif work.stocked or run.space.continuous.any():
        restarts.descend(work.problem.relaxing(x) if work.stocked else x)
        for _ in range(3 if restarts.dense and (start is None or work.broken) else 0):
            Restart(work).take()
        if work.stocked:
            Round(work).take()


def _start(work: Workspace) -> bool:
    """Returns whether the problem could be solved outright."""
    run = work.run
    assert isinstance(run.problem, Approximable)
    assert run.problem.start is not None
    if run.space.continuous.any() and not work.stocked:
        return False
    with run.staged("start"):
        work.first = run.probe(run.problem.start)
    if not work.stocked or (exact := run.problem.separate()) is None:
        return False
    with run.staged("exact selection"):
        run.gradients += 1
        outcome = solve_exactly(run, exact)
        run.conclusions.proven, run.conclusions.bound = outcome.proven, outcome.bound
    return outcome.proven and outcome.x is not None


def _begin(work: Workspace) -> None:
    Relax(work).take()
    if work.stocked and (work.whole or not work.shaped):  # or else rounding is dear, and waits for the best shape
        Round(work).take()
    Restart(work).owed()
    if work.stocked and work.shaped:
        Round(work).take()


def _improve(work: Workspace, began: float, patience: float) -> None:
    run = work.run
    mark: tuple[Rank, float] = run.best.rank, run.effort
    end = run.effort + max(4 * (run.effort - began), LONG)

    def price() -> float:
        nonlocal mark
        if gain(mark[0], run.best.rank) > (0.05 if work.broken else 1e-3 if work.annealed else 2e-4):
            mark = run.best.rank, run.effort
        several = work.shaped if work.stocked else len(work.restarts.optima) > 1
        # Sizes that are annealed a part at a time gain by ever smaller steps, so waiting longer finds no large one.
        again = 0.0 if work.piecemeal and not work.broken else 1.0 if work.shaped and work.annealed else 0.4
        allowed = patience * (1 + 1.5 * several + 2 * work.broken) + again * (mark[1] - began)
        return WORTH / max(run.effort - began, LEAST_EFFORT) if run.effort < min(mark[1] + allowed, end) else np.inf

    share(run, [kind(work).stage() for kind in (STOCKED if work.stocked else CONTINUOUS)], price)


def _aim_at_limits(work: Workspace) -> None:
    """Where nothing is feasible, do as well as can be by one limit under the others, and go on from there."""
    run = work.run
    for problem in work.problem.aimed_at_limits():
        if not work.broken or run.conclusions.proven:
            return
        with run.staged("aiming at a limit"):
            with run.aside(problem):
                inner, began = Workspace(run), run.effort
                with run.staged(run.stage, run.remaining / 2):
                    if not _start(inner):
                        _begin(inner)
                        _improve(inner, began, PATIENCE / 2)
                x = run.best.x
            probe = run.probe(x)
            if probe and not work.broken:
                work.descend(probe, 10) if work.stocked else work.restarts.descend(x)


def _diagnose(work: Workspace) -> None:
    if work.restarts.step < SLOW_STEP:
        with work.run.staged("diagnosis"):
            diagnose(work.run, work.restarts.problem, work.freed(np.full(len(work.run.space), work.stocked)))


def _reason(work: Workspace) -> str:
    if work.run.conclusions.proven:
        return "no design meets every limit" if work.broken else "no better design exists"
    if work.broken:
        return "no design that meets every limit was found"
    if work.stocked:
        return "converged: no stage is likely to find a better design"
    starts, count = work.restarts.starts, len(work.restarts.optima)
    return f"converged: {starts} start{'s' * (starts != 1)} led to {count} local optim{'um' if count == 1 else 'a'}"
