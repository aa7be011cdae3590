"""Searching sizes that come in steps. Rounding one size up makes the others' limits jagged, so each design is tried."""

from collections.abc import Callable, Sequence

import numpy as np

from designs.proposals import Ladder, Proposals, through_stock
from designs.space import Space
from fea.arrays import Floats

MOST = 300_000  # designs in a whole grid
SAMPLED = 20_000  # in one that cannot be whole


def grid(space: Space, columns: Sequence[int], most: float) -> Floats | None:
    """Every combination of these variables' values, with the others at their least; or None if there are too many."""
    if not 0 < np.prod(space.counts[list(columns)]) <= min(most, MOST):
        return None
    return _crossed(space, {j: space.variables[j].at(np.arange(space.counts[j])) for j in columns})


def _crossed(space: Space, values: dict[int, Floats]) -> Floats:
    mesh = np.stack(np.meshgrid(*values.values()), axis=-1).reshape(-1, len(values))
    X = np.tile(space.lower, (len(mesh), 1))
    X[:, list(values)] = mesh
    return X[np.random.default_rng(0).permutation(len(X))]  # in order, most would be a new best to record


def through_steps(
    space: Space, stock: int, column: int, budget: float, complete: Callable[[Floats], Floats] = lambda X: X
) -> Proposals:
    """Each value of `column` on each `stock` size, with what `complete` makes follow."""
    X = grid(space, (stock, column), budget / 2)
    if X is not None and (yield complete(X))[1].min() == 0:
        return "every stock size and step was tried"
    reason = yield from through_stock(space, column, budget / 2)
    if X is not None or not reason:
        return reason
    ladder, sizes = Ladder(space, column), space.variables[stock].at(np.arange(space.counts[stock]))
    places = np.unique(np.rint(np.linspace(0, ladder.last, max(int(min(SAMPLED, budget / 4)) // len(sizes), 2))))
    yield complete(_crossed(space, {stock: sizes, column: ladder.at(places)}))
    return "every stock size was tried, though not every step"
