"""The profit of a block at given prices, in fixed point.

A block is the set of hubs in one part. Its profit is the most that such a part can keep, less the
prices of all that is in it.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.bits import lowest_bit
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, kernel, whole
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.subsets.bits import HUB_BITS, KIND_SHIFT

_QUICK_TURNS = 2  # tangents for a block that need not be appraised closely

Room = tuple[int, int]  # the least and the most volume


class PricedItems(NamedTuple):
    """What has a price: the items, which are the twin classes and then the hubs, lightest first.

    A twin class is one divisible item, with the weights and the volume of all its vertices. Any sum
    over the items fits in 32 bits while prices and multipliers stay within their limits.
    """

    weights: Int32s  # [hub, item], scaled and rounded up
    volumes: Int32s  # by item; those of huge hubs are capped
    sizes: Int64s  # by hub
    min_size: Int64s  # by kind of part
    max_size: Int64s
    twins: int  # padded with empty ones to whole vectors
    twin_volume: int
    reach: int  # no multiplier is further from zero
    stride: int  # a first step for a multiplier


@borrowing
def move_gains(priced: PricedItems, gains: Int32s, old: int, new: int) -> tuple[int, int]:
    """Update each item's gain from joining a set of hubs, as the set goes from `old` to `new`.

    Returns the changes in the hubs' own profit and in their size.
    """
    changed, profit, size = (old ^ new) & HUB_BITS, 0, 0
    while changed:
        hub = lowest_bit(changed)
        changed &= changed - 1
        sign, weights = 2 * ((new >> hub) & 1) - 1, priced.weights[hub]
        profit += sign * gains[priced.twins + hub]
        size += sign * priced.sizes[hub]
        for item in range(len(gains)):
            gains[item] += sign * weights[item]
    return profit, size


@inlined
def room_left(priced: PricedItems, kind: int, size: int) -> Room:
    """Return the least and the most volume of twin classes that can join hubs of this size."""
    least = max(priced.min_size[kind] - size, 0)
    return least, min(priced.max_size[kind] - size, priced.twin_volume)


@borrowing
def best_filling(
    priced: PricedItems,
    gains: Int32s,
    items: int,
    room: Room,
    multiplier: int,
    aim: tuple[int, int],
) -> tuple[int, int]:
    """Bound the gain of filling the room from the first items; return it and its multiplier.

    For ANY multiplier m, no filling gains more than m * room + sum(max(0, gain - m * volume)).
    That is convex in m, so tangents close in on its minimum. The search ends at once when the bound
    is below aim[0], and after a few steps when it is below aim[1].
    """
    volumes, step = priced.volumes, priced.stride
    best, best_multiplier = -IMPOSSIBLE, multiplier
    left = left_value = left_slope = right = right_value = right_slope = 0
    for turn in range(1 << 30):
        surplus, taken = np.int32(0), np.int32(0)
        for item in range(items):
            over = np.int32(gains[item] - multiplier * volumes[item])
            surplus = np.int32(surplus + max(over, np.int32(0)))
            taken = np.int32(taken + (volumes[item] & -np.int32(over > 0)))
        wanted = room[1] if multiplier >= 0 else room[0]
        value, slope = multiplier * wanted + whole(surplus), wanted - whole(taken)
        if value < best:
            best, best_multiplier = value, multiplier
        if slope == 0 or best < aim[0] or (turn >= _QUICK_TURNS and best < aim[1]):
            break
        if slope < 0:
            left, left_value, left_slope = multiplier, value, slope
        else:
            right, right_value, right_slope = multiplier, value, slope
        if left_slope and right_slope:
            rise = left_value - right_value + right_slope * (right - left)
            multiplier = left + max(1, int(rise / (right_slope - left_slope)))
            lowest = left_value + left_slope * (multiplier - left)
            if multiplier >= right or best - lowest <= priced.stride >> 7:
                break
        else:
            previous = multiplier
            multiplier += step if slope < 0 else -step
            multiplier, step = max(-priced.reach, min(priced.reach, multiplier)), 4 * step
            if multiplier == previous:
                break
    return best, best_multiplier


@inlined
def obeys(rules: Int64s, hubs: int, block: int) -> bool:
    """Tell whether a block obeys the rules: see `covercut.exact.blocks.subsets.rules`."""
    broken, members = block & rules[2 * hubs + (block >> KIND_SHIFT)], block & HUB_BITS
    while members and not broken:
        hub = lowest_bit(members)
        members &= members - 1
        broken = (rules[hub] & ~block) | (rules[hubs + hub] & block)
    return broken == 0


@borrowing_kernel
def appraise(
    priced: PricedItems,
    gains: Int32s,
    blocks: Int64s,
    floors: Int64s,
    found: Int64s,
    memory: Int64s,
) -> None:
    """Write a bound on each block's profit to found[0], and its multiplier to found[1].

    `gains` starts as minus the prices. The two lines of `floors`, by kind, are the aim of
    `best_filling`. `memory` holds the last multiplier for each size. Sorted blocks are the fastest.
    """
    previous = own = size = whole(0)
    for index in range(len(blocks)):
        block, kind = blocks[index], blocks[index] >> KIND_SHIFT
        profit_change, size_change = move_gains(priced, gains, previous, block)
        previous, own, size = block, own + profit_change, size + size_change
        room, slot = room_left(priced, kind, size), size % len(memory)
        found[0, index], found[1, index] = IMPOSSIBLE, 0
        if room[0] <= room[1]:
            aim = (floors[0, kind] - own, floors[1, kind] - own)
            filling, memory[slot] = best_filling(
                priced, gains, priced.twins, room, memory[slot], aim
            )
            found[0, index], found[1, index] = own + filling, memory[slot]


@kernel
def keep_obedient(rules: Int64s, hubs: int, blocks: Int64s) -> int:
    """Move the blocks that obey the rules to the front, and count them."""
    count = 0
    for index in range(len(blocks)):
        blocks[count] = blocks[index]
        count += obeys(rules, hubs, blocks[index])
    return count
