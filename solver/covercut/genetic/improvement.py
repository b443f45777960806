"""Making founders, and improving each child by a local search that the island chooses."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.genetic.adaptation import chances, new_record
from covercut.genetic.breeding import CALL_WORK, SEARCH
from covercut.genetic.construction import metis_is_quick
from covercut.genetic.island import UNBORN, Island
from covercut.genetic.searches import Search, founder_search, melting_point, searches
from covercut.genetic.space import TASK_WORK, Habitat
from covercut.local_search.cooling import cool, start_annealing
from covercut.local_search.initial import dealt, grown
from covercut.local_search.level import Dice
from covercut.local_search.metis import metis_founder, suits_metis
from covercut.local_search.multilevel import COARSENING_SWEEPS, anneal_clusters, coarsen

_LEAST_EFFORT = 1_000_000
_LEAST_SWEEPS = 12
_USUAL_SWEEPS = 400
_MOST_DOUBLINGS = 6
_METIS_SWEEPS = 20  # what a call of METIS costs
_FINEST_HEAT = 0.65  # of that on the coarser levels


def ripen(habitat: Habitat, island: Island, dice: Dice) -> None:
    """Work on the first unripe child for about one task at most."""
    if island.annealing is None:
        afresh = island.brood_fitness[island.ripe] == UNBORN and _found(habitat, island, dice)
        if habitat.settings.local_search and len(habitat.free):
            _start_search(habitat, island, _choose_search(habitat, island, dice), afresh, dice)
    if (annealing := island.annealing) is not None:
        before = annealing.done
        best = cool(habitat.terrain, annealing, TASK_WORK, dice)
        island.work += int(annealing.done - before) + habitat.size + CALL_WORK
        if annealing.done < annealing.length:
            return
        island.annealing = None
        _adopt(habitat, island, [annealing.parts, *([] if best is None else [best])], dice)
    island.ripe += 1


def _effort(habitat: Habitat, island: Island) -> float:
    """Return the work for one child. It grows with the run, so early answers come quickly."""
    sweep = habitat.terrain.sweep_work
    most = _USUAL_SWEEPS * sweep << min(island.restarts, _MOST_DOUBLINGS)
    least = max(min(_LEAST_EFFORT, most), _LEAST_SWEEPS * sweep)
    return max(least, min(most, island.work / max(4, habitat.population)))


def _found(habitat: Habitat, island: Island, dice: Dice) -> bool:
    """Make a founder, and tell whether it is so rough that a search may start afresh."""
    terrain, turn = habitat.terrain, island.ripe + island.number
    is_metis_turn = turn % 8 == 7 if habitat.is_large else turn % 4 == 0  # the opening has had one
    by_metis = (
        habitat.settings.local_search
        and is_metis_turn
        and suits_metis(terrain)
        and metis_is_quick(habitat)
    )
    if not habitat.settings.local_search:
        parts = dealt(terrain, dice)
    elif by_metis:
        parts = metis_founder(terrain, dice)
        island.work += _METIS_SWEEPS * terrain.sweep_work
    else:
        start = int(dice.numpy.integers(terrain.vertices))
        parts = grown(terrain, start, lopsided=turn % 3 == 1)
    island.brood[island.ripe] = parts  # a search may yet make it valid if repair cannot
    if not _adopt(habitat, island, [parts], dice):
        _adopt(habitat, island, [dealt(terrain, dice, packed=turn % 2 == 0)], dice)
    return not by_metis


def _choose_search(habitat: Habitat, island: Island, dice: Dice) -> Search:
    offered = searches(habitat)
    # The searches change when the cover becomes known.
    record = island.records.setdefault(f"search{len(offered)}", new_record(len(offered)))
    if len(island.parents):
        choice = int(np.searchsorted(np.cumsum(chances(record))[:-1], dice.numpy.random()))
    else:
        choice = founder_search(habitat, island.ripe + island.number)
    island.choices[island.ripe, SEARCH] = choice
    return offered[choice]


def _start_search(
    habitat: Habitat, island: Island, search: Search, afresh: bool, dice: Dice
) -> None:
    terrain, child, effort = habitat.terrain, island.brood[island.ripe], _effort(habitat, island)
    valid = island.brood_fitness[island.ripe] != UNBORN
    if search.moves == "hubs" and valid:
        limits = habitat.problem.max_size
        if habitat.problem.min_size.any() and dice.numpy.random() < 0.5:
            limits = habitat.problem.loads(child)  # the hub search knows no minimum
        work = min(effort, 2 * TASK_WORK)
        cut = habitat.problem.total_weight - int(island.brood_fitness[island.ripe])
        improved, done = habitat.hub_search.improve(child, cut, limits, search.heat, work, dice)
        island.work += done + CALL_WORK
        _adopt(habitat, island, [improved], dice)
        return
    heat = search.heat * melting_point(habitat)
    if search.moves == "clusters":
        afresh |= search.afresh
        guides = [] if afresh else [child]
        if len(island.parents) and not afresh:
            guides.append(island.genes[island.parents[island.ripe ^ 1]])
        levels = coarsen(terrain, guides, dice, in_order=search.in_order)
        island.work += COARSENING_SWEEPS * (terrain.sweep_work + CALL_WORK)
        if levels:
            work = min(2 * effort / 3, max(4 * TASK_WORK, _LEAST_SWEEPS * terrain.sweep_work))
            child = anneal_clusters(levels, None if afresh else child, heat, work, dice)
            island.work += int(work)
            heat, effort = heat * _FINEST_HEAT, min(effort - work, work)
    island.annealing = start_annealing(terrain, child, heat, effort)


def _adopt(habitat: Habitat, island: Island, candidates: list[Int32s], dice: Dice) -> bool:
    """Make the best candidate that can be repaired the child; tell whether any could."""
    terrain, best, best_fitness = habitat.terrain, None, UNBORN
    patience = int(min(_effort(habitat, island) / 2, TASK_WORK))
    for parts in candidates:
        island.work += terrain.sweep_work + CALL_WORK
        if not terrain.repair(parts, patience, dice):
            island.work += patience
        elif (fitness := habitat.fitness(parts)) > best_fitness:
            best, best_fitness = parts, fitness
    if best is None:
        return False
    # A child that is no better than its parent gives way to anything new.
    parent = island.fitness[island.parents[island.ripe]] if len(island.parents) else UNBORN
    if not parent < island.brood_fitness[island.ripe] > best_fitness:
        island.brood[island.ripe], island.brood_fitness[island.ripe] = best, best_fitness
    return True
