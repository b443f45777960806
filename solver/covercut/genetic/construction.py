"""The tasks that come before evolution: a first valid answer, and a call of METIS."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams, random_state
from covercut.genetic.island import Construction
from covercut.genetic.space import SearchSpace
from covercut.genetic.zone_spaces import zone_spaces
from covercut.local_search.cooling import cool, start_annealing
from covercut.local_search.initial import completed, grown
from covercut.local_search.level import Level
from covercut.local_search.metis import metis_founder, suits_metis
from covercut.local_search.repair import repair
from covercut.local_search.steps import TASK_STEPS

# METIS holds the interpreter and cannot be stopped. Up to these sizes it takes less time than the
# start of a process of its own.
_QUICK_SIZE = 100_000
_QUICK_MESH_SIZE = 2_000_000  # vertices plus edges, of a graph that is like a mesh
# Vertices and pins, times the bits of the number of parts. Above it, a cycle is a long task.
_QUICK_NETS_SIZE = 300_000
_QUENCH_TEMPERATURE, _QUENCH_SWEEPS, _MOST_QUENCH_WORK = 0.2, 8, 6 * TASK_STEPS


def metis_is_quick(space: SearchSpace) -> bool:
    return space.size <= _QUICK_SIZE or (space.size <= _QUICK_MESH_SIZE and space.mesh_like)


def first_answer(space: SearchSpace, initial: Int32s | None) -> Construction:
    """Repair `initial`, or else grow a partition."""
    level = space.level
    rng = RandomStreams(random_state(space.seed, -1))
    if initial is None:
        parts = grown(level, start=0)
        if not (space.has_nets or space.few_hubs_dominate or space.mesh_like):
            # Growth is poor here and METIS is slow, so a quench is the best answer for a while.
            quench = start_annealing(
                level, parts, _QUENCH_TEMPERATURE, _QUENCH_SWEEPS * level.sweep_work
            )
            cool(level, quench, min(quench.length, _MOST_QUENCH_WORK), rng)
            parts = quench.parts
    else:
        parts = completed(level, initial, rng)
    stage, slow = "islands", space.size > _QUICK_MESH_SIZE and not space.few_hubs_dominate
    if space.has_nets:
        slow = space.size * space.problem.parts.bit_length() > _QUICK_NETS_SIZE
    elif space.settings.local_search and space.is_large and suits_metis(level):
        stage = "metis" if metis_is_quick(space) else "long metis"
    return Construction(parts if repair(level, parts, TASK_STEPS, rng) else None, stage, slow)


def metis_answer(space: SearchSpace) -> Construction:
    level, rng = space.level, RandomStreams(random_state(space.seed, -2))
    if not suits_metis(level):  # the checkpoint came from a machine with METIS installed
        return Construction(None)
    parts = _metis_by_zones(space, rng) if space.suits_multisection else metis_founder(level, rng)
    return Construction(parts if repair(level, parts, TASK_STEPS, rng) else None)


def _metis_by_zones(space: SearchSpace, rng: RandomStreams) -> Int32s:
    def founder(level: Level) -> Int32s:
        return metis_founder(level, rng) if suits_metis(level) else grown(level, start=0)

    upper = space.of_zones.level
    if not repair(upper, zones := founder(upper), TASK_STEPS, rng):
        return metis_founder(space.level, rng)
    parts = np.empty_like(zones)
    for zone in zone_spaces(space, zones, range(upper.parts)):
        parts[zone.vertices] = zone.parts[founder(zone.space.level)]
    return parts
