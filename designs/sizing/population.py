"""The objectives and constraints of many designs at once."""

from functools import cached_property, partial, reduce
from typing import TYPE_CHECKING

import numpy as np

from designs.problem import mark_failures
from designs.sizing.brief import Brief
from designs.sizing.layout import Departure, Layout
from designs.sizing.limits import count_distinct
from designs.sizing.quantities import NONE
from designs.sizing.response import SECOND_ORDER_BELOW, Response
from designs.sizing.scene import Scene
from fea.arrays import Floats, Ints
from fea.checks import SENSES, Resistance
from fea.kernel.chunks import BLOCK, in_chunks
from fea.machine.fusing import Fused, interleaved
from fea.sections import Values

if TYPE_CHECKING:
    from fea.kernel.population import Kernel

CHUNK = 800_000  # members × cases × designs in one call of the kernel, which bounds its memory


class Populations:
    def __init__(self, layout: Layout, width: int) -> None:
        """`width` is the number of constraints."""
        self.layout, self.brief, self.width = layout, layout.brief, width
        self.objective, self.cost = self.brief.quantity(self.brief.objective), analysis_cost(self.brief)
        self.maximize = self.brief.objective == "frequency"

    @cached_property
    def _components(self) -> Ints:
        quantities = [self.objective, *(limit.quantity for limit in self.brief.limits)]
        return np.unique(np.concatenate([NONE, *(quantity.components for quantity in quantities)]))

    @cached_property
    def kernel(self) -> "Kernel":
        from fea.kernel.population import Kernel

        b = self.brief
        passing = min(b.buckling_floor, 1 / SECOND_ORDER_BELOW) if b.second_order is None else None
        return Kernel(
            b.truss,
            b.group_of,
            b.loads,
            self._components,
            b.modes,
            b.buckling_cases,
            bool(b.shapes),
            b.buckling_floor,
            passing,
            b.columns.traffic,
            keep=bool(b.details),
        )

    def respond(self, X: Floats, departure: Departure | None = None, compiled: bool = True) -> tuple[Floats, Floats]:
        """The last design is repeated to fill the kernel's last block."""
        count = len(X) + -len(X) % BLOCK
        f, G = np.empty(count), np.empty((self.width, count))

        def fill(part: slice) -> None:
            rows = part if part.stop <= len(X) else np.arange(part.start, part.stop).clip(max=len(X) - 1)
            own = departure and Departure._make(each[:, rows] for each in departure)
            with np.errstate(all="ignore"):
                values, finite = self._fill(X[rows], G, part, own, compiled)
                f[part] = -values if self.maximize else values
                if not np.isfinite(values.sum() + G[finite:, part].sum()):
                    G[:, part] = mark_failures(f[part], G[:, part].T)[1].T

        _ = self._singly or self.kernel  # built once, before any thread needs it
        forces = len(self.brief.group_of) * max(self.brief.loads.count, 2)
        forces *= (
            6 if self.brief.shapes or self.brief.details or _buckling_problems(self.brief) else 1
        )  # for terms member by member
        most = min(CHUNK // forces, max(CHUNK // (16 * len(self.layout.twins[0])), CHUNK // (4 * forces)))
        if self._inverses.compiled:  # few temporaries; and threads wait for each other between calls, so make few
            most = 4 * CHUNK // forces
        in_chunks(fill, count, most, 0 if self._singly else self.cost)
        return f[: len(X)], G.T[: len(X)]

    def _fill(
        self, X: Floats, G: Floats, part: slice, departure: Departure | None, compiled: bool, singly: bool = False
    ) -> tuple[Floats, int]:
        """Write these designs' constraints into their part of G.

        Returns their objectives, and how many of the first rows are known to be finite.
        """
        from designs.sizing.singly import analyze_singly
        from fea.kernel.population import Designs, Rating

        brief, layout, truss = self.brief, self.layout, self.brief.truss
        sizes = layout.sizes(X)
        designs = Designs(layout.table.areas(sizes), layout.coordinates(X))
        if departure:
            mixing = brief.columns.mixing[:, :, None] * departure.loads[brief.columns.scaled_by, None]
            designs = Designs(designs.areas * departure.area, designs.coordinates, departure.modulus, mixing)
        if designs.coordinates is None:
            lengths, mass = truss.lengths[:, None], np.einsum("g,gp->p", self._masses, designs.areas)
        else:
            lengths = np.sqrt((truss.across(designs.coordinates) ** 2).sum(axis=1))
            mass = (truss.density[:, None] * lengths * designs.areas[brief.group_of]).sum(axis=0)
        rating = None
        if brief.rules:
            rate = partial(Rating, brief.strength_cases, layout.twins[1], excess=G, offset=part.start)
            if departure or brief.shapes or singly or self._singly or not (compiled and self.kernel.compiled):
                each = _inverse_capacities(layout.resistances(sizes, lengths, departure))
                rating = rate(interleaved(each, len(layout.twins[0]), len(X)))
            elif call := self._inverses.prepared(sizes):
                rating = rate(call[0], formula=call[1])
            else:
                rating = rate(self._inverses(sizes))
        stability = np.zeros((brief.loads.count, len(X)))
        if singly := singly or self._singly:
            out = analyze_singly(brief, designs, self._components, rating, stability)
        else:
            out = self.kernel.analyze(designs, rating, compiled)

        def displacements(components: Ints) -> Floats:
            return out.displacements[np.searchsorted(self._components, components)]

        response = Response(
            mass,
            displacements,
            out.frequencies,
            out.inverse_buckling_factors[:, None],
            stability,
            brief.columns.traffic,
            designs.coordinates,
        )
        blocks = [limit.utilization(limit.quantity.values(response)).max(axis=1) for limit in brief.limits]
        if brief.most_sections:
            blocks.append(count_distinct(layout.table.kinds(sizes))[None] / brief.most_sections)
        if brief.details:
            coordinates = truss.coordinates[:, :, None] if designs.coordinates is None else designs.coordinates
            scene = Scene(brief, layout.table, sizes, coordinates, out.forces[:, brief.strength_cases], departure)
            blocks.append(scene.utilizations())
        row = len(brief.group_of) if brief.rules else 0
        finite = row * out.finite
        for block in blocks:
            np.subtract(block, 1.0, out=G[row : (row := row + len(block)), part])
        values = self.objective.values(response)[0, 0] * out.stable
        if sizes.min() < 0:
            values[sizes.min(axis=0) < 0] = np.nan
        if brief.second_order is None and not singly:
            # A design that is flexible enough for second order gets it, unless it fails already in first.
            flexible = out.inverse_buckling_factors.max(axis=0) > 1 / SECOND_ORDER_BELOW
            again = np.flatnonzero(flexible)
            if len(again := again[G[:, part.start + again].max(axis=0) < 1e-6] if compiled else again):
                own, redone = (
                    departure and Departure._make(each[:, again] for each in departure),
                    np.empty((len(G), len(again))),
                )
                values[again] = self._fill(X[again], redone, slice(0, len(again)), own, compiled, singly=True)[0]
                G[:, part.start + again], finite = redone, 0
        return values, finite

    @property
    def _singly(self) -> bool:
        """Whether designs are beyond the kernel."""
        return self.brief.nonlinear or bool(self.brief.loads.pretensions.any())

    @cached_property
    def _inverses(self) -> Fused:
        return Fused(partial(_as_drawn, self.layout), len(self.layout.twins[0]))

    @cached_property
    def _masses(self) -> Floats:
        """Of each group, for a unit area."""
        return np.bincount(self.brief.group_of, self.brief.truss.density * self.brief.truss.lengths).astype(float)


def _inverse_capacities(resistances: list[Resistance]) -> list[Values]:
    """For each sense; only its weakest check matters."""
    by_sense = ([each.capacity for each in resistances if each.sense == sense] for sense in SENSES)
    return [1.0 / reduce(np.minimum, capacities) if capacities else 0.0 for capacities in by_sense]


def _as_drawn(layout: Layout, sizes: Floats) -> list[Values]:
    return _inverse_capacities(layout.resistances(sizes, layout.brief.truss.lengths[:, None]))


def _buckling_problems(brief: Brief) -> int:
    """How many eigenvalue problems a design usually needs for buckling."""
    return 0 if brief.buckling_floor else len(brief.buckling_cases)


def analysis_cost(brief: Brief) -> float:
    size, heights = brief.truss.freedoms.size, brief.truss.freedoms.pattern.heights + 1.0
    eigenproblems = bool(brief.modes) + _buckling_problems(brief)
    solves = brief.loads.count + 40 * eigenproblems
    members = len(brief.group_of) * (60 + 30 * brief.loads.count)
    cost = (1 + eigenproblems) * heights @ heights + 4 * solves * heights.sum() + 5000 * size * eigenproblems + members
    cost += sum(4 * each.loads.size * len(brief.group_of) for each, _ in brief.columns.vehicles.values())
    cost += 6000 * len(brief.strength_cases) * sum(each.members.size for each in brief.details if each.sized)
    if brief.nonlinear or brief.loads.pretensions.any():  # one at a time, with a factorisation for each iteration
        cost += (1 + len(brief.judged_cases) * (20 if brief.second_order else 2)) * (2e6 + heights @ heights)
    return float(cost)
