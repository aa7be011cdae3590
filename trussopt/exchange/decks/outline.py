"""A model as every deck needs it: numbered, in three axes, and with each combination as loads of its own."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from designs.sizing.response import Solution
from fea.arrays import Floats, spatial
from fea.errors import InputError, UnstableError
from fea.freedoms import restraints
from fea.loads import prescribed_displacements
from fea.modes import mode_count
from trussopt.exchange.decks.deck import NOISE
from trussopt.exchange.decks.notes import note
from trussopt.model.record import ModelRecord
from trussopt.reading.text import prefixed, write_text
from trussopt.reading.wording import few
from trussopt.tasks.analysis import analyze

MODES = 6
LARGEST_NUMBER = 999_999  # some solvers allocate by the largest number in use


class Material(NamedTuple):
    name: str
    E: float
    density: float
    expansion: float


class Group(NamedTuple):
    name: str
    material: int  # its number, from one
    area: float
    members: list[int]  # their indices


class Equation(NamedTuple):
    """The sum of coefficient × displacement is zero. The first axis is not held, and is in no other equation."""

    node: int  # its index
    terms: list[tuple[int, float]]


@dataclass(frozen=True)
class Case:
    number: int
    name: str
    factors: dict[str, float] | None  # of a combination
    forces: Floats  # (n, 3)
    gravity: Floats  # (3,): loads the members by their mass; `forces` holds whatever loads the added masses
    temperatures: Floats  # (m,)
    settlements: Floats  # (n, 3)

    def notes(self, mark: str) -> Iterator[str]:
        yield from note(mark, "case", self.name, self.number)
        if self.factors:
            yield from note(mark, "combination", self.factors, self.number)


class Outline:
    def __init__(self, model: ModelRecord) -> None:
        brief, truss = model.brief, model.brief.truss
        if unsized := [group.name for group in brief.groups if np.isnan(group.area)]:
            raise InputError(f"these groups have no `area` or `section` to write: {few(unsized)}; optimise first")
        self.model, self.truss, self.member_labels = model, truss, brief.member_labels
        self.nodes, self.members = _numbers(truss.labels), _numbers(brief.member_labels)
        self.coordinates, self.springs = spatial(truss.coordinates), spatial(truss.springs)
        self.held = spatial(truss.held, True)
        self.modes = min(max(MODES, brief.modes), mode_count(truss))
        self.groups, self.materials = self._properties()
        self.cases = [self.case(c) for c in range(len(brief.case_names))]
        self.equations = list(self._rollers())

    def _properties(self) -> tuple[list[Group], list[Material]]:
        brief = self.model.brief
        members: list[list[int]] = [[] for _ in brief.groups]
        for i, group in enumerate(brief.group_of.tolist()):
            members[group].append(i)
        samples = {group.material: own[0] for group, own in zip(brief.groups, members, strict=True)}
        numbers = {name: number for number, name in enumerate(samples, 1)}
        tables = self.model.file.materials
        materials = [
            Material(name, tables[name].E, float(self.truss.density[i]), tables[name].expansion or 0.0)
            for name, i in samples.items()
        ]
        groups = [Group(g.name, numbers[g.material], g.area, own) for g, own in zip(brief.groups, members, strict=True)]
        return groups, materials

    def case(self, column: int) -> Case:
        brief, loads = self.model.brief, self.model.brief.loads
        expansion = np.array([self.materials[group.material - 1].expansion for group in self.groups])[brief.group_of]
        return Case(
            column + 1,
            name := brief.case_name(column),
            self.model.file.combinations.get(name),
            spatial(loads.forces[:, :, column]),
            spatial(loads.body.T)[column],
            loads.strains[:, column] / np.where(expansion == 0, np.inf, expansion),
            spatial(loads.settlements[:, :, column]),
        )

    def _rollers(self) -> Iterator[Equation]:
        """As equations in global axes, so that loads, springs and results stay in those axes."""
        truss, loads = self.truss, self.model.brief.loads
        u = prescribed_displacements(truss, loads)
        for node, directions in restraints(truss.held, truss.rollers).items():
            normals = directions[truss.held[node].sum() :]
            if np.abs(normals @ u[node]).max(initial=0.0) > NOISE * np.abs(u[node]).max(initial=0.0):
                raise InputError(f"node {truss.label(node)} cannot both settle and stay on its roller")
            for pivot, row in _reduced(normals, np.flatnonzero(~truss.held[node]).tolist()):
                others = [(a, float(row[a])) for a in range(len(row)) if a != pivot and abs(row[a]) > 1e-14]
                if others:
                    yield Equation(node, [(pivot, 1.0), *others])
                else:
                    self.held[node, pivot] = True

    @cached_property
    def solution(self) -> Solution | None:
        """Only where the deck depends on it, and the design can be analysed."""
        brief = self.model.brief
        with suppress(UnstableError):
            return (
                None
                if brief.second_order is False and not brief.nonlinear
                else analyze(self.model, min(self.modes, 1)).solution
            )
        return None

    @property
    def second_order(self) -> bool:
        return bool(self.model.brief.second_order or (self.solution and self.solution.paths))

    @property
    def beyond_linear(self) -> list[str]:
        brief = self.model.brief
        found = {
            "tension_only": brief.ties.any(),
            "pretensions": brief.loads.pretensions.any(),
            "moving loads": brief.columns.vehicles,
            "second_order": self.second_order,
            "the imperfection": self.model.file.imperfection,
        }
        return [name for name, present in found.items() if present]

    @property
    def between_nodes(self) -> str:
        cases = self.model.file.cases.values()
        return " and ".join(key for key in ("line_loads", "point_loads") if any(getattr(case, key) for case in cases))

    def forces_with_masses_lifted(self, case: Case) -> Floats:
        """For solvers whose gravity also pulls on the added masses, which in a model weigh nothing."""
        return case.forces - self.truss.masses[:, None] * case.gravity

    def header(self, mark: str) -> Iterator[str]:
        """Comments that state the units and the labels. `mark` opens a comment."""
        model, units = self.model, self.model.units
        yield f"{mark} Written by trussopt, which reads the comments that start with its name."
        yield f"{mark} Masses in this deck are in force * s^2 / length."
        yield from (f"{mark} NOT THE WHOLE MODEL: it lacks {each}." for each in self.beyond_linear)
        if between := self.between_nodes:
            yield f"{mark} NOT THE WHOLE MODEL: it holds only the nodal loads of {between}, and no bending."
        yield from note(mark, "units", [units.length, units.force, units.mass])
        yield from note(mark, "title", model.title)
        yield from note(mark, "dimension", self.truss.dimension)
        yield from note(mark, "gravity", model.brief.weight.factor)
        for kind, numbers, labels in (
            ("node", self.nodes, self.truss.labels),
            ("member", self.members, self.member_labels),
        ):
            for number, label in zip(numbers, labels, strict=True):
                yield from note(mark, kind, label, number) if label != str(number) else ()
        for kind, named in ("group", self.groups), ("material", self.materials):
            for number, each in enumerate(named, 1):
                yield from note(mark, kind, each[0], number)


def write_deck(
    lines: Callable[[Outline, list[str]], Iterator[str]], model: ModelRecord, path: Path, linear: bool = True
) -> list[str]:
    """Write the present design, and return warnings. `linear` is for a deck that holds only fixed linear cases."""
    with prefixed(path):
        warnings, outline = _left_behind(model), Outline(model)
        if linear and (lacking := outline.beyond_linear):
            cure = "an OpenSeesPy script (.py) holds them"
            warnings.append(f"THE DECK'S RESULTS WILL DIFFER, as it lacks {', '.join(lacking)}; {cure}")
        if between := outline.between_nodes:
            warnings.append(f"the deck holds only the nodal loads of {between}, so its members do not bend")
        text = "".join(line + "\n" for line in lines(outline, warnings))
    write_text(path, text, "ascii")
    return warnings


def _left_behind(model: ModelRecord) -> list[str]:
    """A warning that names the design data of this model, none of which a deck carries."""
    brief, file = model.brief, model.file
    found = {
        "size ranges": any(group.size for group in brief.groups),
        "`removable`": any(group.removable for group in brief.groups),
        "shape variables": brief.shapes,
        "section names": any(group.section for group in brief.groups),
        "limits and member checks": brief.limits or brief.rules or brief.most_sections,
        "the objective": file.objective.model_fields_set,
        "tolerances": "tolerances" in model.document,
        "`display`": model.display.chosen,
        "the title block": any(model.title_block.values()),
    }
    names = [name for name, present in found.items() if present]
    return [f"the deck holds the present design for analysis, without {', '.join(names)}"] if names else []


def _numbers(labels: Sequence[str]) -> list[int]:
    """The labels themselves, if all can serve."""
    largest = max(LARGEST_NUMBER, 2 * len(labels))
    if all(s.isascii() and s.isdigit() and s[0] != "0" and len(s) < 9 and int(s) <= largest for s in labels):
        return [int(label) for label in labels]
    return list(range(1, len(labels) + 1))


def _reduced(normals: Floats, free: list[int]) -> list[tuple[int, Floats]]:
    """Gauss-Jordan elimination with pivots among the free axes: each pivot, and its row."""
    rows, pivots = normals.copy(), {}
    for i, row in enumerate(rows):
        pivot = max(free, key=np.abs(row).__getitem__, default=None)
        if pivot is not None and abs(row[pivot]) > NOISE:
            row /= row[pivot]
            rows -= np.outer(np.where(np.arange(len(rows)) == i, 0.0, rows[:, pivot]), row)
            pivots[pivot] = i
    return [(pivot, rows[i]) for pivot, i in pivots.items()]
