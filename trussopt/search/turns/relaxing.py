"""Stages in continuous variables: the problem's own, or those of its relaxation."""

from trussopt.search.dual import search_by_dual
from trussopt.search.restarts import SHAPES, SLOW_STEP
from trussopt.search.turns.shared import Turn, Workspace

DEAR = 2.5e9  # the effort of a descent that is not repeated on a mere suspicion


class Relax(Turn):
    name = "continuous relaxation"

    def take(self) -> None:
        work, run, restarts = self.work, self.run, self.work.restarts
        assert restarts.problem.start is not None
        if work.piecemeal:  # rounding would only repeat these steps
            assert run.problem.start is not None
            with run.staged("dual method"):
                before = run.effort
                search_by_dual(run, run.problem, run.problem.start)
                work.descent = run.effort - before
            return
        name, before = (
            self.name if work.stocked else "gradient descent" if restarts.dense else "dual method",
            run.effort,
        )
        with run.staged(name, run.remaining / (1 + work.stocked)):
            restarts.descend(restarts.problem.start)
        work.descent = run.effort - before


class Restart(Turn):
    name = "restarts"

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        self.fading = 0.9 if work.restarts.dense else 0.3

    def ready(self) -> bool:
        return not self.work.restarts.enough

    def prospect(self) -> float:
        work = self.work
        doubtful = (
            work.multimodal or work.broken or (len(work.restarts.optima) > 1 and (work.restarts.dense or work.shaped))
        )
        if doubtful or (work.restarts.dense and not work.stocked):
            return 3e-3
        return 1e-3 if work.shaped else 2e-4

    def guess(self) -> float:
        return self.work.descent

    def take(self) -> None:
        self.work.restarts.descend(self.work.restarts.next_start())

    def owed(self) -> None:
        """A few starts are made whatever they cost, where the first is known to matter."""
        work, run = self.work, self.run
        count = (
            len(SHAPES) // (1 + (work.descent > 5 * DEAR))
            if work.shaped
            else 3 * (work.multimodal and work.descent < DEAR)
        )
        with run.staged(self.name, run.remaining / (1 + work.stocked)):
            for _ in range(count):
                self.take()


class Revive(Turn):
    """Optima that differ little in the relaxation can differ several times as much in stock sizes."""

    name, fading = "reviving", 0.85

    def ready(self) -> bool:
        return not self.work.broken

    def prospect(self) -> float:
        restarts = self.work.restarts
        applies = self.work.shaped and not restarts.dense and restarts.step < SLOW_STEP
        return 4e-3 * (applies and self.work.problem.logarithmic[restarts.problem.space.continuous].any())

    def guess(self) -> float:
        return self.work.descent / 2

    def take(self) -> None:
        work = self.work
        found = work.restarts.revive(work.problem.relaxing(self.run.best.x))
        if work.stocked and found and (probe := found.point.probe):
            work.descend(probe, 5, work.problem.nearest(probe.x))


class Polish(Turn):
    """SQP, after the dual method."""

    name = "polish"

    def ready(self) -> bool:
        return any(optimum.multipliers is None for optimum in self.work.restarts.optima[:1])

    def prospect(self) -> float:
        return 3e-3 * (not self.work.stocked and self.work.restarts.step < SLOW_STEP)

    def guess(self) -> float:
        return 15 * self.work.restarts.step

    def take(self) -> None:
        self.work.restarts.polish()
