"""Particle swarms (Guo, Hu, Ye and Cao 2004)."""

from dataclasses import dataclass

import numpy as np

from trussopt.search.fitness import Fitness, Optimizer
from trussopt.search.run import Search

INERTIA = 0.9, 0.4  # at the start and at the end
ATTRACTION = 1.496
USUAL_GENERATIONS = 1000  # over which the inertia falls, where nothing else says how long the run is


@dataclass(frozen=True, kw_only=True)
class PSO(Optimizer):
    """Particle swarm. Discrete variables move as continuous ones and take the allowed value that they land on."""

    population: int = 30
    patience: int | None = 300
    name = "pso"

    def _redraws(self) -> int | None:
        return None

    def search(self, fitness: Fitness) -> Search:
        rng, redraws = fitness.rng, self._redraws()
        U = fitness.first_points(self.population)
        swarm = yield from fitness.score(U, fitness.space.from_unit(U))
        bests, velocities = swarm.take(np.arange(len(U))), np.zeros_like(U)
        for t, elapsed in enumerate(fitness.generations(self)):
            elapsed = elapsed if self.generations else max(elapsed, min(t / USUAL_GENERATIONS, 1.0))
            inertia = INERTIA[0] + elapsed * (INERTIA[1] - INERTIA[0])
            leader, moving = bests.genes[fitness.order(bests)[0]], np.arange(len(U))
            for _ in range(1 + (redraws or 0)):
                x, (r1, r2) = swarm.genes[moving], rng.random((2, len(moving), U.shape[1]))
                v = inertia * velocities[moving] + ATTRACTION * (r1 * (bests.genes[moving] - x) + r2 * (leader - x))
                # A particle that would leave the box stops part of the way to the wall.
                target = np.where(x + v < 0, x * r1, np.where(x + v > 1, 1 - (1 - x) * r1, x + v))
                trial = yield from fitness.score(target, fitness.space.from_unit(target))
                kept = (redraws is None) | ~fitness.feasible(swarm.take(moving)) | fitness.feasible(trial)
                velocities[moving[kept]] = (target - x)[kept]
                swarm.put(moving[kept], trial.take(kept))
                moving = moving[~kept]
                velocities[moving] /= 2
                if not len(moving):
                    break
            gains = np.flatnonzero(fitness.better(swarm, bests))
            bests.put(gains, swarm.take(gains))
        return fitness.reason


@dataclass(frozen=True, kw_only=True)
class HSIA(PSO):
    """A feasible particle never leaves the feasible region: such a move is drawn again, up to `redraws` times.

    Each redraw is an evaluation, and halves the inherited velocity. Until a particle is feasible it moves as
    in PSO, toward the least violation.
    """

    redraws: int = 10
    name = "hsia"

    def _redraws(self) -> int:
        return self.redraws
