"""The one run loop: budget, best design so far, history and progress, for every optimiser."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from designs.problem import Problem, take_finished
from designs.protocols import Differentiable, Probe
from fea.arrays import Floats, Ints
from trussopt.search.evaluator import Evaluator, split

T = TypeVar("T")
PROBING = 1e6  # the effort of a probe, however small
BY_FUNCTION = "a StopIteration from one of the problem's functions"


class Scores(NamedTuple):
    objectives: Floats  # to be minimised
    violations: Floats  # the sum of the amounts by which constraints are broken; zero if feasible


# An optimiser yields designs, is sent their scores, and in the end returns why it stopped.
Search = Generator[Floats, Scores, str]


class OutOfBudget(Exception):
    """Unwinds a search when no evaluation is left."""


class Stopped(KeyboardInterrupt):
    """Ends a search as Ctrl-C does. Its text says what asked for that."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A design that was the best so far. Feasible designs rank first, then those that violate least."""

    x: Floats
    objective: float
    violation: float
    constraints: Floats
    evaluations: int
    stage: str

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


@dataclass
class Conclusions:
    """What a search learned besides its best design."""

    proven: bool = False  # the best design is optimal; or, if it is infeasible, so are all
    bound: float = -np.inf
    prices: dict[str, float] = field(default_factory=dict)
    # A limit's least utilisation with the others dropped; NaN where it is a stand-in's, and known only to be over one.
    alone: dict[str, float] = field(default_factory=dict)


