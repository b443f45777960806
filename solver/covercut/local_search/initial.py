"""Founders: partitions made from nothing. Their pins hold, but they may need repair."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import random_state
from covercut.local_search.growing import deal, grow
from covercut.local_search.level import Dice, Terrain


def shares(terrain: Terrain, *, lopsided: bool = False) -> Int64s:
    """Return a load to aim for in each part: by its limits, or if `lopsided` the first full."""
    low = terrain.level.min_size
    span = np.minimum(terrain.level.max_size, terrain.total_size) - low
    running = np.cumsum(np.maximum(span, 0), dtype=float)
    rest = max(0.0, terrain.total_size - low.sum(dtype=float))
    scaled = running if lopsided else np.rint(running * (rest / max(1.0, running[-1])))
    return low + np.diff(np.minimum(scaled, rest), prepend=0).astype(np.int64)


def grown(terrain: Terrain, start: int, *, lopsided: bool = False) -> Int32s:
    """Grow the parts one after another, breadth first, from their pins or from `start`."""
    level, parts = terrain.level, terrain.level.pins.copy()
    pinned = np.flatnonzero(parts >= 0)
    queue = np.full(terrain.parts + terrain.vertices + 1, -1, np.int32)
    queue[parts[pinned]] = pinned
    room = shares(terrain, lopsided=lopsided) - _loads(terrain, parts)
    grow(level, parts, room, queue, np.full(terrain.vertices, -1, np.int32), start)
    return _deal_rest(terrain, parts, Dice(random_state(start)), packed=False)


def dealt(terrain: Terrain, dice: Dice, *, packed: bool = False) -> Int32s:
    """Deal the vertices, largest first, to random parts, or if `packed` to the first that fits."""
    return _deal_rest(terrain, terrain.level.pins.copy(), dice, packed)


def _deal_rest(terrain: Terrain, parts: Int32s, dice: Dice, packed: bool) -> Int32s:
    level = terrain.level
    order = dice.numpy.permutation(np.flatnonzero(parts < 0).astype(np.int32))
    order = order[np.argsort(-level.sizes[order], kind="stable")]
    deal(level, parts, level.max_size - _loads(terrain, parts), order, packed, dice.state)
    return parts


def _loads(terrain: Terrain, parts: Int32s) -> Int64s:
    return np.bincount(parts + 1, terrain.level.sizes, terrain.parts + 1)[1:].astype(np.int64)
