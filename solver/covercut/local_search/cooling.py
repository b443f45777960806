"""Schedules for annealing single vertices, and groups of them."""

import math

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.local_search.annealing import Chain, Schedule, anneal
from covercut.local_search.annealing_state import Annealing
from covercut.local_search.group_annealing import Groups, anneal_groups
from covercut.local_search.joining import join_pieces
from covercut.local_search.level import Level

_LAST_TEMPERATURE = 0.14  # in light edge weights; lower ends more greedily, but freezes sooner
# The penalty for one typical vertex moved between two full parts, in typical edge weights.
_SLACKEST, _STIFFEST_SOFT, _STIFFEST = 0.02, 0.3, 4.0


def start_annealing(level: Level, parts: Int32s, temperature: float, length: float) -> Annealing:
    return Annealing(parts.copy(), np.zeros(0), temperature, max(length, level.sweep_work))


def prepare(level: Level, parts: Int32s, rng: RandomStreams) -> bool:
    """Make `parts` meet the constraints that moves never break; tell whether it does."""
    if (allowed := level.allowed) is not None:
        barred = np.flatnonzero(~allowed.permits(parts))
        choices = rng.numpy.integers(allowed.counts[barred])
        parts[barred] = allowed.parts[allowed.starts[allowed.lists[barred]] + choices]
    return level.links is None or join_pieces(level, parts, rng)


def cool(
    level: Level, annealing: Annealing, work: float, rng: RandomStreams, *, exact: bool = True
) -> Int32s | None:
    """Continue for about `work`, and return the best valid partition met late on, if any.

    Unless `exact`, the limits stay soft to the end, since a finer level will follow.
    """
    count, parts, loads = level.vertices, level.parts, level.new_loads()
    if not annealing.done:
        prepare(level, annealing.parts, rng)
    annealing.prices = np.pad(annealing.prices, (0, loads.size - len(annealing.prices)))
    chain = Chain(
        parts=annealing.parts,
        prices=annealing.prices.reshape(loads.shape),
        best=np.empty(count, np.int32),
        loads=loads,
        links=level.new_links(),
        seen=np.empty(parts + 1, np.int32),
        active=np.empty(2 * count, np.int32),
        changed=np.empty(count, np.int32),
        marks=np.empty(count, np.int32),
        linking=level.linking(),
    )
    schedule = _schedule(level, annealing, exact)
    stiffness = annealing.stiffness or schedule.least_stiffness
    pause = float(min(annealing.length, annealing.done + work))
    arrays = level.movable(annealing.parts)
    annealing.done, annealing.stiffness, found = anneal(
        arrays, chain, schedule, annealing.done, pause, stiffness, rng.state
    )
    return chain.best if found else None


def cool_groups(
    level: Level, parts: Int32s, temperature: float, work: int, rng: RandomStreams
) -> list[Int32s]:
    """Return the last partition of an annealing of groups, and the best valid one if any."""
    groups = Groups(
        parts=parts.copy(),
        best=np.empty_like(parts),
        loads=level.new_loads(),
        held=np.empty(level.vertices, np.int64),
        members=np.empty_like(parts),
        marks=np.zeros_like(parts),
        links=level.new_links(),
        seen=np.empty(level.parts + 1, np.int32),
        needs=np.empty(len(level.arrays.sizes), np.int64),
        fines=np.empty(2),
        linking=level.linking(),
        random=rng.state,
    )
    prepare(level, groups.parts, rng)
    # Connected parts meet tight limits only by chance, so their borders must keep moving.
    last_temperature = _LAST_TEMPERATURE if level.links is None else temperature / 2
    temperatures = temperature * level.mean_weight, last_temperature * level.light_weight
    is_found = anneal_groups(
        level.movable(groups.parts), groups, *temperatures, level.mean_size, work
    )
    return [groups.parts, groups.best][: 1 + is_found]


def _schedule(level: Level, annealing: Annealing, exact: bool) -> Schedule:
    count, size = max(1, level.vertices), level.mean_size
    parts, degree = min(level.parts, count), len(level.arrays.indices) / count
    # A vertex's gains spread with the root of its edges to one part.
    weight = level.mean_weight * max(1.0, math.sqrt(degree / parts) / 2)
    first_breach = size * max(1.0, min(2 * parts + math.sqrt(count * parts) / 8, 0.04 * count))
    stiffest = (_STIFFEST if exact else _STIFFEST_SOFT) * level.zone_cost
    return Schedule(
        length=float(annealing.length),
        first_temperature=annealing.temperature * weight,
        last_temperature=_LAST_TEMPERATURE * level.light_weight,
        first_breach=first_breach,
        last_breach=0.5 * size if exact else first_breach / 2,
        least_stiffness=_SLACKEST * weight / size**2,
        most_stiffness=stiffest * weight / size**2,
        clash_size=size,
    )
