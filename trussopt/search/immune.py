"""Immune algorithms, reconstructed from the outline and settings in Tsai (2009); the steps are ours."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from trussopt.search import operators
from trussopt.search.fitness import Fitness, Optimizer, joined
from trussopt.search.run import Search

LEAST_GENERATIONS = 200


@dataclass(frozen=True, kw_only=True)
class AIA(Optimizer):
    """The artificial immune algorithm, reconstructed from its published settings.

    The best antibodies are cloned, and the clones mixed gene by gene with others, by convex combination.

    Args:
        replication_rate: The number of clones, as a share of the population.
        selection_rate: The share of the population that is cloned.
        hypermutation_rate: The chance that a clone is mixed.
        mutation_rate: The chance that a clone mutates.
    """

    population: int = 200
    patience: int | None = 50
    replication_rate: float = 0.8
    selection_rate: float = 0.06
    hypermutation_rate: float = 0.8
    mutation_rate: float = 0.1

    name = "aia"
    orthogonal: ClassVar[bool] = False

    def search(self, fitness: Fitness) -> Search:
        rng, size, decode = fitness.rng, self.population, fitness.space.from_unit
        U = fitness.first_points(size)
        antibodies = operators.survivors(fitness, (yield from fitness.score(U, decode(U))), size)
        count, elite = max(round(self.replication_rate * size), 2), max(round(self.selection_rate * size), 1)
        for elapsed in fitness.generations(self, least=LEAST_GENERATIONS):
            parents = antibodies.genes[operators.roulette(rng, elite, count)]
            partners = antibodies.genes[rng.integers(0, size, count)]
            mixing = (rng.random((count, 1)) < self.hypermutation_rate) & (rng.random(parents.shape) < 0.5)
            clones = parents + mixing * rng.random(parents.shape) * (partners - parents)
            chosen = rng.random(count) < self.mutation_rate
            # Mixing only ever narrows the population, so mutation must supply steps of every size.
            shrink = (1 - elapsed) * 10 ** (-4 * rng.random(np.count_nonzero(chosen)) ** 2)
            clones[chosen] = operators.mutate(rng, clones[chosen], shrink)
            everyone = [antibodies]
            if self.orthogonal:
                everyone.append((yield from operators.experiments(fitness, clones, decode(clones), elite)))
            fresh = fitness.unseen(clones[(clones != parents).any(axis=1)])
            everyone.append((yield from fitness.score(fresh, decode(fresh))))
            antibodies = operators.survivors(fitness, joined(*everyone), size)
        return fitness.reason


@dataclass(frozen=True, kw_only=True)
class TIA(AIA):
    """The Taguchi-immune algorithm: AIA with orthogonal-array experiments among the clones."""

    name = "tia"
    orthogonal = True
