"""One task of the genetic algorithm: some generations of one island, or a share of one."""

import copy

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams, random_state
from covercut.genetic.adaptation import learn, new_record
from covercut.genetic.breeding import CROSSED, MUTATED, SEARCH, breed, expect_founders
from covercut.genetic.improvement import improve_child
from covercut.genetic.island import UNBORN, Epoch, EpochResult, Generation, Island
from covercut.genetic.multisection import improve_zoned_child, split
from covercut.genetic.searches import searches
from covercut.genetic.space import SearchSpace
from covercut.genetic.survival import replace, welcome
from covercut.local_search.repair import repair
from covercut.local_search.steps import TASK_STEPS

_IDLE_BEFORE_RESTART = 12  # generations without a new best, after which an island is founded anew
_DOUBT_OF_CROSSING = 4  # failed tries that crossover starts with on a large graph


def evolve(space: SearchSpace, island: Island, epoch: Epoch) -> EpochResult:
    island = copy.deepcopy(island)
    rng = RandomStreams(random_state(space.seed, island.number, island.tasks))
    island.tasks += 1
    if not island.records:
        island.records = {"crossover": new_record(2), "mutation": new_record(2)}
        if space.is_large:  # few children are bred, so start with a bias against crossover
            island.records["crossover"][1, 1] = _DOUBT_OF_CROSSING
    to_beat, best, pause = epoch.to_beat, None, island.work + TASK_STEPS
    generations: list[Generation] = []
    last = max(island.generation - 1, 0) + epoch.generations
    if epoch.zones is not None:
        parts = split(space, island, epoch.zones, epoch.immigrant, rng)
        if repair(space.level, parts, TASK_STEPS, rng):
            _take_in(space, island, parts)
            if (fitness := space.fitness(parts)) > to_beat:
                to_beat, best = fitness, parts
    elif epoch.immigrant is not None:
        _take_in(space, island, epoch.immigrant)
    improve = improve_zoned_child if space.suits_multisection else improve_child

    while island.work < pause and island.generation <= last and to_beat < epoch.enough:
        if not len(island.brood_fitness):
            _start_generation(space, island, rng)
        if island.improved < len(island.brood):
            improve(space, island, rng)
        if (top := int(island.brood_fitness.max(initial=UNBORN))) > to_beat:
            to_beat, best = top, island.brood[island.brood_fitness.argmax()].copy()
        if island.improved == len(island.brood):
            generations.append(_end_generation(space, island))
    return EpochResult(island, generations, best)


def _take_in(space: SearchSpace, island: Island, immigrant: Int32s) -> None:
    """Add the immigrant to the population, or to the brood if a generation is under way."""
    if not len(island.brood_fitness) and not len(island.fitness):
        expect_founders(space, island)
    place = island.improved + (island.annealing is not None)
    if place < len(island.brood_fitness):
        island.brood[place], island.brood_fitness[place] = immigrant, space.fitness(immigrant)
    elif len(island.brood_fitness):
        island.annealing = None
        island.brood[-1], island.brood_fitness[-1] = immigrant, space.fitness(immigrant)
    else:
        welcome(space, island, immigrant)


def _start_generation(space: SearchSpace, island: Island, rng: RandomStreams) -> None:
    if space.settings.local_search and island.idle >= _IDLE_BEFORE_RESTART:
        island.genes, island.fitness = island.genes[:0], island.fitness[:0]
        island.restarts, island.idle = island.restarts + 1, 0
    if not len(island.fitness):
        expect_founders(space, island)
        return
    breed(space, island, rng)
    if not space.settings.local_search:
        island.improved = len(island.brood)


def _end_generation(space: SearchSpace, island: Island) -> Generation:
    best_before = island.fitness.max(initial=UNBORN)
    _credit_choices(space, island)
    replace(space, island)
    best = int(island.fitness.max(initial=UNBORN))
    island.idle = 0 if best > best_before else island.idle + 1
    island.generation += 1
    mean = float(island.fitness.mean()) if len(island.fitness) else 0.0
    return Generation(island.generation - 1, best, mean)


def _credit_choices(space: SearchSpace, island: Island) -> None:
    """Reward what made a child fitter than its parent, the more the higher it ranks."""
    settings, fitness, records = space.settings, island.brood_fitness, island.records
    rates_adapt = settings.crossover_rate is None or settings.mutation_rate is None
    if not (rates_adapt or settings.local_search):
        return
    rewards = (np.searchsorted(np.sort(fitness), fitness, "right") / len(fitness)) ** 3
    if len(island.parents):
        rewards *= fitness > island.fitness[island.parents]
        learn(records["crossover"], island.choices[:, CROSSED], rewards)
        learn(records["mutation"], island.choices[:, MUTATED], rewards)
    if (record := records.get(f"search{len(searches(space))}")) is not None:
        learn(record, island.choices[:, SEARCH], rewards)
