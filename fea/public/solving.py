"""The three analyses, and what they return."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import fea.buckling
import fea.modes
import fea.statics
from fea.arrays import Floats
from fea.errors import InputError
from fea.public.inputs import Loads, Truss, columns_of, structure_of


@dataclass(frozen=True, eq=False)
class Statics:
    """For a list of loads, each array has the case as a further first axis.

    Attributes:
        displacements: (n, d).
        forces: (m,), tension positive.
        stresses: (m,).
        reactions: (n, d), of supports, rollers and springs on the truss.
    """

    displacements: Floats
    forces: Floats
    stresses: Floats
    reactions: Floats


@dataclass(frozen=True, eq=False)
class Modes:
    """There are k of them: the count that was asked for, unless the truss has fewer unknowns with mass.

    Attributes:
        frequencies: (k,), rising, in cycles for each unit of time.
        shapes: (k, n, d), of unit modal mass.
    """

    frequencies: Floats
    shapes: Floats


@dataclass(frozen=True, eq=False)
class Buckling:
    """For a list of loads, each array has the case as a further first axis.

    Attributes:
        factors: (k,), rising; infinite where there is none below 1e9.
        shapes: (k, n, d), in which the node that moves most moves by one; zero where there is no factor.
    """

    factors: Floats
    shapes: Floats


def solve_statics(truss: Truss, loads: Loads | Sequence[Loads]) -> Statics:
    """Linear `Statics`, for one case or a list of them. Members take compression as well as tension.

    The solution is corrected until every node balances, to 1e-12 of the largest force.
    """
    structure = structure_of(truss)
    found = fea.statics.solve_statics(structure, columns_of(loads, structure.truss))
    arrays = found.displacements, found.forces, found.forces / truss.areas[:, None], found.reactions
    return Statics(*(_as_given(loads, np.moveaxis(each, -1, 0)) for each in arrays))


def solve_modes(truss: Truss, count: int) -> Modes:
    """The lowest `count` natural `Modes` of the unloaded truss, or all if it has fewer.

    Repeated frequencies are all given, and a Sturm count confirms that none was missed.
    """
    found = fea.modes.solve_modes(structure_of(truss), _count(count))
    return Modes(found.frequencies, _upright(found.shapes))


def solve_buckling(truss: Truss, loads: Loads | Sequence[Loads], count: int = 1) -> Buckling:
    """The lowest `count` `Buckling` factors, each on a whole case with its gravity, strains and settlements.

    Only the nodes sway: **a member's own buckling between its nodes is not checked**, and usually comes first.
    A shallow truss can also snap through well below its factor.
    """
    structure, factors, shapes = structure_of(truss), [], []
    count = min(_count(count), max(structure.truss.freedoms.size, 1))
    for N in fea.statics.solve_statics(structure, columns_of(loads, structure.truss)).forces.T:
        found = fea.buckling.solve_buckling(structure, N, count)
        inverse, sizes = found.inverse_factors, np.linalg.norm(found.shapes, axis=1).max(axis=0)
        factors.append(np.divide(1.0, inverse, out=np.full(count, np.inf), where=inverse > 0))
        shapes.append(_upright(found.shapes / np.where(sizes > 0, sizes, 1.0)))
    return Buckling(_as_given(loads, np.array(factors)), _as_given(loads, np.array(shapes)))


def _count(count: int) -> int:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 1:
        raise InputError(f"count: give a whole number of modes, one or more, not {count!r}")
    return int(count)


def _as_given(loads: Loads | Sequence[Loads], cases: Floats) -> Floats:
    return np.ascontiguousarray(cases[0] if isinstance(loads, Loads) else cases)


def _upright(shapes: Floats) -> Floats:
    """From (n, d, k) to (k, n, d), each with its largest component positive."""
    found = np.moveaxis(shapes, -1, 0).copy()
    for shape in found:
        shape *= -1.0 if shape.flat[np.abs(shape).argmax()] < 0 else 1.0
    return found