class Run:
    def __init__(
        self,
        problem: Problem,
        seed: int,
        budget: int | None = None,
        observer: Callable[["Run"], None] | None = None,
        *,
        start: Floats | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
    ) -> None:
        """`start` is a design that the user gave. One evaluation of the budget is kept for any final check."""
        self.problem, self.space, self.rng = problem, problem.space, np.random.default_rng(seed)
        self.seed, self.gap = seed, gap
        self.budget, self.observer, self.evaluator = budget, observer, Evaluator()
        self.evaluations = self.gradients = self.failures = 0
        self.effort = 0.0  # estimated arithmetic, about 1e9 to the second; never the clock, so that a seed repeats
        self.incumbents: list[Incumbent] = []
        self.stage = ""
        self.spent: dict[str, int] = {}  # evaluations by stage
        self.conclusions = Conclusions()
        self.start, self.time_limit, self._began = start, time_limit, time.monotonic()
        self.warnings: list[str] = []
        self.typical = np.zeros(0)  # the median sizes of (f, *G) in the first batch of the user's functions
        self.extents = np.zeros(0)  # the largest size that each of the problem's unscaled constraints has had
        self._probing, self._aside = PROBING, False
        self._ceiling = np.inf if budget is None else max(budget - (not problem.repeatable), 1)

    @property
    def best(self) -> Incumbent:
        return self.incumbents[-1]

    def switch(self, problem: Problem) -> None:
        """Go on with another problem in the same variables. The counts carry over, but not the best design."""
        self.problem, self.incumbents, self.conclusions, self.typical = problem, [], Conclusions(), np.zeros(0)

    @property
    def remaining(self) -> float:
        return self._ceiling - self.evaluations

    @property
    def seconds_left(self) -> float:
        return np.inf if self.time_limit is None else max(self._began + self.time_limit - time.monotonic(), 0.0)

    def check_time(self) -> None:
        """Stop if the time is up, once there is a design to report."""
        if self.incumbents and not self.seconds_left:
            raise Stopped(f"the time limit of {self.time_limit:g} s")

    def try_start(self) -> None:
        """Evaluate the user's design exactly as it was given, so that no result is worse."""
        if self.start is not None:
            with self.staged("start"):
                self.probe(self.start) if isinstance(self.problem, Differentiable) else self.score(self.start[None])

    @contextmanager
    def staged(self, name: str, allowance: float = np.inf) -> Iterator[None]:
        """Name a stage. It ends quietly once it has used its `allowance` of evaluations."""
        outer, self.stage = self._ceiling, self.stage if self._aside else name
        self._ceiling = min(outer, self.evaluations + np.ceil(allowance))
        try:
            yield
        except OutOfBudget:
            if self.evaluations >= outer:
                raise
        finally:
            self._ceiling = outer

    @contextmanager
    def aside(self, problem: Problem) -> Iterator[None]:
        """Search another problem for a while. Only the counts are kept, all in the present stage."""
        kept, observer = (self.problem, self.incumbents, self.conclusions), self.observer
        inner = (problem, list[Incumbent](), Conclusions())

        def observe(_: Run) -> None:
            self.problem, self.incumbents, self.conclusions = kept
            if observer:
                observer(self)
            self.problem, self.incumbents, self.conclusions = inner

        (self.problem, self.incumbents, self.conclusions), self.observer = inner, observe
        self._aside = True
        try:
            yield
        finally:
            (self.problem, self.incumbents, self.conclusions), self.observer = kept, observer
            self._aside = False

    def drive(self, search: Generator[Floats, Scores, T]) -> T:
        try:
            X = next(search)
            while True:
                X = search.send(self.score(X))
        except StopIteration as stop:
            return stop.value

    def score(self, X: Floats) -> Scores:
        f, _, v = self.evaluate(X, detailed=False)
        return Scores(f, v)

    def evaluate(self, X: Floats, detailed: bool = True) -> tuple[Floats, Floats, Floats]:
        """Objectives, constraints and violations. A batch that passes the budget is evaluated up to it."""
        affordable = self._affordable(X)
        if self.time_limit is None or self.problem.vectorized:
            f, G, v = self._evaluate(affordable, detailed)
        else:  # a batch of costly designs could run far past the limit
            width = self.evaluator.width
            parts = [self._evaluate(affordable[i : i + width], detailed) for i in range(0, len(affordable), width)]
            f, G, v = split(self.problem, self.problem.stacked([np.column_stack(part[:2]) for part in parts]))
        if len(affordable) < len(X):
            raise OutOfBudget
        return f, G, v

    def _evaluate(self, X: Floats, detailed: bool) -> tuple[Floats, Floats, Floats]:
        try:
            f, G, v = self.evaluator.evaluate(self.problem, X, detailed or bool(self.problem.unscaled))
        except BaseException as error:
            if len(table := self.problem.stacked([take_finished(error)])):
                self._record(X[: len(table)], *split(self.problem, table))
            if isinstance(error, StopIteration):
                raise Stopped(BY_FUNCTION) from error
            raise
        self.effort += 3e5 + len(X) * (2e3 + 0.2 * (self.problem.cost or 0.0))
        self._record(X, f, G, v)
        self._pause()
        return f, G, v

    def _affordable(self, X: Floats) -> Floats:
        if self.remaining <= 0:
            raise OutOfBudget
        return X[: int(min(len(X), self.remaining))]

    def probe(self, x: Floats, problem: Problem | None = None) -> Probe | None:
        """Analyse one design in detail. One of another `problem` is counted, but cannot become the best."""
        self._affordable(x[None])
        probe = self.evaluator.probe(problem or self.problem, x)
        self._probing = self.probe_effort(problem, probe)
        self.effort += self._probing
        if problem not in (None, self.problem):
            self.count(1, probe is None)
        else:
            f = np.array([probe.pieces.max() if probe else np.inf])
            G = probe.constraints[None] if probe else np.full((1, len(self.problem.constraint_names)), np.inf)
            self._record(x[None], f, G, self.problem.violations(f, G))
        self._pause()
        return probe

    def slopes(self, probe: Probe, pieces: Ints, rows: Ints) -> Floats:
        self.differentiate(min(len(pieces) + len(rows), 3 * len(probe.x)))
        return np.ascontiguousarray(probe.slopes(pieces, rows))

    def probe_effort(self, problem: Problem | None = None, probe: Probe | None = None) -> float:
        problem = problem or self.problem
        # Larger matrices are worked on faster.
        return PROBING + 660 * ((problem.cost_near(probe.constraints) if probe else problem.cost) or 0.0) ** 0.58

    def differentiate(self, solves: float) -> None:
        """Count a gradient at the latest probe, which takes this many further solutions."""
        self.gradients += 1
        self.effort += 0.5 * self._probing + 0.02 * min(solves, 100) * (self._probing - PROBING)

    def rank(self, probe: Probe | None) -> tuple[float, float]:
        if probe is None:
            return np.inf, np.inf
        f = probe.pieces.max(keepdims=True)
        return float(self.problem.violations(f, probe.constraints[None])[0]), float(f[0])

    def _record(self, X: Floats, f: Floats, G: Floats, v: Floats) -> None:
        """Count these designs, in order, and keep each that beats all before it."""
        best = self.best.rank if self.incumbents else None
        if best and self.start is not None and len(self.incumbents) == 1 and self.problem.repeatable:
            # The kernel rounds otherwise than the verdict, and by that alone must not displace the user's design.
            best = best[0], best[1] * (1 - 1e-13 * np.sign(best[1]))
        better = np.arange(len(f)) if best is None else np.flatnonzero((v < best[0]) | ((v == best[0]) & (f < best[1])))
        for i in better.tolist():
            if best is None or (v[i], f[i]) < best:
                count = self.evaluations + i + 1
                self.incumbents.append(Incumbent(X[i].copy(), float(f[i]), float(v[i]), G[i].copy(), count, self.stage))
                best = self.best.rank
        if not self.problem.repeatable and not len(self.typical) and np.count_nonzero(f < np.inf) > 4:
            self.typical = np.median(np.abs(np.column_stack([f, G])[f < np.inf]), axis=0)
        if self.problem.unscaled and (f < np.inf).any():
            sizes = np.abs(G[f < np.inf][:, self.problem.unscaled]).max(axis=0)
            self.extents = np.maximum(self.extents, sizes) if len(self.extents) else sizes
        self.count(len(f), int(np.count_nonzero(f == np.inf)))

    def count(self, evaluations: int, failures: int) -> None:
        self.evaluations += evaluations
        self.failures += failures
        self.spent[self.stage] = self.spent.get(self.stage, 0) + evaluations

    def _pause(self) -> None:
        if self.observer:
            self.observer(self)
        self.check_time()
