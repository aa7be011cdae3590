"""One design of a truss, with the gradients of its objective and of every check."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from designs.protocols import RowKinds
from designs.screening import largest
from designs.sizing.layout import Layout
from designs.sizing.limits import Limit, count_distinct
from designs.sizing.quantities import SPARE_MODES, InverseBucklingFactor, InverseStability
from designs.sizing.response import Slopes, Solution
from designs.sizing.scene import Scene
from designs.sizing.solving import solve
from fea.arrays import Floats, Ints
from fea.sensitivities import vary
from fea.structure import build_structure

BUCKLING_MODES = 4
WATCHED = 3  # of many cases, the worst for each member or displacement
HOPELESS = 0.2  # so far over a limit in first order, a design is not worth its second
STEP = 1e-6  # relative, for the slopes of the capacity formulas


class TrussProbe:
    """The rows are the member checks, by resistance, member and case; each limit's parts; and the details' checks.

    If it is `screened`, then of many cases only the worst few of each check have rows.
    """

    def __init__(self, layout: Layout, x: Floats, screened: bool = False) -> None:
        brief, self._screened = layout.brief, screened
        self.layout, self.x, self.sizes = layout, x, layout.sizes(x[None])
        coordinates = layout.coordinates(x[None])
        truss = brief.truss if coordinates is None else brief.truss.moved(coordinates[:, :, 0])
        structure = build_structure(truss, layout.table.areas(self.sizes)[brief.group_of, 0])
        modes = brief.modes and brief.modes + SPARE_MODES
        self._objective = brief.quantity(brief.objective)
        self._sign = -1.0 if brief.objective == "frequency" else 1.0
        failing = (lambda solution: self._rate(solution) > HOPELESS) if screened else None
        self.solution: Solution
        solution = solve(brief, structure, modes, BUCKLING_MODES, searching=screened, failing=failing)
        if solution is not vars(self).get("solution"):
            self._rate(solution)

    def _rate(self, solution: Solution) -> float:
        """Sets the pieces and rows, and returns the highest row."""
        self.solution, layout, brief, truss = solution, self.layout, self.layout.brief, solution.structure.truss
        self.pieces = self._sign * self._objective.parts(self.solution)
        self._check_members()
        self._parts = [limit.quantity.parts(self.solution) for limit in brief.limits]
        self._blocks = [self.utilizations.ravel()]
        self._shown = [self._worst_parts(limit, parts) for limit, parts in zip(brief.limits, self._parts, strict=True)]
        self._parts = [parts[shown] for parts, shown in zip(self._parts, self._shown, strict=True)]
        self._blocks += [limit.utilization(parts) for limit, parts in zip(brief.limits, self._parts, strict=True)]
        self.starts = np.cumsum([len(block) for block in self._blocks])
        forces = self.solution.statics.forces[:, brief.strength_cases, None]
        self.scene = Scene(brief, layout.table, self.sizes, truss.coordinates[:, :, None], forces)
        self._details = self.scene.rows(smooth=len(self._varied) > 0)
        kinds = zip(brief.details, self._details, strict=True)
        self.coupled = np.hstack([np.zeros(self.starts[-1], bool), *(np.full(r.size, d.sized) for d, r in kinds)])
        self.rows = np.concatenate(self._blocks + [each.ravel() for each in self._details]) - 1.0
        return float(self.rows.max(initial=-1.0))

    def _worst_parts(self, limit: Limit, parts: Floats) -> Ints:
        items = limit.quantity.items
        if not self._screened or items == 1 or len(parts) <= 4 * WATCHED * items:
            return np.arange(len(parts))
        return (largest(parts.reshape(items, -1), WATCHED) + len(parts) // items * np.arange(items)[:, None]).ravel()

    def _check_members(self) -> None:
        """Sets capacities (resistances, m), their logarithmic slopes, and utilizations (resistances, m, cases)."""
        layout, brief = self.layout, self.layout.brief
        m = len(brief.group_of)
        forces = (
            self.solution.statics.forces[:, brief.strength_cases] if len(brief.strength_cases) else np.zeros((m, 1))
        )
        self.resistances = []
        if brief.rules:
            wider = np.where(layout.table.stocked[:, None], 1.0, 1 + STEP * np.array([0, 1, -1, 0, 0]))
            longer = 1 + STEP * np.array([0, 0, 0, 1, -1])
            self.resistances = layout.resistances(self.sizes * wider, self.lengths[:, None] * longer)
        table = np.empty((len(self.resistances), len(layout.twins[0]), 5))
        for row, resistance in zip(table, self.resistances, strict=True):
            row[:] = resistance.capacity
        table = np.minimum(table, 1e300)[:, layout.twins[1]]
        self.capacities = table[:, :, 0]
        self.by_area, self._by_length = (np.log(table[:, :, i] / table[:, :, i + 1]) / (2 * STEP) for i in (1, 3))
        self.senses = np.array([resistance.sense for resistance in self.resistances])
        every = np.broadcast_to(np.arange(forces.shape[1]), forces.shape)
        worst = dict.fromkeys(self.senses.tolist(), (every, forces))
        if self._screened and forces.shape[1] > 2 * WATCHED:
            every = every[:, :WATCHED]
            places = {sense: largest(sense * forces, WATCHED) if sense else every for sense in worst}
            worst = {sense: (own, np.take_along_axis(forces, own, 1)) for sense, own in places.items()}
        self._cases = np.array([worst[each.sense][0] for each in self.resistances], np.intp).reshape(-1, *every.shape)
        demands = np.array([each.demand(worst[each.sense][1]) for each in self.resistances]).reshape(-1, *every.shape)
        self.utilizations = demands / self.capacities[:, :, None]

    @property
    def analysed(self) -> "TrussProbe":
        return self

    @property
    def lengths(self) -> Floats:
        return self.solution.structure.truss.lengths

    @property
    def constraints(self) -> Floats:
        brief = self.layout.brief
        worst = [self.utilizations.max(axis=(0, 2), initial=0.0)] if brief.rules else [np.zeros(0)]
        for limit in brief.limits:
            worst.append(limit.utilization(limit.quantity.values(self.solution.response)).max(axis=(1, 2)))
        if brief.most_sections:
            worst.append(count_distinct(self.layout.table.kinds(self.sizes)) / brief.most_sections)
        return np.concatenate(worst + [each.max(axis=(0, 2, 3)) for each in self._details]) - 1.0

    def row_kinds(self) -> RowKinds:
        limits = self.layout.brief.limits
        names = [resistance.name for resistance in self.resistances] + [limit.name for limit in limits]
        counts = [each.size for each in self.utilizations] + [len(parts) for parts in self._parts]
        is_sorted = [False] * len(self.resistances) + [limit.quantity.sorted_parts for limit in limits]
        names += [each.subject for each in self.layout.brief.details]
        counts += [each.size for each in self._details]
        is_sorted += [False] * len(self._details)
        distinct = tuple(dict.fromkeys(names))
        numbers = np.array([distinct.index(name) for name in names], np.intp)
        sorted_rows = np.repeat(np.array(is_sorted, bool), counts)
        return RowKinds(numbers.repeat(counts), distinct, sorted_rows, self._objective.sorted_parts, self.families)

    @property
    def families(self) -> Ints:
        """One for each check of each group, and one for each limit. A detail's rows each have their own."""
        brief, (checks, _, cases) = self.layout.brief, self.utilizations.shape
        members = (len(brief.groups) * np.arange(checks)[:, None] + brief.group_of).repeat(cases)
        limits = np.arange(len(brief.limits)).repeat(np.diff(self.starts))
        others = np.r_[limits, len(brief.limits) + np.arange(len(self.rows) - self.starts[-1])]
        return np.r_[members, checks * len(brief.groups) + others]

    @cached_property
    def _slopes(self) -> Slopes:
        return Slopes(self.solution, vary(self.solution.structure, *self.layout.continuous_rates[1:]))

    @cached_property
    def _all_slopes(self) -> Slopes:
        return Slopes(self.solution, vary(self.solution.structure, *self.layout.rates(np.arange(len(self.x)))))

    @property
    def _varied(self) -> Ints:
        """The variables that are not a catalogue's."""
        layout = self.layout
        return np.flatnonzero(np.r_[~layout.table.stocked[layout.sized], np.ones(len(layout.brief.shapes), bool)])

    @cached_property
    def _detail_slopes(self) -> Floats:
        """By central differences of their formulas, along the forces' own slopes. A catalogue's variable has none."""
        layout, brief, sized, varied = self.layout, self.layout.brief, len(self.layout.sized), self._varied
        steps = STEP * np.where(varied < sized, self.x[varied], self.lengths.mean())
        moves = np.eye(len(self.x))[varied] * steps[:, None]
        X, scene = self.x + (moves := np.vstack([moves, -moves])), self.scene
        forces = (
            scene.forces + self._all_slopes.forces(np.arange(len(brief.group_of)))[:, brief.strength_cases] @ moves.T
        )
        coordinates = layout.coordinates(X)
        scene = Scene(
            brief, layout.table, layout.sizes(X), scene.coordinates if coordinates is None else coordinates, forces
        )
        J = np.zeros((len(self.rows) - self.starts[-1], len(self.x)))
        if len(varied):
            J[:, varied] = np.subtract(
                *np.split(np.vstack([each.reshape(-1, len(X)) for each in scene.rows()]), 2, axis=1)
            ) / (2 * steps)
        return J

    @cached_property
    def snaps(self) -> tuple[Floats, Floats]:
        """The rows of stability and buckling that are broken or nearly so, and their gradients."""
        limits = self.layout.brief.limits
        own = np.repeat(
            [False, *(isinstance(each.quantity, InverseStability | InverseBucklingFactor) for each in limits)],
            np.diff(self.starts, prepend=0),
        )
        rows = np.flatnonzero(own & (self.rows[: len(own)] > -0.03) & (self.rows[: len(own)] < 1))
        if not len(rows):
            return np.zeros(0), np.zeros((0, len(self.x)))
        return self.rows[rows], self.demand_slopes(self._all_slopes, rows[:0], rows)

    def slopes(self, pieces: Ints, rows: Ints) -> Floats:
        """Where some variables are continuous, the others get none."""
        variables, areas, _ = self.layout.continuous_rates
        own = self.demand_slopes(self._slopes, pieces, rows, variables)
        checks = rows[rows < self.starts[0]]
        resistance, member, _ = np.unravel_index(checks, self.utilizations.shape) if len(checks) else (checks,) * 3
        by_area = (self.rows[checks] + 1) * self.by_area[resistance, member] / self.solution.structure.areas[member]
        own[len(pieces) : len(pieces) + len(checks)] -= by_area[:, None] * areas[member]
        J = np.zeros((len(own), len(self.x)))
        J[:, variables] = own
        return J

    def demand_slopes(self, slopes: Slopes, pieces: Ints, rows: Ints, variables: Ints | None = None) -> Floats:
        """The gradients with each member's section held as it is in its own checks. `rows` must be sorted.

        The first parameters of `slopes` are these `variables`.
        """
        brief = self.layout.brief
        checks, *others, details = np.split(rows, np.searchsorted(rows, self.starts))
        resistance, member, place = np.unravel_index(checks, self._cases.shape) if len(checks) else (checks,) * 3
        cases = brief.strength_cases[self._cases[resistance, member, place]] if len(brief.strength_cases) else None
        local = [chosen - start for chosen, start in zip(others, self.starts, strict=False)]
        limits = [each for each in zip(brief.limits, self._parts, self._shown, local, strict=True) if len(each[3])]
        needed = [limit.quantity.cases_of(shown[own], self.solution) for limit, _, shown, own in limits]
        needed += [self._objective.cases] + ([] if cases is None else [cases])
        slopes, blocks = replace(slopes, cases=np.unique(np.concatenate(needed))), []
        if len(checks):
            by_length = (self.rows[checks] + 1) * self._by_length[resistance, member] / self.lengths[member]
            blocks.append(np.zeros((len(checks), slopes.variation.lengths.shape[1])))
            if slopes.variation.cosines is not None:
                blocks[0] -= slopes.variation.lengths[member] * by_length[:, None]
            if cases is not None:
                wanted, back = np.unique(member, return_inverse=True)
                dN = slopes.forces(wanted)[back, cases]
                blocks[0] += (self.senses[resistance] / self.capacities[resistance, member])[:, None] * dN
        for limit, parts, shown, own in limits:
            blocks.append(limit.derivative(parts[own])[:, None] * limit.quantity.slopes(slopes, shown[own]))
        if len(details):
            J = self._detail_slopes[details - self.starts[-1]][:, slice(None) if variables is None else variables]
            blocks.append(np.pad(J, ((0, 0), (0, slopes.variation.masses.shape[1] - J.shape[1]))))
        return np.vstack([self._sign * self._objective.slopes(slopes, pieces), *blocks])

    def weighted_checks(self, slopes: Slopes, weights: Floats) -> Floats:
        """As `demand_slopes`, of the sum of the utilisations times these weights. It takes one solve for each case."""
        brief, (_, m, _) = self.layout.brief, weights.shape
        found = np.zeros(slopes.variation.masses.shape[1])
        if len(brief.strength_cases):
            places = self.solution.loads.count * np.arange(m)[:, None] + brief.strength_cases[self._cases]
            shares = weights * (self.senses[:, None] / self.capacities)[:, :, None]
            W = np.bincount(places.ravel(), shares.ravel(), m * self.solution.loads.count).reshape(m, -1)
            found += replace(slopes, cases=np.flatnonzero(W.any(axis=0))).weighted_forces(W.astype(float))
        by_length = ((weights * self.utilizations).sum(axis=2) * self._by_length).sum(axis=0) / self.lengths
        return found - slopes.variation.lengths.T @ by_length
