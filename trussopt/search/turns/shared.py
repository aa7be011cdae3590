"""What the stages have in common."""

from typing import ClassVar

import numpy as np

from designs.protocols import Approximable, Probe, Resizable
from fea.arrays import Bools, Floats
from trussopt.search.dual import search_by_dual
from trussopt.search.restarts import Restarts
from trussopt.search.run import Run
from trussopt.search.sqp import Descent
from trussopt.search.stages import Stage
from trussopt.search.stock import StockSearch

TABLED = 60  # stock sizes in one tabu search
MOST_ANNEALED = 500
HEAT = 0.05


class Workspace:
    """A run, and what its stages have found besides the best design."""

    def __init__(self, run: Run) -> None:
        problem = run.problem
        assert isinstance(problem, Approximable)
        assert isinstance(problem, Resizable)
        self.run, self.problem, self.stock = run, problem, StockSearch(run)
        self.stocked, self.multimodal = bool((run.space.counts > 1).any()), problem.multimodal
        self.restarts = Restarts(run, problem.relaxed() if self.stocked else run.problem)
        self.shaped = bool(self.restarts.shapes.any())
        self.unguided = len(self.restarts.problem.constraint_names) < len(run.problem.constraint_names)
        self.sizes = int(self.stock.stocked.sum())
        self.loose = ~self.stock.stocked & (run.space.counts != 1)
        self.whole = self.sizes <= TABLED
        self.annealed = not self.whole and problem.resizable
        self.part = min(
            MOST_ANNEALED, 2e8 / run.probe_effort() ** 0.85
        )  # the sizes annealed at once, for memory's sake
        self.piecemeal = self.annealed and self.part < self.sizes and not self.shaped
        self.first: Probe | None = None
        self.rounded: list[Descent] = []
        self.descent = self.rounding = 0.0  # the effort that the first of each took
        self._latest: Probe | None = None

    @property
    def broken(self) -> bool:
        return self.run.best.violation > 0

    @property
    def rugged(self) -> bool:
        """Whether there are likely to be several local optima."""
        return self.shaped or self.multimodal or self.unguided or self.broken or len(self.restarts.optima) > 1

    def best(self) -> Probe | None:
        if self._latest is None or not np.array_equal(self._latest.x, self.run.best.x):
            self._latest = self.run.probe(self.run.best.x)
        return self._latest

    def some(self, count: float) -> Bools:
        """Of the stocked variables, at random."""
        places = self.run.rng.permutation(np.flatnonzero(self.stock.stocked))[: int(np.ceil(count))]
        return np.isin(np.arange(len(self.run.space)), places)

    def freed(self, free: Bools) -> Floats:
        """The best design, with these variables relaxed."""
        return np.where(free, self.problem.relaxing(self.run.best.x), self.run.best.x)

    def descend(self, probe: Probe, patience: int, nearest: Floats | None = None) -> None:
        """Among stock sizes, from a probe. A relaxed one comes with the `nearest` design."""
        if not self.annealed:
            self.stock.descend(probe, patience)
            return
        run = self.run
        if self.part >= self.sizes and not self.broken:
            self.stock.settle(probe, self.stock.stocked | self.loose, HEAT, hot=2)
            if run.best.objective < probe.pieces.max() + 0.2 * abs(probe.pieces.max()):
                return
        last = search_by_dual(
            run, run.problem, probe.x if nearest is None else nearest, 0.4, 20 if self.part >= self.sizes else 60
        )
        if last and self.part >= self.sizes:
            self.stock.settle(last, self.stock.stocked | self.loose, HEAT, hot=2)


class Turn:
    name: ClassVar[str]
    fading = 0.0
    renewed: ClassVar[bool] = False

    def __init__(self, work: Workspace) -> None:
        self.work, self.run, self.stock = work, work.run, work.stock

    def ready(self) -> bool:
        """Whether it has what it needs."""
        return True

    def prospect(self) -> float:
        """The share of the objective that a first turn is expected to gain; zero where it does not apply."""
        raise NotImplementedError

    def guess(self) -> float:
        """The effort of a first turn. Each turn corrects it."""
        return max(self.work.descent / 3, self.work.rounding / 2) + 5e7

    def take(self) -> None:
        raise NotImplementedError

    def stage(self) -> Stage:
        cost = self.guess()

        def metered() -> None:
            nonlocal cost
            before = self.run.effort
            self.take()
            cost = max((cost + self.run.effort - before) / 2, 1e7)

        return Stage(
            self.name, metered, lambda: cost if self.ready() else np.inf, self.prospect(), self.fading, self.renewed
        )
