"""A truss and a load case, as users give them."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

import fea.loads
import fea.truss
from fea.arrays import Floats, Ints
from fea.assembly import axial_stiffness
from fea.errors import InputError
from fea.public.arrays import RANGE, frozen, node_numbers, numbers, one_each, require, shaped
from fea.structure import Structure, build_structure

BY_NODE = "a row for each node and a column for each axis"


class Truss:
    """n nodes in d = 2 or 3 dimensions, joined by m pin-ended members.

    It copies its arrays and cannot be changed. It is factorised at its first analysis, and later ones use that factor.

    Args:
        coordinates: (n, d).
        members: (m, 2), the two nodes of each, counted from 0.
        held: (n, d), True where a support holds a node along an axis.
        areas: One number or (m,), positive.
        modulus: One number or (m,), positive.
        density: One number or (m,), as mass per volume.
        masses: One number or (n,), added at the nodes.
        springs: (n, d), stiffnesses to the ground along the axes.
        rollers: By node, a direction (d,) in which it is held, besides any in `held`.
        lumped: True for a lumped mass matrix, in place of a consistent one.
    """

    __slots__ = "_areas", "_reused", "_structure", "_truss"

    def __init__(
        self,
        coordinates: ArrayLike,
        members: ArrayLike,
        held: ArrayLike,
        *,
        areas: ArrayLike,
        modulus: ArrayLike,
        density: ArrayLike = 0.0,
        masses: ArrayLike = 0.0,
        springs: ArrayLike | None = None,
        rollers: Mapping[int, ArrayLike] | None = None,
        lumped: bool = False,
    ) -> None:
        X = numbers("coordinates", coordinates)
        if X.ndim != 2 or X.shape[1] not in (2, 3) or len(X) < 2:
            raise InputError(
                f"coordinates: give a row of 2 or 3 for each of at least two nodes, not the shape {X.shape}"
            )
        ends = node_numbers("members", members, len(X))
        if ends.ndim != 2 or ends.shape[1] != 2 or not len(ends):
            raise InputError(f"members: give a row of two nodes for each member, not the shape {ends.shape}")
        fixed = shaped("held", numbers("held", held, kinds="biuf"), X.shape, f"True or False, with {BY_NODE}")
        require("held", fixed, (fixed == 0) | (fixed == 1), "must be True or False")
        if not isinstance(lumped, bool | np.bool_):
            raise InputError(f"lumped: give True or False, not {lumped!r}")
        grounded = np.zeros(X.shape) if springs is None else numbers("springs", springs, "zero or more")
        self._truss = fea.truss.Truss(
            X,
            ends,
            one_each("modulus", numbers("modulus", modulus, "positive"), len(ends), "member"),
            one_each("density", numbers("density", density, "zero or more"), len(ends), "member"),
            fixed == 1,
            one_each("masses", numbers("masses", masses, "zero or more"), len(X), "node"),
            shaped("springs", grounded, X.shape, BY_NODE),
            _rollers(rollers, *X.shape),
            bool(lumped),
            reused=False,
        )
        self._reused = replace(self._truss, reused=True)
        if self.lengths.min() <= 1e-12 * np.abs(X).max():
            start, end = ends[e := self.lengths.argmin()]
            raise InputError(f"members[{e}] has no length: it joins node {start} to node {end}, in the same place")
        self._size(areas)

    def _size(self, areas: ArrayLike) -> None:
        self._areas = one_each("areas", numbers("areas", areas, "positive"), len(self.members), "member")
        self._structure: Structure | None = None
        with np.errstate(all="ignore"):
            k = axial_stiffness(self._truss, self._areas)
        require("EA/L of members", k, (k > 1 / RANGE) & (k < RANGE), "that is too extreme to compute with")

    def with_areas(self, areas: ArrayLike) -> "Truss":
        """The same truss with other areas. All such share one ordering and one test for mechanisms."""
        other = copy(self)
        other._truss = self._reused  # noqa: SLF001
        other._size(areas)  # noqa: SLF001
        return other

    @property
    def coordinates(self) -> Floats:
        """(n, d), as given."""
        return frozen(self._truss.coordinates)

    @property
    def members(self) -> Ints:
        """(m, 2), as given."""
        return frozen(self._truss.members)

    @property
    def areas(self) -> Floats:
        """(m,), one for each member."""
        return frozen(self._areas)

    @property
    def lengths(self) -> Floats:
        """(m,), between the nodes."""
        return frozen(self._truss.lengths)

    def __repr__(self) -> str:
        return f"<Truss of {len(self.coordinates):,} nodes and {len(self.members):,} members>"


def _rollers(given: Mapping[int, ArrayLike] | None, n: int, d: int) -> tuple[tuple[int, Floats], ...]:
    if not isinstance(given, Mapping | None):
        raise InputError("rollers: give a dict from each node to the direction in which it is held")
    found = []
    for node, direction in (given or {}).items():
        name = f"rollers[{node!r}]"
        index = shaped(name, node_numbers("a node of rollers", node, n), (), "one node")  # type: ignore[arg-type]
        normal = shaped(name, numbers(name, direction), (d,), "a direction")
        if not normal.any():
            raise InputError(f"{name} is zero, but must be the direction in which the node is held")
        normal = normal / np.abs(normal).max()
        found.append((int(index), normal / np.linalg.norm(normal)))
    return tuple(found)


class Loads:
    """One load case. What is left out is zero.

    Args:
        forces: (n, d), at the nodes.
        gravity: (d,), an acceleration such as (0, 0, -9.81). It acts on the members, half at each end, and on the added
            masses, which in a model file weigh nothing.
        strains: One number or (m,): what each member would undergo if free, as α ΔT or its share of excess length.
        settlements: (n, d), movements of the supports, along held axes only.
    """

    __slots__ = ("_given",)

    def __init__(
        self,
        forces: ArrayLike | None = None,
        *,
        gravity: ArrayLike | None = None,
        strains: ArrayLike | None = None,
        settlements: ArrayLike | None = None,
    ) -> None:
        given = {"forces": forces, "gravity": gravity, "strains": strains, "settlements": settlements}
        self._given = {name: numbers(name, each) for name, each in given.items() if each is not None}

    def __repr__(self) -> str:
        return f"<Loads: {', '.join(self._given) or 'none'}>"


def structure_of(truss: Truss) -> Structure:
    """Raises UnstableError for a mechanism."""
    if not isinstance(truss, Truss):
        raise InputError(f"truss: give a fea.Truss, not {type(truss).__name__}")
    truss._structure = truss._structure or build_structure(truss._truss, truss.areas)  # noqa: SLF001
    return truss._structure  # noqa: SLF001


def columns_of(loads: Loads | Sequence[Loads], truss: fea.truss.Truss) -> fea.loads.Loads:
    cases = [loads] if isinstance(loads, Loads) else loads
    if not isinstance(cases, Sequence) or not cases or not all(isinstance(each, Loads) for each in cases):
        raise InputError("loads: give a fea.Loads, or a list of one or more")
    (n, d), m, c = truss.coordinates.shape, len(truss.members), len(cases)
    givens = [each._given for each in cases]  # noqa: SLF001
    forces, settlements, gravity = np.zeros((n, d, c)), np.zeros((n, d, c)), np.zeros((d, c))
    strains = np.zeros((m if any("strains" in given for given in givens) else 1, c))
    for i, given in enumerate(givens):
        where = "" if isinstance(loads, Loads) else f"loads[{i}]: "
        for name, target in ("forces", forces), ("settlements", settlements):
            if name in given:
                target[:, :, i] = shaped(where + name, given[name], (n, d), BY_NODE)
        moved = settlements[:, :, i]
        require(where + "settlements", moved, truss.held | (moved == 0), "the node is not held along that axis")
        if "gravity" in given:
            gravity[:, i] = shaped(where + "gravity", given["gravity"], (d,), "an acceleration along each axis")
            if gravity[:, i].any() and not (truss.density.any() or truss.masses.any()):
                raise InputError(f"{where}gravity has nothing to act on: give the truss a density or masses")
            forces[:, :, i] += truss.masses[:, None] * gravity[:, i]
        if "strains" in given:
            strains[:, i] = one_each(where + "strains", given["strains"], m, "member")
    return fea.loads.Loads(forces, strains=strains, settlements=settlements, accelerations=gravity)
