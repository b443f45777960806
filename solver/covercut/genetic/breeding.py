"""From a population to a brood of valid children."""

import numpy as np

from covercut.base.arrays import Bools
from covercut.genetic.adaptation import chances
from covercut.genetic.fitness import check_brood, inherit_fitness
from covercut.genetic.island import UNBORN, Island
from covercut.genetic.operators import cross, mutate, select
from covercut.genetic.space import Habitat
from covercut.local_search.level import Dice

CROSSED, MUTATED, SEARCH = range(3)  # the columns of Island.choices
CALL_WORK = 30_000  # of the Python around a kernel
_REPAIR_PATIENCE = 20_000


def expect_founders(habitat: Habitat, island: Island) -> None:
    count = habitat.population
    island.brood = np.zeros((count, habitat.problem.vertices), np.int32)
    island.brood_fitness = np.full(count, UNBORN, np.int64)
    island.parents = np.zeros(0, np.int32)
    island.choices, island.ripe = np.zeros((count, 3), np.int32), 0


def breed(habitat: Habitat, island: Island, dice: Dice) -> None:
    """Give the island a brood. A child that breaks a constraint is repaired, or else rejected."""
    settings, terrain = habitat.settings, habitat.terrain
    count = habitat.population + habitat.population % 2
    parents = select(habitat, island.fitness, count, dice)
    brood, fitness = island.genes[parents], island.fitness[parents]
    crossed = _toss(island, "crossover", settings.crossover_rate, count // 2, dice).repeat(2)
    mutated = _toss(island, "mutation", settings.mutation_rate, count, dice)
    if len(habitat.free) > 1:
        cross(habitat, brood, crossed, dice)
        mutate(habitat, brood, np.flatnonzero(mutated).astype(np.int32), dice)

    valid = np.empty(count, bool)
    check_brood(terrain.level, brood, np.empty(terrain.parts, np.int64), valid)
    for child in np.flatnonzero(~valid):
        island.work += 2 * terrain.sweep_work + CALL_WORK
        if not terrain.repair(brood[child], _REPAIR_PATIENCE, dice):
            brood[child] = island.genes[parents[child]]
    island.work += inherit_fitness(terrain.level, island.genes, parents, brood, fitness)
    island.work += 2 * brood.size + count * terrain.parts + CALL_WORK

    island.brood, island.brood_fitness, island.parents = brood, fitness, parents
    island.choices, island.ripe = np.zeros((count, 3), np.int32), 0
    island.choices[:, CROSSED], island.choices[:, MUTATED] = crossed, mutated


def _toss(island: Island, operator: str, rate: float | None, count: int, dice: Dice) -> Bools:
    chance = chances(island.records[operator])[1] if rate is None else rate
    return dice.numpy.random(count) < chance
