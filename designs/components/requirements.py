"""What every kind of part offers, and the Problem that follows from it. Everything is in SI."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from designs.components import Value
from designs.components.limits import Assessment, Figure, Limit
from designs.problem import Problem
from designs.proposals import Proposals
from designs.space import Space
from designs.variables import Real, Variable
from fea.arrays import Floats

Dimensions = dict[str, Value]
ROUNDING = 1e-12  # lets a stock size that equals its limit pass
ROUGH = 5e-4
ROOM = "spare_length"  # the variable that takes a part off its settled limits


@dataclass(frozen=True, kw_only=True)
class Requirements(ABC):
    steps: ClassVar[tuple[tuple[str, str], ...]] = ()  # the field that holds each step, and the dimension that it fixes
    dearest_steps: ClassVar[float] = math.inf  # the share that the usual steps may add before finer ones are tried
    eased_by_room: ClassVar[tuple[str, ...]] = ()  # limits; all others are the better for less room
    ranged: ClassVar[tuple[str, ...]] = ()  # figures whose range within the tolerances is reported
    rough: bool = False  # only the objective is wanted, and only to within `ROUGH`

    @property
    def settled(self) -> tuple[str, ...]:
        """Limits that `dimensions` meets by construction."""
        return ()

    @abstractmethod
    def assess(self, part: Dimensions) -> Assessment: ...

    @abstractmethod
    def variables(self) -> dict[str, Variable]: ...

    @abstractmethod
    def not_checked(self) -> list[str]: ...

    @abstractmethod
    def proposals(self, space: Space, budget: float) -> Proposals:
        """The designs that are worth trying, in the space of `variables`."""

    def for_sizing(self) -> Self:
        """These requirements, with any limit that only sizing needs. Raises InputError if they are too few."""
        return self

    def with_room(self, varied: Collection[str]) -> Self:
        """These requirements as tolerances on the `varied` names need them, with any variable `ROOM`."""
        return self

    def fitted(self, part: Dimensions, varied: Collection[str]) -> Dimensions:
        """The part, with what else may deviate, and under names that start with _ what its assembly holds fixed."""
        return part

    def dimensions(self, design: Dimensions) -> Dimensions:
        """The part that values of the variables stand for."""
        return design

    def special_cases(self) -> list[Dimensions]:
        """A few parts that the problem cannot express, and that may beat its optimum."""
        return []

    def tidy(self, part: Dimensions) -> Dimensions:
        """One part, as the user gave it or the search found it, in the form that `assess` takes."""
        return part

    def domain(self, part: Dimensions) -> list[Limit]:
        """What must hold before a part can be assessed at all."""
        return []

    def needed(self, part: Dimensions) -> list[Figure]:
        """The least sizes that would do, for one part. A search has no use for them."""
        return []

    def warnings(self, part: Dimensions) -> list[str]:
        return []


class PartProblem(Problem):
    """Each constraint is a utilisation less one."""

    def __init__(self, requirements: Requirements, part: dict[str, Variable] | None = None) -> None:
        """With a `part`, the variables are its dimensions."""
        self.requirements, self._direct = requirements, part is not None
        variables = part or requirements.variables()
        _, limits = self._assess({name: np.array([each.upper], float) for name, each in variables.items()})
        self._declare(variables, [limit.name for limit in limits], maximize=False)

    @cached_property
    def identity(self) -> str:
        return f"{self.requirements} {self.variables}"

    def proposals(self, budget: float) -> Proposals:
        return None if self._direct else (yield from self.requirements.proposals(self.space, budget))

    def _assess(self, design: Dimensions) -> tuple[Value, list[Limit]]:
        with np.errstate(all="ignore"):
            part = design if self._direct else self.requirements.dimensions(design)
            objective, limits, _ = self.requirements.assess(part)
        return objective.value, [limit for limit in limits if limit.name not in self.requirements.settled]

    def _respond(self, X: Floats) -> tuple[Floats, Floats]:
        objective, limits = self._assess(dict(self.space.columns(X)))
        f, *used = np.broadcast_arrays(objective, *(limit.utilization for limit in limits))
        return f.copy(), np.column_stack(used) - (1 + ROUNDING)


def multiples(lower: float, upper: float, step: float) -> Real:
    """The multiples of `step` in a range, or the first one above it if it holds none. No step leaves it continuous."""
    if not step:
        return Real(float(lower), float(max(lower, upper)))
    first = max(math.ceil(lower / step - 1e-9), 1)
    last = max(math.floor(upper / step + 1e-9), first)
    return Real(float(f"{first * step:.14g}"), float(f"{last * step:.14g}"), step)


def rounded_up(value: Value, step: float) -> Value:
    return np.ceil(value / step - 1e-11) * step if step else value


def room(most: float, step: float) -> dict[str, Variable]:
    return {ROOM: Real(0.0, float(rounded_up(most, step)), step or None)}
