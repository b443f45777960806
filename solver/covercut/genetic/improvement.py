"""Making founders, and improving each child by a local search that the island chooses."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.genetic.adaptation import chances, new_record
from covercut.genetic.breeding import CALL_WORK, SEARCH
from covercut.genetic.construction import metis_is_quick
from covercut.genetic.island import UNBORN, Island
from covercut.genetic.net_search import search_nets
from covercut.genetic.searches import LocalSearch, founder_search, searches, temperature_scale
from covercut.genetic.space import SearchSpace
from covercut.local_search.cooling import cool, cool_groups, start_annealing
from covercut.local_search.flow_refinement import refine
from covercut.local_search.initial import dealt, grown
from covercut.local_search.metis import metis_founder, suits_metis
from covercut.local_search.multilevel import COARSENING_SWEEPS, anneal_clusters, coarsen
from covercut.local_search.repair import repair
from covercut.local_search.steps import TASK_STEPS

_LEAST_EFFORT = 1_000_000
_LEAST_SWEEPS = 12
_USUAL_SWEEPS = 400
_MOST_DOUBLINGS = 6
_GROUP_EFFORT = 4  # times the usual, since a group takes longer than a vertex
_FLOW_EFFORT = 0.4
_HASTE_WITH_FLOWS = 3  # flows do what a long annealing would, so more children pay
_METIS_SWEEPS = 20  # what a call of METIS costs
_FINEST_TEMPERATURE = 0.65  # of that on the coarser levels


def improve_child(
    space: SearchSpace, island: Island, rng: RandomStreams, search: LocalSearch | None = None
) -> None:
    """Work on the first child that is not improved yet, for about one task at most."""
    if island.annealing is None:
        afresh = island.brood_fitness[island.improved] == UNBORN and _found(space, island, rng)
        if space.settings.local_search and len(space.free):
            search = search or choose_search(space, island, rng)
            _start_search(space, island, search, afresh, rng)
    if (annealing := island.annealing) is not None:
        before = annealing.done
        best = cool(space.level, annealing, TASK_STEPS, rng)
        island.work += int(annealing.done - before) + space.size + CALL_WORK
        if annealing.done < annealing.length:
            return
        island.annealing = None
        adopt(space, island, [annealing.parts, *([] if best is None else [best])], rng)
        refine_child(space, island, rng)
    island.improved += 1


def refine_child(space: SearchSpace, island: Island, rng: RandomStreams) -> None:
    if space.suits_flows and island.brood_fitness[island.improved] != UNBORN:
        child = island.brood[island.improved]
        work = min(_FLOW_EFFORT * _effort(space, island), 2 * TASK_STEPS)
        island.work += refine(space.level, child, work, rng)
        island.brood_fitness[island.improved] = space.fitness(child)


def _effort(space: SearchSpace, island: Island) -> float:
    """Return the work for one child. It grows with the run, so early answers come quickly."""
    sweep = space.level.sweep_work
    most = _USUAL_SWEEPS * sweep << min(island.restarts, _MOST_DOUBLINGS)
    least = max(min(_LEAST_EFFORT, most), _LEAST_SWEEPS * sweep)
    children = max(4, space.population) * (_HASTE_WITH_FLOWS if space.suits_flows else 1)
    return max(least, min(most, island.work / children))


def _found(space: SearchSpace, island: Island, rng: RandomStreams) -> bool:
    """Make a founder, and tell whether it is so rough that a search may start afresh."""
    level, turn = space.level, island.improved + island.number
    is_metis_turn = turn % 8 == 7 if space.is_large else turn % 4 == 0  # one has been constructed
    by_metis = (
        space.settings.local_search
        and is_metis_turn
        and not space.has_nets
        and suits_metis(level)
        and metis_is_quick(space)
    )
    if not space.settings.local_search:
        parts = dealt(level, rng)
    elif by_metis:
        parts = metis_founder(level, rng)
        island.work += _METIS_SWEEPS * level.sweep_work
    else:
        start = int(rng.numpy.integers(level.vertices))
        parts = grown(level, start, lopsided=turn % 3 == 1)
    island.brood[island.improved] = parts  # a search may yet make it valid if repair cannot
    if not adopt(space, island, [parts], rng):
        adopt(space, island, [dealt(level, rng, packed=turn % 2 == 0)], rng)
    return not by_metis


def choose_search(space: SearchSpace, island: Island, rng: RandomStreams) -> LocalSearch:
    offered = searches(space)
    # The searches change when the cover becomes known.
    record = island.records.setdefault(f"search{len(offered)}", new_record(len(offered)))
    if len(island.parents):
        choice = int(np.searchsorted(np.cumsum(chances(record))[:-1], rng.numpy.random()))
    else:
        choice = founder_search(space, island.improved + island.number)
    island.choices[island.improved, SEARCH] = choice
    return offered[choice]


def _start_search(
    space: SearchSpace, island: Island, search: LocalSearch, afresh: bool, rng: RandomStreams
) -> None:
    level, child, effort = space.level, island.brood[island.improved], _effort(space, island)
    valid = island.brood_fitness[island.improved] != UNBORN
    heat = search.temperature * (level.zone_cost if search.across_zones else 1)
    if search.moves == "nets":
        adopt(space, island, [search_nets(space, island, search, afresh, rng)], rng)
        return
    if search.moves == "hubs" and valid:
        limits = space.problem.max_size
        if space.problem.min_size.any() and rng.numpy.random() < 0.5:
            limits = space.problem.loads(child)  # the hub search knows no minimum
        work = min(effort, 2 * TASK_STEPS)
        cut = space.problem.worst - int(island.brood_fitness[island.improved])
        improved, done = space.hub_search.improve(child, cut, limits, search.temperature, work, rng)
        island.work += done + CALL_WORK
        adopt(space, island, [improved], rng)
        return
    if search.moves == "groups":
        work = int(min(_GROUP_EFFORT * effort, 2 * TASK_STEPS))
        island.work += work + CALL_WORK
        adopt(space, island, cool_groups(level, child, heat, work, rng), rng)
        return
    temperature = heat * temperature_scale(space)
    if search.moves == "clusters":
        afresh |= search.afresh
        guides = [] if afresh else [child]
        if len(island.parents) and not afresh:
            guides.append(island.genes[island.parents[island.improved ^ 1]])
        levels = coarsen(level, guides, rng, in_order=search.in_order)
        island.work += COARSENING_SWEEPS * (level.sweep_work + CALL_WORK)
        if levels:
            flows = space.suits_flows
            work = min(2 * effort / 3, max(4 * TASK_STEPS, _LEAST_SWEEPS * level.sweep_work))
            child = anneal_clusters(
                levels, None if afresh else child, temperature, work, rng, flows=flows
            )
            island.work += int(work)
            temperature, effort = temperature * _FINEST_TEMPERATURE, min(effort - work, work)
    island.annealing = start_annealing(level, child, temperature, effort)


def adopt(space: SearchSpace, island: Island, candidates: list[Int32s], rng: RandomStreams) -> bool:
    """Make the best candidate that can be repaired the child; tell whether any could."""
    level, best, best_fitness = space.level, None, UNBORN
    patience = int(min(_effort(space, island) / 2, TASK_STEPS))
    for parts in candidates:
        island.work += level.sweep_work + level.joining_work + CALL_WORK
        if not repair(level, parts, patience, rng):
            island.work += patience
        elif (fitness := space.fitness(parts)) > best_fitness:
            best, best_fitness = parts, fitness
    if best is None:
        return False
    # A child that is no better than its parent gives way to anything new.
    parent = island.fitness[island.parents[island.improved]] if len(island.parents) else UNBORN
    if not parent < island.brood_fitness[island.improved] > best_fitness:
        island.brood[island.improved], island.brood_fitness[island.improved] = best, best_fitness
    return True
