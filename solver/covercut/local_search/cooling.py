"""Schedules for annealing single vertices."""

import math

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.local_search.annealing import Chain, Schedule, anneal
from covercut.local_search.annealing_state import Annealing
from covercut.local_search.level import Level

_LAST_HEAT = 0.14
# The spring's cost of one typical vertex moved between two full parts, in typical edge weights.
_SLACKEST, _STIFFEST_SOFT, _STIFFEST = 0.02, 0.3, 4.0


def start_annealing(level: Level, parts: Int32s, heat: float, length: float) -> Annealing:
    return Annealing(parts.copy(), np.zeros(level.parts), heat, max(length, level.sweep_work))


def cool(
    level: Level, annealing: Annealing, work: float, rng: RandomStreams, *, exact: bool = True
) -> Int32s | None:
    """Continue for about `work`, and return the best valid partition met late on, if any.

    Unless `exact`, the limits stay soft to the end, since a finer level will follow.
    """
    count, parts = level.vertices, level.parts
    chain = Chain(
        parts=annealing.parts,
        prices=annealing.prices,
        best=np.empty(count, np.int32),
        loads=np.empty(parts, np.int64),
        links=np.zeros(parts, np.int64),
        seen=np.empty(parts + 1, np.int32),
        active=np.empty(2 * count, np.int32),
        changed=np.empty(count, np.int32),
        marks=np.empty(count, np.int32),
    )
    schedule = _schedule(level, annealing, exact)
    stiffness = annealing.stiffness or schedule.least_stiffness
    pause = float(min(annealing.length, annealing.done + work))
    annealing.done, annealing.stiffness, found = anneal(
        level.arrays, chain, schedule, annealing.done, pause, stiffness, rng.state
    )
    return chain.best if found else None


def _schedule(level: Level, annealing: Annealing, exact: bool) -> Schedule:
    count, size = max(1, level.vertices), level.mean_size
    parts, degree = min(level.parts, count), len(level.arrays.indices) / count
    # A vertex's gains spread with the root of its edges to one part.
    weight = level.mean_weight * max(1.0, math.sqrt(degree / parts) / 2)
    first_breach = size * max(1.0, min(2 * parts + math.sqrt(count * parts) / 8, 0.04 * count))
    return Schedule(
        length=float(annealing.length),
        first_heat=annealing.heat * weight,
        last_heat=_LAST_HEAT * level.light_weight,
        first_breach=first_breach,
        last_breach=0.5 * size if exact else first_breach / 2,
        least_stiffness=_SLACKEST * weight / size**2,
        most_stiffness=(_STIFFEST if exact else _STIFFEST_SOFT) * weight / size**2,
        clash_size=size,
    )
