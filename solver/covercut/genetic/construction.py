"""The tasks that come before evolution: a first valid answer, and a call of METIS."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import random_state
from covercut.genetic.island import Opening
from covercut.genetic.space import TASK_WORK, Habitat
from covercut.local_search.cooling import cool, start_annealing
from covercut.local_search.initial import dealt, grown
from covercut.local_search.level import Dice
from covercut.local_search.metis import metis_founder, suits_metis
from covercut.model.problem import FREE

# METIS holds the interpreter and cannot be stopped. Up to these sizes it takes less time than the
# start of a process of its own.
_QUICK_SIZE = 100_000
_QUICK_MESH_SIZE = 2_000_000
_QUENCH_HEAT, _QUENCH_SWEEPS, _MOST_QUENCH_WORK = 0.2, 8, 6 * TASK_WORK


def metis_is_quick(habitat: Habitat) -> bool:
    return habitat.size <= _QUICK_SIZE or (habitat.size <= _QUICK_MESH_SIZE and habitat.mesh_like)


def first_answer(habitat: Habitat, initial: Int32s | None) -> Opening:
    """Repair `initial`, or else grow a partition."""
    terrain, pins = habitat.terrain, habitat.problem.pins
    dice = Dice(random_state(habitat.seed, -1))
    if initial is None:
        parts = grown(terrain, start=0)
        if not (habitat.few_hubs_dominate or habitat.mesh_like):
            # Growth is poor here and METIS is slow, so a quench is the best answer for a while.
            quench = start_annealing(
                terrain, parts, _QUENCH_HEAT, _QUENCH_SWEEPS * terrain.sweep_work
            )
            cool(terrain, quench, min(quench.length, _MOST_QUENCH_WORK), dice)
            parts = quench.parts
    else:
        known = (initial >= 0) & (initial < terrain.parts)
        parts = np.where(pins != FREE, pins, np.where(known, initial, dealt(terrain, dice)))
        parts = parts.astype(np.int32)
    stage = "islands"
    if habitat.settings.local_search and habitat.is_large and suits_metis(terrain):
        stage = "metis" if metis_is_quick(habitat) else "long metis"
    slow = habitat.size > _QUICK_MESH_SIZE and not habitat.few_hubs_dominate
    return Opening(parts if terrain.repair(parts, TASK_WORK, dice) else None, stage, slow)


def metis_answer(habitat: Habitat) -> Opening:
    terrain, dice = habitat.terrain, Dice(random_state(habitat.seed, -2))
    parts = metis_founder(terrain, dice)
    return Opening(parts if terrain.repair(parts, TASK_WORK, dice) else None)
