"""Seeks disjoint blocks that hold every hub, with reduced costs that add up to at most the gap.

Every *cost* here is a reduced cost. A block's profit counts each twin class's surplus over the
block's multiplier, but a class serves one part: where chosen blocks want the same class, only the
largest surplus is real, and the others add to the cost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Int32s, Int64s
from covercut.base.bits import bit_count
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.exact.blocks.subsets.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.subsets.candidates import (
    COST,
    HIGH,
    INDEX,
    LOW,
    NO_COST,
    OVERLAP,
    ascend,
    halves,
    lightest_hub,
    select,
    swap,
)
from covercut.exact.blocks.subsets.profits import PricedItems, move_gains

# What `Packing.frames` holds for each depth. The candidates from _FIRST on are the branches.
_COUNT, _GAP, _HUBS, _FIRST, _HAS_PIVOT, _CHOSEN = range(6)
FRAME_LENGTH = 6
_FINE_BITS = 8  # by which a candidate's cost is finer than a surplus
_LARGEST_BRANCH = 1024  # keeps a sum over the branches within 32 bits
_PATIENCE = 4  # a search is given up once it is on course for this many budgets


class Packing(NamedTuple):
    blocks: Int64s  # none without hubs
    costs: Int64s  # by block
    multipliers: Int64s
    surpluses: NDArray[np.uint8]  # [block, twin class], rounded down to units of 2**shift
    claimed: NDArray[np.uint8]  # [depth, twin class]: the largest surplus of a chosen block
    candidates: Int32s  # [depth, line, entry]
    frames: Int64s  # by depth
    branch_sizes: Int32s  # by entry
    parts_left: Int64s  # by kind
    hubless_costs: Int64s  # by kind
    hubless_multipliers: Int64s
    margins: Int32s  # by twin class
    leaves: Int64s  # [leaf, depth]: the complete choices, padded with zeros
    shift: int


@borrowing
def _measure_surpluses(priced: PricedItems, gains: Int32s, packing: Packing) -> None:
    previous, shift = whole(0), packing.shift
    for index in range(len(packing.blocks)):
        move_gains(priced, gains, previous, packing.blocks[index])
        previous, multiplier = packing.blocks[index], packing.multipliers[index]
        surpluses = packing.surpluses[index]
        for twin in range(priced.twins):
            over = np.int32(np.int32(gains[twin] - multiplier * priced.volumes[twin]) >> shift)
            surpluses[twin] = min(max(over, np.int32(0)), np.int32(255))
    move_gains(priced, gains, previous, whole(0))


@borrowing
def _complete_cost(priced: PricedItems, gains: Int32s, packing: Packing, depth: int) -> int:
    """Return that of a complete choice, in which each twin class goes where it gains the most."""
    margins, parts_left, cost, previous = packing.margins, packing.parts_left, 0, whole(0)
    for twin in range(priced.twins):
        margins[twin] = -(2**31)
    for step in range(depth + len(parts_left)):
        if step < depth:
            index, parts = packing.frames[step, _CHOSEN], 1
            block, multiplier = packing.blocks[index], packing.multipliers[index]
            cost += packing.costs[index]
        else:
            block, multiplier, parts = (
                whole(0),
                packing.hubless_multipliers[step - depth],
                parts_left[step - depth],
            )
            cost += parts * packing.hubless_costs[step - depth]
        move_gains(priced, gains, previous, block)
        previous, surplus = block, np.int32(0)
        for twin in range(priced.twins if parts else 0):
            over = np.int32(gains[twin] - multiplier * priced.volumes[twin])
            margins[twin] = max(margins[twin], over)
            surplus = np.int32(surplus + max(over, np.int32(0)))
        cost += parts * surplus
    for twin in range(priced.twins):
        cost -= margins[twin]
    return cost


@inlined
def _coarse(packing: Packing, cost: int) -> int:
    """Costs that add up to at most the gap still do when all are rounded down to this unit."""
    return min((cost << _FINE_BITS) >> packing.shift, NO_COST - 1)


@borrowing
def _prepare(packing: Packing, depth: int, parts: int, hubless: int) -> int:
    """Thin the candidates out, move those to branch on to the end, and return the work.

    Either some hub, the *pivot*, is in some block, or some block has at most the average cost.
    A branch is taken to be as large as the gap that it leaves.
    """
    frame, entries, sizes = packing.frames[depth], packing.candidates[depth], packing.branch_sizes
    work = bit_count(frame[_HUBS]) * (10 + frame[_COUNT] // 8)
    gap = frame[_GAP] = ascend(entries, frame[_COUNT], frame[_HUBS], frame[_GAP])
    count = select(entries, frame[_COUNT] if gap >= 0 else 0, entries, whole(0), whole(0), gap)
    costs, cheap, total = entries[COST], max(gap // parts, gap - (parts - 1) * hubless), 0
    for entry in range(count):
        sizes[entry] = 1 + min((gap - costs[entry]) >> _FINE_BITS, _LARGEST_BRANCH)
        total += whole(sizes[entry]) * (costs[entry] <= cheap)
    pivot, first = lightest_hub(entries, count, frame[_HUBS], sizes, total), count
    line = entries[LOW + (pivot >= 32)]
    for entry in range(count - 1, -1, -1):
        if costs[entry] <= cheap if pivot < 0 else (line[entry] >> (pivot & 31)) & 1 == 1:
            first -= 1
            swap(entries, entry, first)
    frame[_COUNT], frame[_FIRST], frame[_HAS_PIVOT] = count, first, pivot >= 0
    return work + 10 * count


@borrowing
def _narrow(packing: Packing, depth: int, parts: int, limit: int) -> int:
    """List at `depth` the candidates that go with the block just chosen; return the work."""
    parent, frame, entries = (
        packing.frames[depth - 1],
        packing.frames[depth],
        packing.candidates[depth],
    )
    seen, required = parent[_FIRST if parent[_HAS_PIVOT] else _COUNT], frame[_HUBS] * (parts == 1)
    decided = HUB_BITS & ~frame[_HUBS] | required
    count = select(packing.candidates[depth - 1], seen, entries, decided, required, limit)
    claimed, before = packing.claimed[depth], packing.claimed[depth - 1]
    chosen = packing.surpluses[parent[_CHOSEN]]
    for twin in range(len(claimed) if count else 0):
        claimed[twin] = max(before[twin], chosen[twin])
    for entry in range(count):
        surpluses, overlap = packing.surpluses[np.uint64(entries[INDEX, entry])], np.uint16(0)
        for twin in range(len(claimed)):
            # A sum that wraps around only understates the reduced cost.
            overlap = np.uint16(overlap + min(claimed[twin], surpluses[twin]))
        rise = max(0, whole(overlap) - entries[OVERLAP, entry])
        entries[OVERLAP, entry] += rise
        entries[COST, entry] += rise << _FINE_BITS
    kind = packing.blocks[parent[_CHOSEN]] >> KIND_SHIFT
    for entry in range(0 if packing.parts_left[kind] else count):
        if entries[HIGH, entry] >> (KIND_SHIFT - 32) == kind:
            entries[COST, entry] = NO_COST
    frame[_COUNT] = select(entries, count, entries, whole(0), whole(0), limit)
    return 60 + seen + count * (4 + len(claimed) // 16)


@borrowing
def _take_cheapest(entries: Int32s, frame: Int64s) -> int:
    """Move the cheapest branch just past the candidates, and return its cost."""
    costs, best = entries[COST], frame[_FIRST]
    for entry in range(frame[_FIRST], frame[_COUNT]):
        best = entry if costs[entry] < costs[best] else best
    frame[_COUNT] -= 1
    swap(entries, best, frame[_COUNT])
    frame[_CHOSEN] = entries[INDEX, frame[_COUNT]]
    return whole(costs[frame[_COUNT]])


@borrowing_kernel
def pack(
    priced: PricedItems, gains: Int32s, packing: Packing, parts: int, gap: int, budget: int
) -> tuple[int, int, int]:
    """Search until the budget or the room for leaves runs out. `gains` is minus the prices.

    Returns how many blocks are still in question (their indices lead candidates[0, 0]), or -1 if
    the search is complete; the number of leaves; and the work done.
    """
    _measure_surpluses(priced, gains, packing)
    frames, parts_left, pool = packing.frames, packing.parts_left, packing.candidates[0]
    for index in range(len(packing.blocks)):
        pool[LOW, index], pool[HIGH, index] = halves(packing.blocks[index])
        pool[INDEX, index], pool[OVERLAP, index] = index, 0
        pool[COST, index] = _coarse(packing, packing.costs[index])
    root, hubless = frames[0], whole(NO_COST)
    root[_COUNT], root[_GAP] = len(packing.blocks), _coarse(packing, gap)
    root[_HUBS] = (1 << len(priced.sizes)) - 1
    for kind in range(len(parts_left)):
        hubless = min(hubless, _coarse(packing, packing.hubless_costs[kind]))
    depth = leaves = whole(0)
    work = _prepare(packing, depth, parts, hubless)
    branches, listed = root[_COUNT] - root[_FIRST], root[_COUNT]
    while work < budget and leaves < len(packing.leaves):
        begun = listed - root[_COUNT]
        if begun and work > budget >> 5 and work * branches > _PATIENCE * budget * begun:
            break
        frame, others = frames[depth], parts - depth - 1
        if frame[_COUNT] == frame[_FIRST]:
            if depth == 0:
                return -1, leaves, work
            depth -= 1
            parts_left[packing.blocks[frames[depth, _CHOSEN]] >> KIND_SHIFT] += 1
            continue
        # Later choices at this depth do without the block.
        work += frame[_COUNT] - frame[_FIRST]
        cost = _take_cheapest(packing.candidates[depth], frame)
        block, least = (
            packing.blocks[frame[_CHOSEN]],
            0 if frame[_HAS_PIVOT] else min(cost, hubless),
        )
        depth += 1
        parts_left[block >> KIND_SHIFT] -= 1
        child = frames[depth]
        child[_GAP], child[_HUBS] = frame[_GAP] - cost, frame[_HUBS] & ~block
        child[_COUNT] = child[_FIRST] = 0
        if child[_HUBS] == 0:
            work += 300 * depth
            if _complete_cost(priced, gains, packing, depth) <= gap:
                for step in range(depth):
                    packing.leaves[leaves, step] = packing.blocks[frames[step, _CHOSEN]]
                leaves += 1
        elif others > 0:
            work += _narrow(packing, depth, others, child[_GAP] - (others - 1) * least)
            if child[_COUNT]:
                work += _prepare(packing, depth, others, hubless)
    # The root's branch that is under way is the first past its candidates.
    return root[_COUNT] + (depth > 0), leaves, work
