"""How a problem that knows its own structure can lead the search."""

from collections.abc import Callable, Generator
from typing import Protocol, runtime_checkable

import numpy as np

from designs.space import Space
from fea.arrays import Floats

Scored = tuple[Floats, Floats]  # objectives and violations
# Yields designs and is sent their scores. Returns why no others are worth trying, or None to leave that to a search.
Proposals = Generator[Floats, Scored, str | None]

FINEST = 2.0**46  # places along a continuous range
BATCH = 1000  # designs; fewer take about as long
NEAR = 1e-10  # the share of the objective that is not worth looking for
FEWEST = 5  # points on a line


@runtime_checkable
class Proposing(Protocol):
    def proposals(self, budget: float) -> Proposals: ...


class Ladder:
    """A variable's values by their places. A continuous range gets so many that it makes no difference."""

    def __init__(self, space: Space, column: int) -> None:
        self.variable, self.continuous = space.variables[column], bool(space.continuous[column])
        self.last = FINEST if self.continuous else space.counts[column] - 1

    def at(self, places: Floats) -> Floats:
        if not self.continuous:
            return self.variable.at(places)
        lower, upper = self.variable.lower, self.variable.upper
        return np.minimum(lower + places / FINEST * (upper - lower), upper)

    def at_least(self, values: Floats) -> Floats:
        """The least allowed values that reach these but for rounding, or else the last."""
        if self.continuous:
            return np.clip(values, self.variable.lower, self.variable.upper)
        places = self.variable.index(values)
        return self.at(np.minimum(places + (self.at(places) < values * (1 - 2e-13)), self.last))


def along_lines(
    space: Space,
    bases: Floats,
    column: int,
    budget: float,
    complete: Callable[[Floats], Floats] | None = None,
    near: float = NEAR,
) -> Generator[Floats, Scored, Floats]:
    """The best design that differs from one of the `bases` in this `column`, and in what `complete` makes follow.

    Along each line the violation, and then the objective, must have one dip. Grids close in on it. A line is dropped
    once the values about its best point show that, if convex, it cannot fall as low as another has.
    """
    ladder, best = Ladder(space, column), (np.inf, np.inf, bases[0])
    first, last = np.zeros(len(bases)), np.full(len(bases), ladder.last)
    while len(bases):
        points = int(min(np.clip(min(BATCH, budget / 16) // len(bases), FEWEST, 257), max((last - first).max() + 1, 3)))
        places = np.rint(np.linspace(first, last, points, axis=1))
        X = np.repeat(bases, points, axis=0)
        X[:, column] = ladder.at(places.ravel())
        X = complete(X) if complete else X
        order = np.random.default_rng(0).permutation(len(X))  # in a line's order, most would be a new best to record
        f, v = np.empty((2, len(bases), points))
        f.flat[order], v.flat[order] = yield X[order]
        each, i = np.arange(len(bases)), np.where(v == v.min(axis=1, keepdims=True), f, np.inf).argmin(axis=1)
        line = np.lexsort((f[each, i], v[each, i]))[0]
        if (rank := (v[line, i[line]], f[line, i[line]])) < best[:2]:
            best = *rank, X[line * points + i[line]]
        about = each[:, None], np.clip(i, 1, points - 2)[:, None] + np.arange(-1, 2)
        with np.errstate(invalid="ignore"):
            least_f, least_v = (2 * each[about].min(axis=1) - each[about].max(axis=1) for each in (f, v))
        least_v = np.maximum(least_v, 0.0)
        hopeful = (least_v < best[0]) | ((least_v == best[0]) & (least_f < best[1] - near * abs(best[1])))
        kept = np.flatnonzero(hopeful & (last - first >= points))
        first, last = places[kept, np.maximum(i[kept] - 1, 0)], places[kept, np.minimum(i[kept] + 1, points - 1)]
        bases = bases[kept]
    return best[2]


def through_stock(space: Space, column: int, budget: float, near: float = NEAR) -> Proposals:
    """A line along this `column` for every combination of the other variables, if there are few enough."""
    others = [j for j in range(len(space)) if j != column]
    if not 0 < FEWEST * np.prod(space.counts[others]) <= min(budget / 3, 100 * BATCH):
        return None
    values = [space.variables[j].at(np.arange(space.counts[j])) for j in others]
    bases = np.zeros((int(np.prod(space.counts[others])), len(space)))
    bases[:, others] = np.stack(np.meshgrid(*values), axis=-1).reshape(len(bases), -1)
    yield from along_lines(space, bases, column, budget, near=near)
    return "every stock size was tried"
