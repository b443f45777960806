"""The dynamic program without the size limits, which a multiplier prices instead.

An entry holds one cost, so the loops over entries are vector instructions. `inside` is the least
cost of the vertices that a table has forgotten, and `outside` that of all the others.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.exact.blocks.sets.model import LARGEST_SUM
from covercut.exact.blocks.trees.plan import (
    JOIN,
    LEFT,
    LEFT_BITS,
    NEEDED,
    NEEDING,
    OFFSET,
    RIGHT,
    RIGHT_BITS,
    RIVALS,
    VERTEX,
    WIDTH,
    Plan,
)

_CHUNK_BITS = 9  # so that the scratch space stays in the first-level cache
CHUNK = 1 << _CHUNK_BITS
# The lines of `Relaxation.chunks`.
_LEFT_PLACES, _RIGHT_PLACES, _EDGES, _FIRST, _SECOND = range(5)
LINES = 5


class Relaxation(NamedTuple):
    costs: Int64s  # by vertex, with its size at the multiplier; the last is that of a copy
    inside: Int32s  # by entry
    outside: Int32s
    chunks: Int32s  # scratch space for the low bits of an entry


@inlined
def project(entry: int, bits: int) -> int:
    """Return a child's entry: the `bits` of this one, side by side."""
    if bits & (bits + 1) == 0:
        return entry & bits
    projected, place = 0, 1
    while bits:
        projected, place = projected | (place if entry & bits & -bits else 0), 2 * place
        bits &= bits - 1
    return projected


@inlined
def sum_over(entry: int, values: Int64s) -> int:
    total = 0
    for bit in range(len(values)):
        total += values[bit] & -((entry >> bit) & 1)
    return total


@inlined
def half_of(plan: Plan, table: int) -> int:
    """Return how far an entry with its last vertex in the block is from the one without."""
    return int((whole(1) << plan.facts[table, WIDTH]) >> 1)


@borrowing
def _lay_out(plan: Plan, table: int, chunks: Int32s) -> int:
    """Tabulate what the low bits of an entry add, and return the length of a chunk."""
    fact, bits = plan.facts[table], min(plan.facts[table, WIDTH], _CHUNK_BITS)
    for line in range(_EDGES + 1):
        values, place = chunks[line], 1
        values[0] = 0
        for bit in range(bits):
            if line == _EDGES:
                step = plan.halves[table, bit]
            else:
                step = place * ((fact[LEFT_BITS + line] >> bit) & 1)
                place += step
            lower, upper = values[: 1 << bit], values[1 << bit :]
            for low in range(len(lower)):
                upper[low] = lower[low] + step
    return int(1 << bits)


@borrowing
def _gather(source: Int32s, places: Int32s, target: Int32s) -> None:
    """Write a child's costs for a chunk of entries."""
    if places[len(target) - 1] == len(target) - 1:
        for low in range(len(target)):
            target[low] = source[low]
    else:
        for low in range(len(target)):
            target[low] = source[np.uint32(places[low])]


@borrowing
def _scatter(source: Int32s, places: Int32s, target: Int32s) -> None:
    """Lower a child's costs to those of a chunk of entries."""
    if places[len(source) - 1] == len(source) - 1:
        for low in range(len(source)):
            target[low] = min(target[low], source[low])
    else:
        for low in range(len(source)):
            place = np.uint32(places[low])
            target[place] = min(target[place], source[low])


@borrowing
def _choose(plan: Plan, relaxation: Relaxation, table: int, start: int, length: int) -> None:
    """Add the costs of the forgotten vertex, out and in, to the first and the second chunk."""
    fact, chunks, edges = plan.facts[table], relaxation.chunks, relaxation.chunks[_EDGES]
    high = np.int32(sum_over(start, plan.halves[table]))
    own = np.int32(relaxation.costs[fact[VERTEX]] + sum_over(whole(-1), plan.halves[table]) - high)
    first, second = chunks[_FIRST], chunks[_SECOND]
    for low in range(length):
        first[low] += edges[low] + high
    for low in range(length):
        second[low] += own - edges[low]
    for low in range(length if fact[RIVALS] else 0):
        if (start + low) & fact[RIVALS]:
            second[low] = LARGEST_SUM
        if plan.is_bisection and ~(start + low) & fact[RIVALS]:
            first[low] = LARGEST_SUM
    needed, needing, most = np.int32(fact[NEEDED]), np.int32(fact[NEEDING]), np.int32(LARGEST_SUM)
    for low in range(length if needed else 0):
        second[low] = most if ~np.int32(start + low) & needed else second[low]
    for low in range(length if needing else 0):
        first[low] = most if np.int32(start + low) & needing else first[low]


