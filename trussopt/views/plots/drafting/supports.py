"""The symbols of supports."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from designs.sizing.brief import Brief
from fea.arrays import Bools, Floats, Ints, spatial
from trussopt.views.plots.drafting.aspects import is_plane
from trussopt.views.plots.drafting.paper import BLACK, Block, Symbol
from trussopt.views.plots.placing import Room

SIDES = np.array([[0.0, -1], [-1, 0], [1, 0], [0, 1]])  # on which a symbol may stand, the best first
FACES = {"pin": BLACK, "roller": "white", "spring": "none"}


@dataclass(frozen=True, eq=False)
class Supports:
    kinds: dict[str, Bools]  # (n,) for each symbol
    normals: Floats  # (n, 3): along which a roller or a spring acts, if there is one such direction
    notes: dict[int, str]  # what the symbol cannot say
    plane: bool
    usual: str  # the note that many rollers share, which the key gives instead

    @property
    def anywhere(self) -> Bools:
        return np.logical_or.reduce(list(self.kinds.values()))

    @property
    def codes(self) -> Ints:
        """Equal for nodes that are supported alike."""
        notes = [self.notes.get(node, "") for node in range(len(self.normals))]
        return 8 * np.unique(notes, return_inverse=True)[1] + [1, 2, 4] @ np.array(list(self.kinds.values()))

    def key(self, dimension: int) -> list[tuple[Symbol, str]]:
        along = f"{self.usual}, or along " * bool(self.usual) + "the axes named"
        names = {"roller": "roller" + f", held along {along}" * (dimension == 3)}
        return [(Symbol(k, 7, FACES[k]), names.get(k, k)) for k, nodes in self.kinds.items() if nodes.any()]

    def draw(self, block: Block, room: Room | None, points: Floats, ends: Ints, matrix: Floats, size: float) -> None:
        """In a plane, each is on a side of its node that no member takes. A roller bears along its normal."""
        spans = points[ends[:, 1]] - points[ends[:, 0]]
        spans /= np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), 1e-9)
        blocked, shown = np.zeros((len(points), 4)), np.zeros(len(points), bool)
        np.maximum.at(blocked, ends.T.ravel(), np.vstack([spans, -spans]) @ SIDES.T)
        shown[ends] = True
        for kind, marked in self.kinds.items():
            nodes = np.flatnonzero(marked & shown)
            sides = SIDES[(blocked[nodes] < 0.8).argmax(axis=1) * self.plane]
            normals = (self.normals[nodes] @ matrix)[:, :2]
            bearing = (np.linalg.norm(normals, axis=1) > 0.9) & (kind != "pin")
            outward = np.where(np.abs(dot := (normals * sides).sum(axis=1)) > 0.1, dot, 0.0)
            inward = (points[nodes] - points[shown].mean(axis=0)) * normals
            signs = np.where(np.where(outward, outward, inward.sum(axis=1)) > 0, 1, -1)[:, None]
            sides = np.where(bearing[:, None], signs * normals, sides)
            if kind == "spring":  # beside a roller, not under it
                sides = np.where((self.kinds["roller"][nodes] & ~bearing)[:, None], SIDES[1], sides)
            angles = np.degrees(np.arctan2(sides[:, 0], -sides[:, 1])).round()
            for angle in np.unique(angles).tolist():
                block.put(Symbol(kind, size, FACES[kind], angle), points[nodes[angles == angle]])
            if room:
                for node, side in zip(nodes, sides, strict=True):
                    room.take(points[node] + 0.65 * size * side, 1.1 * size, 1.6 * size, side)


def supports_of(brief: Brief) -> Supports:
    truss = brief.truss
    count = (truss.freedoms.equations < 0).sum(axis=1)
    count[brief.braced] = 0
    pinned, sprung = count == truss.dimension, truss.springs > 0
    kinds = {"pin": pinned, "roller": (count > 0) & ~pinned, "spring": sprung.any(axis=1)}
    acting = np.where(kinds["roller"][:, None], truss.held, sprung)
    normals, inclined = spatial(1.0 * acting * (acting.sum(axis=1) == 1)[:, None]), dict(truss.rollers)
    for node, normal in inclined.items():
        normals[node, : len(normal)] = normal
    notes = {}
    for node in np.flatnonzero(kinds["roller"] | kinds["spring"]).tolist():
        held, springs = ("".join(np.array([*"xyz"])[np.flatnonzero(each[node])]) for each in (truss.held, sprung))
        words = [held * bool(kinds["roller"][node]), "inclined" * (node in inclined), springs and f"spring {springs}"]
        if truss.dimension == 3 or kinds["spring"][node]:
            notes[node] = ", ".join(filter(None, words))
    counts = Counter(note for node, note in notes.items() if not kinds["spring"][node])
    usual = next((note for note, count in counts.most_common(1) if count > 4 and len(note) < 3), "")
    return Supports(kinds, normals, {n: note for n, note in notes.items() if note != usual}, is_plane(truss), usual)
