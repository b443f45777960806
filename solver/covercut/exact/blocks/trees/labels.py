"""The dynamic program with sizes. Each entry has a list of labels, sorted by size.

A label is a size and the least cost at that size, as one number, so that labels add. It is
dropped when the relaxation shows that no block with it costs at most the ceiling, or when others
do as well wherever it fits.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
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
    SIZE_BELOW,
    VERTEX,
    WIDTH,
    Plan,
)
from covercut.exact.blocks.trees.relaxation import half_of, project, sum_over

MULTIPLIER_BITS = 30  # after the point
NO_LABEL = 2**62
DENSE_SIZES = 1 << 16  # the widest range of sizes that is joined by convolution
_NO_COST = 2**30


class Goal(NamedTuple):
    """The blocks that are wanted."""

    least: int  # size
    most: int
    ceiling: int  # on the cost


class Bounds(NamedTuple):
    """What the relaxation shows, at several multipliers. A multiplier is in 2**-MULTIPLIER_BITS."""

    multipliers: Int64s  # ascending
    highest: Int64s  # by multiplier: the most that a wanted block costs with its size
    lines: Int64s  # by multiplier: its line of `outside`
    outside: Int32s  # [line, entry]
    ruled_out: Bools  # by entry


class Labels(NamedTuple):
    singles: Int64s  # by vertex: its own label; the last is that of a copy
    starts: Int32s  # by entry, and one more
    values: Int64s
    limits: Int64s  # scratch space, by multiplier
    dense: Int32s  # two lines of scratch space, by size
    longest_list: int  # a longer list is thinned out, and the result is then no bound


class Sieve(NamedTuple):
    """What an entry keeps."""

    least: int  # size
    most: int
    enough: int  # the size from which a block is large enough, whatever else it holds
    reach: int  # labels whose sizes differ by no more dominate the dearer ones between them
    multipliers: Int64s
    limits: Int64s  # by multiplier: on the cost with the size


@inlined
def size_of(label: int) -> int:
    return (label + 2**31) >> 32


@inlined
def cost_of(label: int) -> int:
    return label - (size_of(label) << 32)


@inlined
def span_of(plan: Plan, labels: Labels, table: int, entry: int) -> slice:
    place = plan.facts[table, OFFSET] + entry
    return slice(labels.starts[place], labels.starts[place + 1])


@inlined
def choices(plan: Plan, labels: Labels, table: int, entry: int) -> tuple[int, int]:
    """Return the labels of the forgotten vertex out of the block and in it, or NO_LABEL."""
    fact, halves = plan.facts[table], plan.halves[table]
    is_in = (entry & fact[NEEDING]) | (~entry & fact[RIVALS] if plan.is_bisection else 0)
    is_out = (entry & fact[RIVALS]) | (~entry & fact[NEEDED])
    within = labels.singles[fact[VERTEX]] + sum_over(~entry, halves)
    return NO_LABEL if is_in else sum_over(entry, halves), NO_LABEL if is_out else within


@inlined
def _push(values: Int64s, count: int, label: int, sieve: Sieve) -> int:
    """Add a label that is no less than the last, drop what is dominated, and return the count."""
    size, cost = size_of(label), cost_of(label)
    if count:
        last = values[count - 1]
        if size_of(last) == size or (size_of(last) >= sieve.enough and cost_of(last) <= cost):
            return count
    while count > 1:
        before, middle = values[count - 2], cost_of(values[count - 1])
        if middle < max(cost, cost_of(before)) or size - size_of(before) > sieve.reach:
            break
        count -= 1
    values[count] = label
    return count + 1


@inlined
def _limit_at(sieve: Sieve, size: int, multiplier: int) -> tuple[int, int]:
    """Return the most cost at this size, and which multiplier shows it; that rises with size."""
    limit = sieve.limits[multiplier] - ((sieve.multipliers[multiplier] * size) >> MULTIPLIER_BITS)
    while multiplier + 1 < len(sieve.multipliers):
        lower = sieve.limits[multiplier + 1] - (
            (sieve.multipliers[multiplier + 1] * size) >> MULTIPLIER_BITS
        )
        if lower > limit:
            break
        multiplier, limit = multiplier + 1, lower
    return limit, multiplier


@borrowing
def merge(
    first: Int64s, first_shift: int, second: Int64s, second_shift: int, sieve: Sieve, merged: Int64s
) -> int:
    """Write what is left of two lists, each with a label added, and return the count."""
    one = other = count = multiplier = whole(0)
    while True:
        label = first[one] + first_shift if one < len(first) else NO_LABEL
        rival = second[other] + second_shift if other < len(second) else NO_LABEL
        one, other, label = one + (label <= rival), other + (rival < label), min(label, rival)
        if size_of(label) > sieve.most:
            return count
        limit, multiplier = _limit_at(sieve, size_of(label), multiplier)
        if cost_of(label) <= limit and size_of(label) >= sieve.least:
            count = _push(merged, count, label, sieve)


@borrowing
def _join_densely(short: Int64s, long: Int64s, sieve: Sieve, dense: Int32s, joined: Int64s) -> int:
    """A min-plus convolution over all the sizes in their range, in vector instructions."""
    lowest = size_of(short[0]) + size_of(long[0])
    costs = dense[0, : size_of(long[-1]) - size_of(long[0]) + 1]
    best = dense[1, : min(size_of(short[-1]) + size_of(long[-1]), sieve.most) - lowest + 1]
    for size in range(len(costs)):
        costs[size] = _NO_COST
    for size in range(len(best)):
        best[size] = _NO_COST
    for index in range(len(long)):
        costs[size_of(long[index]) - size_of(long[0])] = cost_of(long[index])
    for index in range(len(short)):
        shifted = best[size_of(short[index]) - size_of(short[0]) :]
        cost = np.int32(cost_of(short[index]))
        for size in range(min(len(costs), len(shifted))):
            shifted[size] = min(shifted[size], np.int32(costs[size] + cost))
    count = multiplier = whole(0)
    for size in range(max(lowest, sieve.least), lowest + len(best)):
        limit, multiplier = _limit_at(sieve, size, multiplier)
        if best[size - lowest] <= min(limit, _NO_COST // 2):
            count = _push(joined, count, (size << 32) + whole(best[size - lowest]), sieve)
    return count


@borrowing
def _join(
    short: Int64s, long: Int64s, sieve: Sieve, dense: Int32s, joined: Int64s
) -> tuple[int, int]:
    """Write the sums of a label from each list. Return the count, or -1, and the work."""
    if not len(short) or size_of(short[0] + long[0]) > sieve.most:
        return 0, 0
    span = size_of(short[-1] + long[-1]) - size_of(short[0] + long[0]) + 1
    if len(short) > 2 and span <= min(DENSE_SIZES, 64 * len(long), len(joined)):
        return _join_densely(short, long, sieve, dense, joined), span * (3 + len(short) // 12)
    count = work = whole(0)
    for index in range(len(short)):
        if 2 * count + len(long) > len(joined):
            return -1, work
        earlier = joined[len(joined) - count :]
        for place in range(count):
            earlier[place] = joined[place]
        work += 7 * (count + len(long))
        count = merge(earlier, whole(0), long, short[index], sieve, joined)
    return count, work


@borrowing
def _thin_out(values: Int64s, most: int) -> int:
    """Keep the ends, and of each run of labels the lowest beside the line between them."""
    first, last, count, run = values[0], values[-1], 1, len(values) // most + 1
    slope = (cost_of(last) - cost_of(first)) / (size_of(last) - size_of(first))
    for start in range(1, len(values) - 1, run):
        best = values[start]
        for place in range(start + 1, min(start + run, len(values) - 1)):
            if cost_of(values[place]) - cost_of(best) < slope * (
                size_of(values[place]) - size_of(best)
            ):
                best = values[place]
        values[count], count = best, count + 1
    values[count] = last
    return count + 1


@borrowing
def _next_entry(ruled_out: Bools, ends: Int32s, first: int, used: int) -> int:
    """Give empty lists to the entries that are ruled out, and return the first that is not."""
    for entry in range(np.uint64(first), np.uint64(len(ends))):
        if not ruled_out[entry]:
            return whole(entry)
        ends[entry] = used
    return len(ends)


@borrowing_kernel
def fill_labels(
    plan: Plan, bounds: Bounds, labels: Labels, goal: Goal, budget: int
) -> tuple[bool, bool, int]:
    """Return whether room and budget sufficed, whether no list was thinned, and the work."""
    values, starts, total = labels.values, labels.starts, plan.facts[-1, SIZE_BELOW]
    # No range of allowed sizes fits between two labels this close.
    limits, reach = labels.limits, goal.most - goal.least + 1
    is_exact = True
    values[0], starts[0], starts[1], used, work = 0, 0, 1, whole(1), 0
    for table in range(1, len(plan.facts)):
        fact, smallest = plan.facts[table], goal.least - total + plan.facts[table, SIZE_BELOW]
        ruled_out = bounds.ruled_out[fact[OFFSET] :]
        ends = starts[fact[OFFSET] + 1 :][: 1 << fact[WIDTH]]
        entry = whole(-1)
        while True:
            entry = _next_entry(ruled_out, ends, entry + 1, used)
            if entry == len(ends):
                break
            left_entry = project(entry, fact[LEFT_BITS])
            first = values[span_of(plan, labels, fact[LEFT], left_entry)]
            size = sum_over(entry, plan.sizes[table])
            for multiplier in range(len(limits)):
                outside = bounds.outside[bounds.lines[multiplier], fact[OFFSET] + entry]
                limits[multiplier] = bounds.highest[multiplier] - outside
            sieve = Sieve(
                smallest, goal.most - size, goal.least - size, reach, bounds.multipliers, limits
            )
            if fact[VERTEX] == JOIN:
                second = values[
                    span_of(plan, labels, fact[RIGHT], project(entry, fact[RIGHT_BITS]))
                ]
                if len(first) > len(second):
                    first, second = second, first
                count, cost = _join(first, second, sieve, labels.dense, values[used:])
            else:
                second = values[
                    span_of(plan, labels, fact[LEFT], left_entry + half_of(plan, fact[LEFT]))
                ]
                without, within = choices(plan, labels, table, entry)
                first = first[: len(first) * (without != NO_LABEL)]
                second = second[: len(second) * (within != NO_LABEL)]
                count, cost = -1, 7 * (len(first) + len(second))
                if used + len(first) + len(second) <= len(values):
                    count = merge(first, without, second, within, sieve, values[used:])
            work += 150 + cost
            if count < 0 or work > budget:
                return False, is_exact, work
            if count > labels.longest_list:
                count, is_exact = (
                    _thin_out(values[used : used + count], labels.longest_list),
                    False,
                )
            used += count
            ends[entry] = used
    return True, is_exact, work
