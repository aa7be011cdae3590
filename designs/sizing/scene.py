"""Some designs as their details see them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from designs.sizing.brief import Brief
from designs.sizing.details import Detail, Side
from designs.sizing.groups import SectionTable
from designs.sizing.layout import Departure, as_built
from fea.arrays import Floats, Ints
from fea.diagrams import Diagram
from fea.sections import Section, Values

Grid = Mapping[int, Floats]  # for some groups, the sizes to try, each along an axis of its own


def _each(section: Section, change: Callable[[Floats], Floats]) -> Section:
    return Section._make(change(field) if isinstance(field, np.ndarray) else field for field in section)


@dataclass(frozen=True, eq=False)
class Scene:
    brief: Brief
    table: SectionTable
    sizes: Floats  # (groups, P)
    coordinates: Floats  # (n, d, P or 1)
    forces: Floats  # (m, strength cases, P)
    departure: Departure | None = None

    @cached_property
    def _spans(self) -> Floats:
        return self.brief.truss.across(self.coordinates)

    @cached_property
    def _sections(self) -> Section:
        """(groups, P)"""
        found = as_built(self.table, self.sizes, np.arange(len(self.sizes)), self.departure)
        return _each(found, lambda field: np.broadcast_to(field, self.sizes.shape))

    @cached_property
    def diagrams(self) -> tuple[Diagram, Diagram] | None:
        return self.diagrams_in(self.brief.strength_cases)

    def diagrams_in(self, columns: Ints) -> tuple[Diagram, Diagram] | None:
        """About the major and the minor axis, with fields (bent members, columns, P)."""
        brief, truss, cases = self.brief, self.brief.truss, len(self.brief.combinations)
        if brief.spans is None:
            return None
        members, mixing = brief.spans.members, brief.columns.mixing[:cases, columns, None]
        s, E = self._sections.take(brief.group_of[members]), truss.modulus[members, None]
        if self.departure:
            E, mixing = E * self.departure.modulus[brief.group_of[members]], mixing * self.departure.loads[:, None]
        EA = E * s.area
        return brief.spans.diagrams(EA * s.r_major**2, EA * s.r_minor**2, truss.density[members, None] * s.area, mixing)

    def sides(self, detail: Detail, grid: Grid | None = None, cases: Ints | slice = slice(None)) -> list[Side]:
        """With a `grid` there is one design, and each slot is of one group."""
        return [self.side(members, grid or {}, cases) for members in detail.members.T]

    def side(self, members: Ints, grid: Grid, cases: Ints | slice = slice(None)) -> Side:
        brief, groups, more = self.brief, self.brief.group_of[members], (1,) * max(len(grid) - 1, 0)

        def shaped(values: Floats) -> Floats:
            """From (items, P) or (items, cases, P)."""
            return values.reshape(len(values), -1, values.shape[-1], *more)

        if (group := int(groups[0])) in grid:
            shape = (1, 1, *(len(sizes) if each == group else 1 for each, sizes in grid.items()))
            found = self.table.sections(grid[group][None], groups[:1])
            sections = _each(found, lambda field: field.reshape(shape if field.size > 1 else (1,) * len(shape)))
        else:
            sections = _each(self._sections, lambda field: shaped(field[groups]))
        lengths = np.linalg.norm(spans := self._spans[members], axis=1)
        factors = [shaped(each[groups]) for each in self.departure[1:3]] if self.departure else []
        bars = brief.bars(members, sections, shaped(lengths), *factors)
        cosines = np.array([shaped(spans[:, axis] / lengths) for axis in range(spans.shape[1])])
        diagrams = [Diagram(), Diagram()]
        if self.diagrams and (bent := (places := brief.bent_places[members]) >= 0).any():

            def own(field: Floats) -> Values:
                return shaped(brief.detail_margin * field[places][:, cases] * bent[:, None, None])

            diagrams = [Diagram._make(map(own, each)) for each in self.diagrams]
        return Side(bars, cosines, shaped(brief.detail_margin * self.forces[members][:, cases]), *diagrams)

    def utilizations(self) -> Floats:
        """(items of all details, P)"""
        count = self.sizes.shape[1]
        found = [np.broadcast_to(d.largest(self.sides(d))[:, 0], (len(d.members), count)) for d in self.brief.details]
        return np.vstack([np.zeros((0, count)), *found])

    def rows(self, smooth: bool = True) -> list[Floats]:
        """For each detail, every check of every item in every case: (checks, items, cases, P).

        Unless they are to be `smooth`, each item has only its largest, which takes a third of the time.
        """
        found = []
        for detail in self.brief.details:
            if detail.sized and not smooth:
                shape = 1, len(detail.members), 1, self.sizes.shape[1]
                found.append(np.broadcast_to(detail.largest(self.sides(detail)), shape))
                continue
            cases, checks = self.forces.shape[1] if detail.sized else 1, detail.checks(self.sides(detail))
            found.append(np.empty((len(checks), len(detail.members), cases, self.sizes.shape[1])))
            for row, (_, each) in zip(found[-1], checks, strict=True):
                row[:] = each.utilization
        return found
