"""Tolerances on a part's dimensions, and on the quantities that it was given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from designs.components.grids import grid
from designs.components.limits import Assessment, Figure
from designs.components.requirements import ROOM, ROUNDING, Dimensions, PartProblem, Requirements
from designs.problem import mark_failures
from designs.proposals import Ladder, Proposals
from designs.tolerance.box import Box, Tolerance
from designs.tolerance.scenarios import Scenarios
from designs.tolerance.vertices import every_vertex, first_vertices
from designs.variables import Real, Variable
from fea.arrays import Floats, Ints
from fea.errors import InputError

BATCH = 100  # designs, each at every point
MOST_TOLERANCES = 8


class PartBox(Box):
    """A limit that a design meets by construction can still be broken by a deviation, so all are constraints here."""

    def __init__(
        self, requirements: Requirements, tolerances: Sequence[Tolerance], part: Dimensions | None = None
    ) -> None:
        """With a `part`, that is the only design."""
        self._varied = [tolerance.name for tolerance in tolerances]
        self.requirements, self._given = requirements.with_room(self._varied), part is not None
        variables: dict[str, Variable] | None = part and {name: Real(float(v), float(v)) for name, v in part.items()}  # type: ignore[assignment]
        super().__init__(PartProblem(self.requirements, variables), tolerances)
        first = self._part(self.problem.space.upper[None])
        with np.errstate(all="ignore"):
            self.constraint_names = tuple(limit.name for limit in self.requirements.assess(first).limits)
        for name in self._varied:
            if name not in first and not isinstance(getattr(self.requirements, name, None), float):
                own = ", ".join(each for each in first if each[0] != "_")
                raise InputError(f"tolerances: {name} has no value to vary; the part itself has {own}")
        self._of_part = np.array([tolerance.name in first for tolerance in tolerances])
        if not self._of_part.all():
            self.problem.cost = 4e6  # each set of requirements is assessed on its own

    def _part(self, X: Floats) -> Dimensions:
        design: Dimensions = dict(self.problem.space.columns(X))
        return self.requirements.fitted(design if self._given else self.requirements.dimensions(design), self._varied)

    def _assessed(self, X: Floats, D: Floats) -> Iterator[tuple[Ints, Assessment]]:
        """The rows that share one set of requirements, and how they fare."""
        givens = [tolerance for tolerance, own in zip(self.tolerances, self._of_part, strict=True) if not own]
        distinct, which = D[:1, :0], np.zeros(len(D), np.intp)
        if givens:
            distinct, which = np.unique(D[:, ~self._of_part], axis=0, return_inverse=True)
        part = {name: np.broadcast_to(value, len(X)) for name, value in self._part(X).items()}
        for tolerance, deviation in zip(self.tolerances, D.T, strict=True):
            if tolerance.name in part:
                part[tolerance.name] = tolerance.applied(part[tolerance.name], deviation)
        for i, row in enumerate(distinct):
            pairs = zip(givens, row, strict=True)
            changes = {t.name: float(t.applied(getattr(self.requirements, t.name), d)) for t, d in pairs}
            rows = np.flatnonzero(which == i)
            varied: Requirements = replace(cast(Any, self.requirements), **changes)
            yield rows, varied.assess({name: values[rows] for name, values in part.items()})

    def evaluate(self, X: Floats, D: Floats) -> tuple[Floats, Floats]:
        f, G = np.empty(len(X)), np.empty((len(X), len(self.constraint_names)))
        with np.errstate(all="ignore"):
            for rows, (objective, limits, _) in self._assessed(X, D):
                f[rows] = objective.value
                for j, limit in enumerate(limits):
                    G[rows, j] = limit.utilization - (1 + ROUNDING)
            return mark_failures(f, G)

    def figures(self, x: Floats, D: Floats) -> list[Figure]:
        """Those whose range is reported, of one design at each row of deviations."""
        found: dict[str, Figure] = {}
        with np.errstate(all="ignore"):
            for rows, assessment in self._assessed(np.tile(x, (len(D), 1)), D):
                for each in assessment.figures:
                    if each.name in self.requirements.ranged:
                        whole = found.setdefault(each.name, each._replace(value=np.empty(len(D))))
                        np.put(cast(Floats, whole.value), rows, each.value)
        return list(found.values())


class PartScenarios(Scenarios):
    """Where every size is stepped, the designs that pass as drawn are tried from the best up."""

    box: PartBox

    def __init__(self, box: PartBox, budget: float) -> None:
        """That search is quick enough to take every vertex from the start, unless they are very many."""
        space, count = box.problem.space, len(box.tolerances)
        self._grid = grid(space, [j for j, name in enumerate(space.names) if name != ROOM], budget)
        whole = self._grid is not None and count <= MOST_TOLERANCES
        super().__init__(box, np.vstack([np.zeros(count), every_vertex(count)]) if whole else first_vertices(count))

    def proposals(self, budget: float) -> Proposals:
        X = self._grid
        if X is None:
            return None
        f, G = self.box.problem.evaluate_allowed(X)
        passing = np.flatnonzero((G <= 0).all(axis=1))
        order, best = passing[np.argsort(f[passing], kind="stable")], np.inf
        for start in range(0, len(order), BATCH):
            if f[order[start]] >= best:
                break
            objectives, violations = yield self._with_room(X[order[start : start + BATCH]])
            best = objectives[violations == 0].min(initial=best)
        return "every stock size and step was tried" if len(order) else None

    def _with_room(self, X: Floats) -> Floats:
        """The least that meets the limits which it eases, by bisection."""
        if ROOM not in self.space.names:
            return X
        ladder = Ladder(self.space, column := self.space.names.index(ROOM))
        eased = np.tile(np.isin(self.box.constraint_names, self.box.requirements.eased_by_room), len(self.points))
        low, high = np.zeros(len(X)), np.full(len(X), ladder.last)
        while (low < high).any():
            X[:, column] = ladder.at(middle := (low + high) // 2)
            enough = (self.evaluate_allowed(X)[1][:, eased] <= 0).all(axis=1)
            low, high = np.where(enough, low, np.minimum(middle + 1, high)), np.where(enough, middle, high)
        X[:, column] = ladder.at(high)
        return X
