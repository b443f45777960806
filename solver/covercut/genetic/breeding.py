"""From a population to a brood of valid children."""

import numpy as np

from covercut.base.arrays import Bools
from covercut.base.randomness import RandomStreams
from covercut.genetic.adaptation import chances
from covercut.genetic.fitness import inherit_fitness
from covercut.genetic.island import UNBORN, Island
from covercut.genetic.operators import cross, mutate, select
from covercut.genetic.space import SearchSpace
from covercut.local_search.arrays import check_limits
from covercut.local_search.repair import repair

CROSSED, MUTATED, SEARCH = range(3)  # the columns of Island.choices
CALL_WORK = 30_000  # of the Python around a kernel
_REPAIR_PATIENCE = 20_000  # steps for mending a child; if that fails, its parent takes its place


def expect_founders(space: SearchSpace, island: Island) -> None:
    count = space.population
    island.brood = np.zeros((count, space.problem.vertices), np.int32)
    island.brood_fitness = np.full(count, UNBORN, np.int64)
    island.parents = np.zeros(0, np.int32)
    island.choices, island.improved = np.zeros((count, 3), np.int32), 0


def breed(space: SearchSpace, island: Island, rng: RandomStreams) -> None:
    """Give the island a brood. A child that breaks a constraint is repaired, or else rejected."""
    settings, level = space.settings, space.level
    count = space.population + space.population % 2
    parents = select(space, island.fitness, count, rng)
    brood, fitness = island.genes[parents], island.fitness[parents]
    crossed = _toss(island, "crossover", settings.crossover_rate, count // 2, rng).repeat(2)
    mutated = _toss(island, "mutation", settings.mutation_rate, count, rng)
    if len(space.free) > 1:
        cross(space, brood, crossed, rng)
        mutate(space, brood, np.flatnonzero(mutated).astype(np.int32), rng)

    valid = np.zeros(count, bool)
    if level.allowed is None and level.links is None:  # those only a repair checks
        check_limits(level.arrays, brood, level.new_loads(), valid)
    for child in np.flatnonzero(~valid):
        island.work += 2 * level.sweep_work + level.joining_work + CALL_WORK
        if not repair(level, brood[child], _REPAIR_PATIENCE, rng):
            brood[child] = island.genes[parents[child]]
    if space.has_nets:
        for child in np.flatnonzero((brood != island.genes[parents]).any(axis=1)):
            fitness[child] = space.fitness(brood[child])
            island.work += level.sweep_work + CALL_WORK // 4
    else:
        island.work += inherit_fitness(level.arrays, island.genes, parents, brood, fitness)
    island.work += 2 * brood.size + count * level.parts + CALL_WORK

    island.brood, island.brood_fitness, island.parents = brood, fitness, parents
    island.choices, island.improved = np.zeros((count, 3), np.int32), 0
    island.choices[:, CROSSED], island.choices[:, MUTATED] = crossed, mutated


def _toss(
    island: Island, operator: str, rate: float | None, count: int, rng: RandomStreams
) -> Bools:
    chance = chances(island.records[operator])[1] if rate is None else rate
    return rng.numpy.random(count) < chance
