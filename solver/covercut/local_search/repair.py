"""Making a partition meet every constraint, by the mildest means that works."""

import numpy as np

from covercut.assignment.fitting import fit
from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.local_search.cooling import cool, prepare, start_annealing
from covercut.local_search.exchange import exchange
from covercut.local_search.level import Level
from covercut.local_search.relief import Buffers, relieve

_NANOSECONDS_PER_WORK = 5
_BALANCING_HEAT = 0.35
_BALANCING_SWEEPS = 10  # at first


def repair(level: Level, parts: Int32s, patience: int, rng: RandomStreams) -> bool:
    """Try to make `parts`, whose pins hold, valid in place; tell whether it worked.

    `patience` is the work allowed for a tight packing.
    """
    if not prepare(level, parts, rng):
        return False
    if level.links is not None:
        return level.meets_limits(parts) or _balance(level, parts, patience, rng)
    count, heap = level.parts, 2 * level.vertices + 64
    buffers = Buffers(
        loads=level.new_loads(),
        links=np.zeros(count, np.int64),
        seen=np.empty(count + 1, np.int32),
        gains=np.empty(heap, np.int64),
        queued=np.empty(heap, np.int32),
        outlets=np.zeros((len(level.arrays.sizes), 2), np.int64),
    )
    if relieve(level.arrays, parts, buffers):
        return True
    if exchange(level.arrays, parts, level.by_size, buffers.loads, patience // 2, rng.state):
        return True
    return _fit(level, parts, _NANOSECONDS_PER_WORK * patience, rng)


def _balance(level: Level, parts: Int32s, patience: int, rng: RandomStreams) -> bool:
    """Connected parts can only pass load on across their borders, which annealing does."""
    length = _BALANCING_SWEEPS * level.sweep_work
    while True:
        annealing = start_annealing(level, parts, _BALANCING_HEAT, length)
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
