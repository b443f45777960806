"""Improving a partition on one level."""

import math
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.local_search.arrays import LevelArrays
from covercut.local_search.nets.fm import Effort, Search, search_passes
from covercut.local_search.nets.gain_queue import GainQueue
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.pin_counts import PinCounts

CALL_WORK = 12_000  # steps charged for the Python around a kernel
_IDLE_MOVES = 150  # end a pass; more cross wider plateaus, and slow every level
# The work for a level. Later passes gain little, so a large level gets only the fewest sweeps.
_LEAST_SWEEPS, _MOST_SWEEPS, _LEAST_WORK = 4, 40, 500_000
_MOST_WORK = 10_000_000  # of one call of the kernel, which nothing can stop
_BALANCING_PACE = 0.95  # past its work it goes on, while a call leaves less of the breach than this
_STEPS_PER_WORK = 2  # FM's memory accesses are scattered


class Refined(NamedTuple):
    breach: int  # beyond the tolerance
    cost: int
    work: int


def refine(
    level: NetLevel,
    parts: Int32s,
    rng: RandomStreams,
    tolerance: int = 0,
    idle_passes: int = 2,
    rewarding: LevelArrays | None = None,
) -> Refined:
    """Improve `parts` in place. `rewarding` replaces the constraints, and its stays are gains."""
    nets, vertices, count = level.arrays, len(parts), level.level.parts
    queue = GainQueue(
        gains=np.empty(vertices, np.int64),
        stamps=np.zeros(vertices, np.int64),
        leaves=np.empty(vertices, np.int32),
        winners=np.empty(2 * vertices, np.int32),
        firsts=np.empty(count + 1, np.int64),
    )
    search = Search(
        parts=parts,
        loads=level.level.new_loads(),
        counts=PinCounts(
            np.empty(len(nets.weights), np.int32), np.empty((len(nets.pins), 2), np.int32)
        ),
        queue=queue,
        links=np.zeros((count, 2), np.int64),
        seen=np.empty(count + 3, np.int32),
        trail=np.empty((vertices, 2), np.int32),
        random=rng.state,
        rewards_stays=rewarding is not None,
    )
    sweep = level.sweep_work
    work = max(_LEAST_WORK, _LEAST_SWEEPS * sweep, min(_MOST_SWEEPS * sweep, _MOST_WORK))
    idle_moves = min(_IDLE_MOVES, 15 + vertices // 4) + vertices // 100
    effort = Effort(tolerance, idle_moves, idle_passes, min(work, _MOST_WORK))
    done, before = 0, (math.inf, 0)
    while True:
        breach, cost, spent = search_passes(rewarding or level.level.arrays, nets, search, effort)
        done, now = done + int(spent), (max(0, int(breach) - tolerance), int(cost))
        is_balancing = 0 < now[0] < before[0] * _BALANCING_PACE
        if spent < effort.work or (done >= work and not is_balancing) or now == before:
            return Refined(*now, _STEPS_PER_WORK * done + CALL_WORK)
        before = now
        queue.stamps[:] = 0
