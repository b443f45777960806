"""Making a partition meet every constraint, by the mildest means that works."""

import math

import numpy as np

from covercut.assignment.fitting import fit
from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.local_search.cooling import cool, prepare, start_annealing
from covercut.local_search.exchange import exchange
from covercut.local_search.level import Level
from covercut.local_search.passing import FAR, pass_on
from covercut.local_search.relief import Buffers, relieve
from covercut.local_search.steps import STEP_WORK

_BALANCING_TEMPERATURE = 0.35  # in typical edge weights; more moves borders sooner but cuts more
_BALANCING_SWEEPS = 10  # at first
_WEIGHINGS = 1_000_000  # besides a few sweeps, in one call of a kernel, which nothing can stop
_RELIEF_PACE, _EXCHANGE_PACE = 0.75, 0.98  # the most of the breach that a call may leave
_SWEEPS_OF_PATIENCE = 4  # a level is large if the patience is worth fewer sweeps of it
_MOST_IDLE_SWEEPS, _MOST_PASSING_SWEEPS = 300, 3000  # load passes one part or more in a sweep


def repair(level: Level, parts: Int32s, patience: int, rng: RandomStreams) -> bool:
    """Try to make `parts`, whose pins hold, valid in place; tell whether it worked.

    `patience` is the work allowed for a tight packing.
    """
    if not prepare(level, parts, rng):
        return False
    if level.links is not None:
        return level.meets_limits(parts) or _balance(level, parts, patience, rng)
    if _relieve(level, parts) or _exchange(level, parts, patience // 2, rng):
        return True
    if level.allowed is not None and level.moves is None and _pass_along(level, parts, rng):
        return True
    return _fit(level, parts, STEP_WORK * patience, rng)


def _relieve(level: Level, parts: Int32s) -> bool:
    """Make single moves. With several resources or barred parts, give up once progress is slow."""
    count, heap, lines = level.parts, 2 * level.vertices + 64, len(level.arrays.sizes)
    buffers = Buffers(
        loads=level.new_loads(),
        links=level.new_links(),
        seen=np.empty(count + 1, np.int32),
        gains=np.empty(heap, np.int64),
        queued=np.empty(heap, np.int32),
        outlets=np.zeros((lines + level.zone_count, 2), np.int64),
    )
    pace = _RELIEF_PACE if lines > 1 or level.allowed is not None else 1
    weighings, before = level.vertices + (4 * level.vertices + _WEIGHINGS) // lines, math.inf
    while True:
        left, can_go_on = relieve(level.arrays, parts, buffers, weighings)
        if not can_go_on or left >= pace * before:
            return not left
        before = left


def _exchange(level: Level, parts: Int32s, patience: int, rng: RandomStreams) -> bool:
    """Swap vertices. A large level with several resources goes past `patience` while it gains."""
    goes_on = len(level.arrays.sizes) > 1 and level.sweep_work * _SWEEPS_OF_PATIENCE > patience
    loads, before = level.new_loads(), math.inf
    while left := exchange(level.arrays, parts, level.by_size, loads, patience, rng.state):
        if not goes_on or left >= _EXCHANGE_PACE * before:
            return False
        before = left
    return True


def _pass_along(level: Level, parts: Int32s, rng: RandomStreams) -> bool:
    """Pass on what is too much, then what is lacking, for as long as that lessens either."""
    loads, most_idle = level.new_loads(), min(2 * level.parts, _MOST_IDLE_SWEEPS) + 2
    for sign in (1, -1):
        labels, least, idle = np.full((3, level.parts), FAR), math.inf, 0
        for _ in range(_MOST_PASSING_SWEEPS):
            left = pass_on(level.arrays, parts, loads, labels, sign, rng.state)
            least, idle = min(least, left), 0 if left < least else idle + 1
            if not left or idle > most_idle:
                break
    return level.meets_limits(parts)


def _balance(level: Level, parts: Int32s, patience: int, rng: RandomStreams) -> bool:
    """Connected parts can only pass load on across their borders, which annealing does."""
    length = _BALANCING_SWEEPS * level.sweep_work
    while True:
        annealing = start_annealing(level, parts, _BALANCING_TEMPERATURE, length)
        best = cool(level, annealing, length, rng)
        parts[:] = annealing.parts if best is None else best
        patience, length = patience - length, 2 * length
        if best is not None or patience < length:
            return best is not None and prepare(level, parts, rng) and level.meets_limits(parts)


def _fit(level: Level, parts: Int32s, effort: int, rng: RandomStreams) -> bool:
    """Sizes that must fit exactly need many vertices to change places at once."""
    arrays = level.arrays
    if not level.conflicts.are_met_by(parts):
        return False
    is_free = (arrays.pins < 0) & (np.diff(arrays.rivals.indptr) == 0) & ~level.is_restricted
    movable = np.broadcast_to(is_free, (level.parts, level.vertices))
    limits = arrays.min_size[0], arrays.max_size[0]
    fits, _ = fit(parts, arrays.sizes[0], movable, limits, effort, rng.numpy)
    return fits and level.meets_limits(parts)
