"""Details in a separable model: tables over the candidate sections of a few groups, under the present forces."""

import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np

from designs.protocols import Coupling
from designs.sizing.details import Detail
from designs.sizing.layout import Layout
from designs.sizing.probe import TrussProbe
from designs.sizing.scene import Grid, Scene
from fea.arrays import Floats, Ints

MOST_CANDIDATES, LARGEST_TABLE = 22, 40_000


class Couplings:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._column = dict(zip(layout.sized.tolist(), range(len(layout.sized)), strict=True))
        self._batches = list(self._by_groups())
        self._latest: tuple[TrussProbe, dict[object, Floats]] | None = None  # a search asks again, at another reach

    def _by_groups(self) -> Iterator[tuple[Detail, list[int]]]:
        """Items whose slots are of the same groups, with those of the groups that vary."""
        for detail in (each for each in self.layout.brief.details if each.sized):
            kinds, back = np.unique(self.layout.brief.group_of[detail.members], axis=0, return_inverse=True)
            for i, groups in enumerate(kinds.tolist()):
                if varying := sorted(self._column.keys() & groups):
                    yield detail.take(np.flatnonzero(back.ravel() == i)), varying

    def _scene(self, probe: TrussProbe) -> Scene:
        """Around a probe of the relaxed problem, a stocked group has the section that is nearest in area."""
        layout, sizes = self.layout, probe.sizes.copy()
        for g in layout.sized[layout.table.stocked[layout.sized] & ~probe.layout.table.stocked[layout.sized]].tolist():
            catalog = layout.brief.groups[g].catalog
            assert catalog is not None
            sizes[g] = np.abs(catalog.sections.area - sizes[g]).argmin()
        return replace(probe.scene, brief=layout.brief, table=layout.table, sizes=sizes)

    @staticmethod
    def _excess(scene: Scene, detail: Detail, grid: Grid) -> Floats:
        forces = scene.forces[detail.members.ravel(), :, 0]
        cases: Ints | slice = (
            slice(None) if forces.shape[1] < 6 else np.unique([forces.argmin(axis=1), forces.argmax(axis=1)])
        )
        used = detail.largest(scene.sides(detail, grid, cases)).max(axis=(0, 1))
        return np.broadcast_to(np.log(np.maximum(used, 1e-3)) - 1e-10, [len(sizes) for sizes in grid.values()])

    def candidates(
        self, probe: TrussProbe, usual: list[Floats], passing: Callable[[int, Floats], Floats], free: Collection[int]
    ) -> list[Floats]:
        """Besides the `usual` ones of each variable, other shapes of about the same area, since a joint may want a
        wider brace or a thicker chord. `passing` gives the utilisations of a variable's sizes as members."""
        layout, scene, found = self.layout, self._scene(probe), list(usual)
        names = np.array([name for detail in probe.layout.brief.details for name in detail.names])
        broken = set(names[probe.constraints[len(probe.constraints) - len(names) :] > 0].tolist())
        rng = np.random.default_rng(zlib.crc32(probe.x.tobytes()))
        for g, i in self._column.items():
            own = [(detail, groups) for detail, groups in self._batches if g in groups]
            if not own or i not in free or (catalog := layout.brief.groups[g].catalog) is None:
                continue
            most = min(MOST_CANDIDATES, *(int(LARGEST_TABLE ** (1 / len(groups))) for _, groups in own))
            sizes = np.arange(len(catalog.names), dtype=float)
            used, line = passing(i, sizes), np.full(len(sizes), -np.inf)
            for detail, _ in own:
                if detail.members.shape[1] == 1:
                    used = np.maximum(used, np.exp(self._excess(scene, detail, {g: sizes})))
                elif not broken.isdisjoint(detail.names.tolist()):
                    line = np.maximum(line, self._excess(scene, detail, {g: sizes}))
            for detail in (each for each in layout.brief.details if each.sized):
                for slot, members in enumerate(detail.members.T):
                    if not len(members := members[layout.brief.group_of[members] == g]):
                        continue
                    alone = detail.alone(slot, scene.side(members, {g: sizes}))
                    used = np.maximum(
                        used, np.where(alone > 1 + 1e-9, 2 * alone, 0.0).max(axis=(0, 1)) if np.ndim(alone) else 0.0
                    )
            area = probe.layout.table.areas(probe.sizes)[g, 0]
            distance = np.abs(np.log(catalog.sections.area / area)) + 10 * np.maximum(used - 1, 0.0) + (used > 1 + 1e-9)
            others = usual[i].astype(np.intp)
            lists = (
                np.argsort(distance),
                np.argsort(distance + 10 * np.maximum(line, 0.0) + (line > 0)),
                np.argsort(distance - 0.15 * rng.gumbel(size=len(sizes))),
                others[np.argsort(distance[others] // 1)][: np.count_nonzero(used[others] < 1.2)],
            )
            turns = np.concatenate(
                [np.arange(len(each)) * pace for each, pace in zip(lists, (1, 3, 2, 3), strict=True)]
            )
            order = [
                *scene.sizes[g].astype(np.intp)[: int(probe.layout.table.stocked[g])],
                *np.concatenate(lists)[np.argsort(turns, kind="stable")],
            ]
            found[i] = np.sort(sizes[list(dict.fromkeys(order))[:most]])
        return found

    def tables(self, probe: TrussProbe, candidates: Mapping[int, Floats]) -> tuple[Coupling, ...]:
        """Variables are numbered by their places among the `candidates`. The others stay as they are."""
        scene, found = self._scene(probe), dict[tuple[int, ...], Floats]()
        places = {i: place for place, i in enumerate(candidates)}
        known = self._latest[1] if self._latest and self._latest[0] is probe else {}
        self._latest = probe, known
        for detail, groups in self._batches:
            if grid := {g: candidates[self._column[g]] for g in groups if self._column[g] in places}:
                key = tuple(places[self._column[g]] for g in grid)
                if (name := (detail, *((g, sizes.tobytes()) for g, sizes in grid.items()))) not in known:
                    known[name] = self._excess(scene, detail, grid)
                found[key] = np.maximum(found.get(key, -np.inf), known[name])
        return tuple(Coupling(np.array(key), excess) for key, excess in found.items() if excess.max() > 0)
