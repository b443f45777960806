"""Replacement: who, of the population and its improved brood, lives on."""

import math

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s, largest
from covercut.genetic.island import UNBORN, Island
from covercut.genetic.space import SearchSpace

_MOST_EDGES_COMPARED = 20_000  # sampled to tell how alike two partitions are; more is slower


def replace(space: SearchSpace, island: Island) -> None:
    settings, size, old = space.settings, space.population, len(island.fitness)
    born = island.brood_fitness != UNBORN
    genes = np.concatenate([island.genes.reshape(old, space.problem.vertices), island.brood[born]])
    fitness = np.concatenate([island.fitness, island.brood_fitness[born]])
    elite = largest(island.fitness, math.ceil(round(settings.elite * size, 9)))
    if not len(island.parents):
        survivors = largest(fitness, size)
    elif settings.replacement == "crowding":
        survivors = _crowding(space, genes, fitness, old, elite)
        island.work += len(genes) * min(space.problem.edges_and_pins, _MOST_EDGES_COMPARED) * 4
    else:
        others = np.arange(old, len(fitness), dtype=np.int32)
        if settings.replacement == "best-only":
            from covercut.genetic.thesis.replacement import best_only

            best_only(fitness, island.parents, others)
        survivors = np.concatenate([elite, others])[:size]
    island.genes, island.fitness = genes[survivors], fitness[survivors]
    island.brood, island.brood_fitness = np.zeros((0, 0), np.int32), np.zeros(0, np.int64)


def welcome(space: SearchSpace, island: Island, immigrant: Int32s) -> None:
    """Add an individual from elsewhere, between generations, in place of the least fit."""
    staying = largest(island.fitness, space.population - 1)
    natives = island.genes[staying].reshape(len(staying), len(immigrant))
    island.genes = np.concatenate([natives, [immigrant]])
    island.fitness = np.append(island.fitness[staying], space.fitness(immigrant))


def _crowding(
    space: SearchSpace, genes: Int32s, fitness: Int64s, old: int, elite: Int64s
) -> Int64s:
    """Let each child replace the most similar individual that is no fitter.

    Similarity is by what is cut, which ignores labels. A child is dropped if a fitter individual
    is much closer to it than any that it could replace, so no family takes over.
    """
    marks = np.packbits(_cut_sample(space, genes), axis=1)
    living = np.arange(old)
    open_to_all = np.ones(space.population, bool)
    open_to_all[elite] = False
    for child in old + largest(fitness[old:], len(fitness)):
        if len(living) < space.population:
            living = np.append(living, child)
            continue
        distances = np.bitwise_count(marks[living] ^ marks[child]).sum(axis=1)
        weaker = np.flatnonzero((fitness[living] <= fitness[child]) & open_to_all)
        if len(weaker):
            victim = weaker[distances[weaker].argmin()]
            if distances[victim] <= 2 * distances.min():
                living[victim] = child
    return living


def _cut_sample(space: SearchSpace, genes: Int32s) -> Bools:
    """Tell which of some edges and nets each individual cuts."""
    problem = space.problem
    step = problem.edges_and_pins // _MOST_EDGES_COMPARED + 1
    cut: Bools = genes.take(problem.sources[::step], 1) != genes.take(problem.targets[::step], 1)
    if problem.net_cut is None or not (count := len(problem.net_cut.nets.weights)):
        return cut
    nets = problem.net_cut.nets.only(np.arange(count) % step == 0)
    parts, starts = genes.take(nets.pins, 1), nets.starts[:-1]
    is_cut = np.minimum.reduceat(parts, starts, 1) < np.maximum.reduceat(parts, starts, 1)
    return np.hstack([cut, is_cut])