@borrowing_kernel
def pass_up(plan: Plan, relaxation: Relaxation, sizes: Int64s, entries: Int64s) -> tuple[int, int]:
    """Fill `inside`, and return the cost and the size of the best block. `entries` is scratch."""
    inside, chunks, most = relaxation.inside, relaxation.chunks, np.int32(LARGEST_SUM)
    inside[0] = 0
    for table in range(1, len(plan.facts)):
        fact, length = plan.facts[table], _lay_out(plan, table, chunks)
        first, second = chunks[_FIRST, :length], chunks[_SECOND, :length]
        for start in range(0, 1 << fact[WIDTH], length):
            own = inside[fact[OFFSET] + start :]
            place = plan.facts[fact[LEFT], OFFSET] + project(start, fact[LEFT_BITS])
            _gather(inside[place:], chunks[_LEFT_PLACES], first)
            if fact[VERTEX] == JOIN:
                place = plan.facts[fact[RIGHT], OFFSET] + project(start, fact[RIGHT_BITS])
                _gather(inside[place:], chunks[_RIGHT_PLACES], second)
                for low in range(length):
                    own[low] = min(np.int32(first[low] + second[low]), most)
            else:
                place += half_of(plan, fact[LEFT])
                _gather(inside[place:], chunks[_LEFT_PLACES], second)
                _choose(plan, relaxation, table, start, length)
                for low in range(length):
                    own[low] = min(first[low], second[low], most)
    size, entries[-1] = 0, 0
    for table in range(len(plan.facts) - 1, 0, -1):
        fact, entry = plan.facts[table], entries[table]
        entries[fact[LEFT]] = left_entry = project(entry, fact[LEFT_BITS])
        entries[fact[RIGHT]] = project(entry, fact[RIGHT_BITS])
        without = inside[plan.facts[fact[LEFT], OFFSET] + left_entry]
        without += sum_over(entry, plan.halves[table])
        is_in = without != inside[fact[OFFSET] + entry] or entry & fact[NEEDING] != 0
        if fact[VERTEX] != JOIN and is_in:
            entries[fact[LEFT]] += half_of(plan, fact[LEFT])
            size += sizes[fact[VERTEX]]
    return inside[plan.entries - 1], size


@borrowing_kernel
def pass_down(plan: Plan, relaxation: Relaxation) -> None:
    """Fill `outside`, from `inside`."""
    inside, outside, chunks = relaxation.inside, relaxation.outside, relaxation.chunks
    for entry in range(plan.entries):
        outside[entry] = LARGEST_SUM
    outside[plan.entries - 1] = 0
    for table in range(len(plan.facts) - 1, 0, -1):
        fact = plan.facts[table]
        if not fact[LEFT]:
            continue
        length = _lay_out(plan, table, chunks)
        first, second = chunks[_FIRST, :length], chunks[_SECOND, :length]
        for start in range(0, 1 << fact[WIDTH], length):
            own = outside[fact[OFFSET] + start :][:length]
            left = plan.facts[fact[LEFT], OFFSET] + project(start, fact[LEFT_BITS])
            if fact[VERTEX] == JOIN:
                right = plan.facts[fact[RIGHT], OFFSET] + project(start, fact[RIGHT_BITS])
                for side in range(2):
                    _gather(inside[left if side else right :], chunks[1 - side], second)
                    for low in range(length):
                        first[low] = own[low] + second[low]
                    _scatter(first, chunks[side], outside[right if side else left :])
            else:
                for low in range(length):
                    first[low] = second[low] = own[low]
                _choose(plan, relaxation, table, start, length)
                _scatter(first, chunks[_LEFT_PLACES], outside[left:])
                left += half_of(plan, fact[LEFT])
                _scatter(second, chunks[_LEFT_PLACES], outside[left:])


@borrowing_kernel
def rule_out(relaxation: Relaxation, highest: int, ruled_out: Bools) -> None:
    """Mark the entries through which every block costs more than `highest`."""
    inside, outside, most = relaxation.inside, relaxation.outside, np.int32(highest)
    for entry in range(len(ruled_out)):
        ruled_out[entry] |= np.int32(inside[entry] + outside[entry]) > most
