"""Proving that no design is much better than the best, by branch and bound over boxes of sizes.

Boxes are examined in rounds, whose make-up depends on nothing but the rounds before. So workers and checkpoints
change no result.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from designs.cuts import MOST_LEVELS, Provable, Relaxation
from designs.problem import Problem
from fea.arrays import Floats
from trussopt.search.boxes import Examined, examine, whole
from trussopt.search.checkpoint import Replaying
from trussopt.search.frontier import Frontier
from trussopt.search.journal import Journal, key
from trussopt.search.landscapes import Analytic
from trussopt.search.run import Run
from trussopt.search.sqp import descend
from trussopt.search.workers import Sharing, packed, unpacked

STAGE = "proof"
NO_TRUSS = "a proof needs a truss that has no tolerances and keeps all its members"
ONLY_AUTO = "a proof is made only by the method auto"
USUAL_GAP, LEAST_GAP = 1e-3, 1e-6  # where any size is continuous
TIE = 1e-10  # objectives that differ by less are the same
LEAST_EFFORT, MOST_EFFORT = 6e8, 3e9  # unless a gap is asked for
CALLS = 4e6  # what a batch of boxes or one analysis costs, however small
BATCH, MOST_BATCHES = 6e7, 16  # the arithmetic of a batch, and the batches of a round
SAVE_AFTER = 10.0  # seconds, and then at each doubling of that
REVISION = "1"  # of the saved state, and of the cuts


def obstacle(problem: Problem) -> str | None:
    """Why the problem cannot be proved, in words."""
    return problem.obstacle() if isinstance(problem, Provable) else NO_TRUSS


def wanted_gap(run: Run) -> float:
    least, usual = (LEAST_GAP, USUAL_GAP) if _is_endless(run) else (0.0, 0.0)
    return usual if run.gap is None else max(run.gap, least)


def _is_endless(run: Run) -> bool:
    return bool((run.space.continuous | (run.space.counts > MOST_LEVELS)).any())


def prove(run: Run, effort: float) -> int:
    """Raise `run.conclusions` as far as `run.gap` asks; or else for about `effort`. Returns the boxes examined.

    Only the designs that are analysed on the way count as evaluations, and a better one becomes the run's best.
    """
    problem = run.problem
    if run.conclusions.proven or not run.incumbents or not isinstance(problem, Provable) or problem.obstacle():
        return 0
    if (
        not run.best.violation
        and run.conclusions.bound > run.best.objective * (1 - wanted_gap(run))
        and _is_endless(run)
    ):
        return 0
    effort = float(np.clip(effort, LEAST_EFFORT, MOST_EFFORT))
    if run.gap is None and 20 * len(run.space) * problem.box_work() > effort:
        return 0
    if (relaxation := problem.relaxation(run.best.x)) is None:
        return 0
    with run.staged(STAGE):
        return _Proof(run, relaxation, effort).close()


@dataclass
class _State:
    """All that a checkpoint holds."""

    frontier: Frontier
    rounds: int = 0
    boxes: int = 0
    spent: float = 0.0
    next_try: int = 0  # the round from which a promising point is followed up
    misses: int = 0
    evaluations: int = 0
    found: list[Floats] = field(default_factory=list)  # the better designs, each after its count of evaluations

    def packed(self) -> list[Floats]:
        counts = self.rounds, self.boxes, self.spent, self.next_try, self.misses, self.evaluations
        tables = [np.array(self.found), self.frontier.whole, self.frontier.lean]
        return [np.array([*counts, self.frontier.abandoned, *(each.size for each in tables)]), *tables]

    def restored(self, saved: Floats, n: int) -> "_State":
        rounds, boxes, spent, next_try, misses, evaluations, abandoned = saved[:7].tolist()
        found, full, lean, _ = np.split(saved[10:], np.cumsum(saved[7:10]).astype(np.intp))
        like = self.frontier
        frontier = Frontier(full.reshape(-1, like.whole.shape[1]), lean.reshape(-1, like.lean.shape[1]), abandoned)
        counts = int(next_try), int(misses), int(evaluations)
        return _State(frontier, int(rounds), int(boxes), spent, *counts, list(found.reshape(-1, 1 + n)))


class _Proof:
    def __init__(self, run: Run, relaxation: Relaxation, effort: float) -> None:
        self.run, self.relaxation, self.effort = run, relaxation, effort
        self.finite, self.wanted = not _is_endless(run), wanted_gap(run)
        evaluator = run.evaluator.inner if isinstance(run.evaluator, Replaying) else run.evaluator
        self.pool, self.sent = evaluator.pool if isinstance(evaluator, Sharing) else None, b""
        self.batch = int(np.clip(BATCH / relaxation.work, 2, 256))
        self.earlier = len(run.incumbents)
        self.blind = False  # whether a design has passed the cuts, and failed a limit that they do not know

    @property
    def best(self) -> float:
        return self.run.best.objective if self.run.best.violation == 0 else np.inf

    @property
    def analysis(self) -> float:
        """The effort of judging one design."""
        return 10 * (self.run.problem.cost_near(self.run.best.constraints) or 0)

    @property
    def cutoff(self) -> float:
        """Stock sizes are searched to the end, which costs little more than any small gap."""
        return self.best * (1 - (TIE if self.finite else 0.999 * self.wanted))

    def close(self) -> int:
        run, n = self.run, len(self.run.space)
        root = whole(self.relaxation, self.relaxation.sizes(run.best.x))
        state = _State(Frontier(root, root[:0, : 1 + 3 * n]), evaluations=run.evaluations)
        journal = run.evaluator.journal if isinstance(run.evaluator, Replaying) and run.gap is not None else None
        settings = np.array([self.wanted, self.effort, run.evaluations, run.budget or 0])
        name = key(STAGE, REVISION, run.problem.identity + run.problem.revision, run.best.x, settings)
        state = self._resumed(state, journal, name)
        began, due, saved = monotonic(), SAVE_AFTER, state.rounds
        try:
            while self._goes_on(state):
                if run.observer:
                    run.observer(run)
                run.check_time()
                state = self._round(state)
                if journal and monotonic() - began > due:
                    journal.put(name, *state.packed())
                    due, saved = 2 * (monotonic() - began), state.rounds
        finally:
            if journal and state.rounds > saved:
                journal.put(name, *state.packed())
        return state.boxes

    def _resumed(self, state: _State, journal: Journal | None, name: bytes) -> _State:
        run = self.run
        if journal is None or (saved := journal.get(name)) is None:
            return state
        state = state.restored(saved, len(run.space))
        for each in state.found:
            run.count(int(each[0]) - 1 - run.evaluations, 0)
            run.probe(each[1:])
        if state.evaluations > run.evaluations:
            run.count(state.evaluations - run.evaluations, 0)
        return state

    def _goes_on(self, state: _State) -> bool:
        """Publishes the bound."""
        conclusions, cutoff, frontier = self.run.conclusions, self.cutoff, state.frontier
        bounds = frontier.bounds
        bounds = bounds[bounds < cutoff]
        least = min(bounds.min(initial=cutoff), frontier.abandoned)
        conclusions.bound = max(conclusions.bound, self.relaxation.floor, least)
        if (least if self.finite else conclusions.bound) >= cutoff:
            conclusions.proven = bool(least >= cutoff and (self.finite or cutoff == np.inf))
            return False
        if not len(bounds) or (len(frontier.lean) and least == frontier.abandoned):
            return False
        if self.run.gap is not None and conclusions.bound < self.best * (1 - 0.999 * self.wanted):
            return True
        # Every open box must be examined again, and the more often the further it is from the cutoff.
        needed = (2 + 30 * (1 - bounds / cutoff)).sum() * self.relaxation.work
        if self.blind and self.run.gap is None:
            needed += len(bounds) * self.analysis
        return bool(state.spent + needed < self.effort)

    def _round(self, state: _State) -> _State:
        """The state that it is given stays true, wherever this is interrupted."""
        run, cutoff, before = self.run, self.cutoff, self.run.evaluations
        count = self.batch * int(np.clip(len(state.frontier) // (4 * self.batch), 1, MOST_BATCHES))
        taken, rest = state.frontier.split(count, cutoff)
        results = list(self._examined([taken[i : i + self.batch] for i in range(0, len(taken), self.batch)], cutoff))
        spent = state.spent + len(taken) * self.relaxation.work + len(results) * CALLS
        doubtful = self._judge(np.vstack([each.leaves for each in results]))
        next_try, misses, lead = state.next_try, state.misses, min(results, key=lambda each: each.promise)
        if state.rounds >= next_try and lead.promise < min(self.cutoff, self.best * (1 - 1e-5)):
            misses = 0 if self._follow(lead.promising) else misses + 1
            next_try = state.rounds + 3**misses
        spent += (run.evaluations - before) * (CALLS + self.analysis)
        frontier = rest.joined([each.parts for each in results], min(doubtful, *(each.stuck for each in results)))
        found = [np.r_[each.evaluations, each.x] for each in run.incumbents[self.earlier :]]
        counts = state.rounds + 1, state.boxes + len(taken)
        return _State(frontier, *counts, spent, next_try, misses, run.evaluations, found)

    def _examined(self, tables: list[Floats], cutoff: float) -> Iterator[Examined]:
        if self.pool and len(tables) > 1:
            self.sent = self.sent or packed(self.relaxation)
            tasks = [self.pool.executor.submit(_examine_sent, self.sent, table, cutoff) for table in tables]
            results = (task.result() for task in tasks)
        else:
            results = (examine(self.relaxation, table, cutoff) for table in tables)
        for each in results:
            self.run.check_time()
            yield each

    def _judge(self, leaves: Floats) -> float:
        """Analyse the designs that no cut excludes. Returns the least objective of any that fails only by rounding."""
        run, objectives, doubtful = self.run, self.relaxation.fixed + leaves @ self.relaxation.cost, np.inf
        order = np.argsort(objectives, kind="stable")
        X, objectives = run.space.snap(self.relaxation.designs(leaves[order])), objectives[order]
        if len(X) > 20:  # a population is far quicker, and is trusted where a design plainly fails
            worst = run.evaluate(X)[1].max(axis=1, initial=0.0)
            near = (worst < 1e-6) | ~np.isfinite(worst)
            X, objectives = X[near], objectives[near]
        for x, objective in zip(X, objectives.tolist(), strict=True):
            if objective < self.cutoff and (probe := run.probe(x)) and run.rank(probe)[0] > 0:
                doubtful = min(doubtful, objective) if probe.constraints.max() < 1.01e-9 else doubtful
                self.blind |= bool(probe.constraints.max() > 1e-3)
        return doubtful

    def _follow(self, sizes: Floats) -> bool:
        """Whether the point led to a better design."""
        run, before = self.run, self.best
        x = run.space.snap(np.clip(self.relaxation.designs(sizes[None])[0], run.space.lower, run.space.upper))
        if run.space.continuous.any():
            descend(Analytic(run, run.problem, x), iterations=40)
        elif self.relaxation.fixed + self.relaxation.sizes(x) @ self.relaxation.cost < self.cutoff:
            run.probe(x)
        return self.best < before * (1 - 1e-6)


def _examine_sent(relaxation: bytes, table: Floats, cutoff: float) -> Examined:
    return examine(unpacked(relaxation), table, cutoff)
