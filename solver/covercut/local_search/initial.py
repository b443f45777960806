"""Initial partitions, made from nothing. Their pins hold, but they may need repair."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import RandomStreams, random_state
from covercut.local_search.growing import deal, grow
from covercut.local_search.level import Level


def shares(level: Level, *, lopsided: bool = False) -> Int64s:
    """Return a load to aim for in each part: by its limits, or if `lopsided` the first full."""
    low = level.arrays.min_size[0]
    span = np.minimum(level.arrays.max_size[0], level.total_size) - low
    running = np.cumsum(np.maximum(span, 0), dtype=float)
    rest = max(0.0, level.total_size - low.sum(dtype=float))
    scaled = running if lopsided else np.rint(running * (rest / max(1.0, running[-1])))
    return low + np.diff(np.minimum(scaled, rest), prepend=0).astype(np.int64)


def grown(level: Level, start: int, *, lopsided: bool = False) -> Int32s:
    """Grow the parts one after another, breadth first, from their pins or from `start`.

    The parts of a zone follow each other. Where moves are limited, only new vertices are placed.
    """
    arrays, parts = level.arrays, level.arrays.pins.copy()
    if level.moves is not None:
        parts = np.where(parts >= 0, parts, level.moves.main_homes(level.vertices))
    pinned = np.flatnonzero(parts >= 0)
    queue = np.full(level.parts + level.vertices + 1, -1, np.int32)
    queue[parts[pinned]] = pinned
    room = shares(level, lopsided=lopsided) - _loads(level, parts)
    turns = np.arange(level.parts) if level.zones is None else arrays.zones.argsort(kind="stable")
    queue[: level.parts], placed = queue[turns], parts[pinned]
    grow(arrays, parts, room[turns], queue, np.full(level.vertices, -1, np.int32), start)
    if level.zones is not None:
        parts[parts >= 0] = turns[parts[parts >= 0]]
        parts[pinned] = placed
    return _deal_rest(level, parts, RandomStreams(random_state(start)), packed=False)


def dealt(level: Level, rng: RandomStreams, *, packed: bool = False) -> Int32s:
    """Deal the vertices, largest first, to random parts, or if `packed` to the first that fits."""
    return _deal_rest(level, level.arrays.pins.copy(), rng, packed)


def completed(level: Level, hint: Int32s, rng: RandomStreams) -> Int32s:
    """Return the hint with the pins, and with its new vertices dealt out."""
    is_known = (hint >= 0) & (hint < level.parts)
    parts = np.where(level.pins >= 0, level.pins, np.where(is_known, hint, -1))
    return _deal_rest(level, parts.astype(np.int32), rng, packed=False)


def _deal_rest(level: Level, parts: Int32s, rng: RandomStreams, packed: bool) -> Int32s:
    arrays = level.arrays
    order = rng.numpy.permutation(np.flatnonzero(parts < 0).astype(np.int32))
    order = order[np.argsort(-arrays.sizes[0, order], kind="stable")]
    deal(arrays, parts, arrays.max_size[0] - _loads(level, parts), order, packed, rng.state)
    return parts


def _loads(level: Level, parts: Int32s) -> Int64s:
    return np.bincount(parts + 1, level.arrays.sizes[0], level.parts + 1)[1:].astype(np.int64)
