"""The blocks that a packing may still choose, laid out for vector instructions.

A list of candidates is a few lines of 32-bit numbers, with room for `LANES` more entries.
"""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.bits import lowest_bit
from covercut.base.compiling import borrowing, inlined, whole

# The lines: the place in the pool, the halves of the block, its cost, and the overlap in that cost.
INDEX, LOW, HIGH, COST, OVERLAP = range(5)
LINES = 5
LANES = 32  # entries in one turn of a vector loop; a shorter rest would go one by one
NO_COST = 2**30


@inlined
def halves(bits: int) -> tuple[np.int32, np.int32]:
    return np.int32(((bits & (2**32 - 1)) ^ 2**31) - 2**31), np.int32(bits >> 32)


@inlined
def _bit(place: int) -> np.int32:
    return halves(whole(1) << (place & 31))[0]


@inlined
def _holds(half: np.int32, bit: np.int32) -> np.int32:
    """Return all ones or none."""
    return np.int32(-np.int32(np.int32(half & bit) != 0))


@inlined
def _padded(entries: Int32s, count: int) -> int:
    """Append blocks without hubs up to a whole number of turns, and return that length."""
    lows, highs = entries[LOW, count:], entries[HIGH, count:]
    for lane in range(LANES):
        lows[lane] = highs[lane] = 0
    return (count + LANES - 1) & -LANES


@inlined
def swap(entries: Int32s, one: int, other: int) -> None:
    for line in range(LINES):
        entries[line, one], entries[line, other] = entries[line, other], entries[line, one]


@borrowing
def select(source: Int32s, count: int, target: Int32s, mask: int, bits: int, limit: int) -> int:
    """Copy those that have these `bits` under the `mask` and cost at most `limit`; count them.

    The `target` may be the `source`.
    """
    (low_mask, high_mask), (low, high) = halves(mask), halves(bits)
    most, copied = np.int32(limit), whole(0)
    for start in range(0, count, LANES):
        lows, highs, costs = source[LOW, start:], source[HIGH, start:], source[COST, start:]
        fitting = np.int32(0)
        for lane in range(LANES):
            clash = np.int32((lows[lane] & low_mask ^ low) | (highs[lane] & high_mask ^ high))
            fits = (clash == 0) & (costs[lane] <= most)
            fitting = np.int32(fitting | _bit(lane) & -np.int32(fits))
        lanes = whole(fitting) & ((1 << min(LANES, count - start)) - 1)
        while lanes:
            entry, lanes = np.uint64(start + lowest_bit(lanes)), lanes & (lanes - 1)
            for line in range(LINES):
                target[line, np.uint64(copied)] = source[line, entry]
            copied += 1
    return copied


@borrowing
def ascend(entries: Int32s, count: int, hubs: int, gap: int) -> int:
    """Lower the costs, and return what is left of the gap; below 0 if none (dual ascent).

    Exactly one chosen block holds each of the `hubs`. So the least cost of the candidates that do
    can be taken off each of them, and off the gap.
    """
    costs, length = entries[COST], _padded(entries, count)
    while hubs and gap >= 0:
        hub, hubs = lowest_bit(hubs), hubs & (hubs - 1)
        line, bit, least = entries[LOW + (hub >> 5)], _bit(hub), np.int32(NO_COST)
        for entry in range(length):
            held = _holds(line[entry], bit)
            least = min(least, np.int32(costs[entry] & held | NO_COST & ~held))
        gap -= whole(least)
        for entry in range(length if least and gap >= 0 else 0):
            costs[entry] -= least & _holds(line[entry], bit)
    return gap


@borrowing
def lightest_hub(entries: Int32s, count: int, hubs: int, weights: Int32s, below: int) -> int:
    """Return the hub whose candidates weigh least in all, or -1 if none is `below` that."""
    length, lightest = _padded(entries, count), -1
    while hubs and below:
        hub, hubs = lowest_bit(hubs), hubs & (hubs - 1)
        line, bit, total = entries[LOW + (hub >> 5)], _bit(hub), np.int32(0)
        for entry in range(length):
            total = np.int32(total + (weights[entry] & _holds(line[entry], bit)))
        if total < below:
            below, lightest = whole(total), hub
    return lightest
