"""One genetic engine, and the six published methods that it becomes (Tsai 2009; Tsai, Chou and Ho 2012)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fea.arrays import Floats
from fea.errors import InputError
from trussopt.search import operators
from trussopt.search.fitness import Fitness, Optimizer, Population, joined
from trussopt.search.run import Search


@dataclass(frozen=True, kw_only=True)
class Genetic(Optimizer):
    crossover_rate: float = 0.9
    mutation_rate: float = 0.3

    real_coded: ClassVar[bool] = True  # blends at the cut, and mutates toward a bound
    orthogonal: ClassVar[bool] = False  # runs Latin-square experiments
    selective_mutation: ClassVar[bool] = False  # keeps a mutation only if it improves

    def _unit(self, genes: Floats) -> Floats:
        return genes

    def _genes(self, unit: Floats) -> Floats:
        return unit

    def _turned(self, fitness: Fitness, population: Population) -> tuple[np.ndarray, Floats] | None:
        return None

    def search(self, fitness: Fitness) -> Search:
        rng, size = fitness.rng, self.population
        discrete = bool((fitness.space.counts > 1).any())

        def decoded(genes: Floats) -> tuple[Floats, Floats]:
            U = self._unit(genes)
            if discrete:
                U = fitness.unseen(U.copy())
                genes = self._genes(U)
            return genes, fitness.space.from_unit(U)

        first = fitness.first_points(size)
        population = yield from fitness.score(self._genes(first), fitness.space.from_unit(first))
        population = operators.survivors(fitness, population, size)
        for elapsed in fitness.generations(self):
            parents = population.genes[operators.roulette(rng, size, size)]
            children = operators.crossover(rng, parents, self.crossover_rate, self.real_coded)
            everyone = [population]
            if self.orthogonal:
                count = round(size * self.crossover_rate / 4)
                designs = fitness.space.from_unit(self._unit(children))
                everyone.append((yield from operators.experiments(fitness, children, designs, count)))
            chosen = np.flatnonzero(rng.random(size) < self.mutation_rate)
            mutants = operators.mutate(rng, children[chosen], (1 - elapsed) ** 2 if self.real_coded else None)
            if self.selective_mutation:
                brood = yield from fitness.score(*decoded(children))
                everyone.append((yield from operators.improve(fitness, brood, chosen, *decoded(mutants))))
            else:
                children[chosen] = mutants
                everyone.append((yield from fitness.score(*decoded(children[(children != parents).any(axis=1)]))))
            population = operators.survivors(fitness, joined(*everyone), size)
            if turned := self._turned(fitness, population):
                population = yield from operators.improve(fitness, population, turned[0], *decoded(turned[1]))
                population = population.take(fitness.order(population))
        return fitness.reason


@dataclass(frozen=True, kw_only=True)
class Quantum(Genetic):
    """A gene is the angle of a Q-bit (α, β), as a share of a right angle. It decodes as α² lower + β² upper."""

    rotation_rate: float = 1.0
    rotation: str = "differential"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rotation not in ("differential", "uniform"):
            raise InputError(
                f'{type(self).__name__}: rotation must be "differential" or "uniform", not {self.rotation!r}'
            )

    def _unit(self, genes: Floats) -> Floats:
        return np.sin(np.pi / 2 * genes) ** 2

    def _genes(self, unit: Floats) -> Floats:
        return np.arcsin(np.sqrt(unit)) * (2 / np.pi)

    def _turned(self, fitness: Fitness, population: Population) -> tuple[np.ndarray, Floats]:
        genes, kinds = population.genes, operators.discrete_kinds(fitness, population.X)
        chosen = 1 + np.flatnonzero(fitness.rng.random(len(genes) - 1) < self.rotation_rate)
        return chosen, operators.rotate(fitness.rng, genes, chosen, self.rotation == "differential", kinds)


@dataclass(frozen=True, kw_only=True)
class LSQEA(Quantum):
    """The Latin-square quantum-inspired evolutionary algorithm.

    >>> import trussopt
    >>> method = trussopt.LSQEA(population=50, generations=20)
    >>> trussopt.optimize("tower25", method=method, seed=1).feasible
    True

    Args:
        population: The number of individuals.
        generations: The search stops after so many; None for no limit.
        patience: It also stops after so many generations without gain; None for no limit.
        crossover_rate: The chance that two parents are crossed. It also scales the number of experiments.
        mutation_rate: The chance that a child mutates.
        rotation_rate: The chance that an individual is turned.
        rotation: "differential", or "uniform" to turn toward the best by a random angle.
    """

    name = "lsqea"
    real_coded = False
    orthogonal = True


@dataclass(frozen=True, kw_only=True)
class QGA(Quantum):
    """LSQEA without the Latin-square experiments."""

    name = "qga"
    real_coded = False


@dataclass(frozen=True, kw_only=True)
class QRGA(Quantum):
    """RGA on Q-bit genes, with the rotation gate."""

    rotation_rate: float = 0.3
    name = "qrga"


@dataclass(frozen=True, kw_only=True)
class LSQRGA(QRGA):
    """QRGA with the Latin-square experiments."""

    name = "lsqrga"
    orthogonal = True


@dataclass(frozen=True, kw_only=True)
class RGA(Genetic):
    """The real-coded genetic algorithm. Its settings are as for LSQEA, without the rotation."""

    name = "rga"


@dataclass(frozen=True, kw_only=True)
class HTGA(Genetic):
    """The hybrid Taguchi-genetic algorithm: RGA with orthogonal-array experiments."""

    name = "htga"
    orthogonal = True
    selective_mutation = True
