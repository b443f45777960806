"""Seeks disjoint blocks that hold every hub, with reduced costs that add up to at most the gap.

Every *cost* here is a reduced cost. A block's profit counts each twin class's surplus over the
block's multiplier, but a class serves one part: where chosen blocks want the same class, only the
largest surplus is real, and the others add to the cost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Int32s, Int64s
from covercut.base.bits import bit_count, lowest_bit
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.exact.blocks.subsets.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.subsets.profits import PricedItems, move_gains

# What `Packing.frames` holds for each depth.
_COUNT, _GAP, _HUBS, _PIVOT, _CHOSEN = range(5)
FRAME_LENGTH = 5
_ENTRY_BITS = 20  # of a key, below the cost
_NO_KEY = 2**62
_PATIENCE = 4  # a search is given up once it is on course for this many budgets


class Packing(NamedTuple):
    blocks: Int64s  # none without hubs
    costs: Int64s  # by block
    multipliers: Int64s
    surpluses: NDArray[np.uint8]  # [block, twin class], rounded down to units of 2**shift
    claimed: NDArray[np.uint8]  # [depth, twin class]: the largest surplus of a chosen block
    candidates: Int64s  # [depth, 4, entry]: index, block, cost, cost without overlap; 0 is given
    frames: Int64s  # by depth
    tally: Int64s  # two lines by hub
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


@borrowing
def _thin_out(packing: Packing, depth: int) -> None:
    """Drop the candidates that leave too little of the gap for the other hubs, and tally the rest.

    If a block's cost is shared equally among its hubs, each hub bears at least its smallest share.
    That is taken off the gap and off the costs, so deeper choices start from it (dual ascent).
    """
    frame, entries = packing.frames[depth], packing.candidates[depth]
    shares, tally, left, count = packing.tally[0], packing.tally[1], frame[_GAP], 0
    for hub in range(len(tally)):
        shares[hub], tally[hub] = ((frame[_HUBS] >> hub) & 1) * (frame[_GAP] + 1), 0
    for entry in range(frame[_COUNT]):
        members = entries[1, entry] & HUB_BITS
        share = whole(np.uint64(entries[2, entry]) // np.uint64(bit_count(members)))
        while members:
            lane, members = np.uint64(lowest_bit(members)), members & (members - 1)
            shares[lane] = min(shares[lane], share)
    for hub in range(len(tally)):
        left -= shares[hub]
    for entry in range(frame[_COUNT] if left >= 0 else 0):
        index, block, borne = entries[0, entry], entries[1, entry], 0
        members = block & HUB_BITS
        while members:
            borne, members = borne + shares[np.uint64(lowest_bit(members))], members & (members - 1)
        cost, own, place = (entries[2, entry] - borne, entries[3, entry] - borne, np.uint64(count))
        entries[0, place], entries[1, place], entries[2, place] = index, block, cost
        entries[3, place], members, fits = own, block & HUB_BITS, whole(cost <= left)
        count += fits
        while members:
            tally[np.uint64(lowest_bit(members))] += fits
            members &= members - 1
    frame[_COUNT], frame[_GAP] = count, left


@borrowing
def _prepare(packing: Packing, depth: int, parts: int, hubless: int) -> int:
    """Choose how to branch, and return the number of branches.

    Either the rarest hub is in some block, or some block has at most the average reduced cost.
    """
    frame, entries, held = packing.frames[depth], packing.candidates[depth], 0
    for entry in range(frame[_COUNT]):
        held |= entries[1, entry]
    if frame[_HUBS] & ~held:
        frame[_COUNT] = 0
        return 0
    _thin_out(packing, depth)
    frame[_PIVOT], fewest, tally = HUB_BITS, 0, packing.tally[1]
    for entry in range(frame[_COUNT]):
        cost = entries[2, entry]
        fewest += cost + (parts - 1) * min(cost, hubless) <= frame[_GAP]
    for hub in range(len(tally)):
        if (frame[_HUBS] >> hub) & 1 and tally[hub] < fewest:
            fewest, frame[_PIVOT] = tally[hub], 1 << hub
    return fewest


@borrowing
def _narrow(packing: Packing, depth: int, parts: int, limit: int) -> int:
    """List at `depth` the candidates that go with the block just chosen; return the work."""
    parent, frame = packing.frames[depth - 1], packing.frames[depth]
    source, entries = packing.candidates[depth - 1], packing.candidates[depth]
    taken, count, kept = HUB_BITS & ~frame[_HUBS], 0, 0
    required = frame[_HUBS] if parts == 1 else 0
    for entry in range(parent[_COUNT]):
        entries[0, np.uint64(count)] = entry
        fits = source[1, entry] & (taken | required) == required
        count += fits & (source[2, entry] <= limit)
    claimed, before = packing.claimed[depth], packing.claimed[depth - 1]
    chosen = packing.surpluses[parent[_CHOSEN]]
    for twin in range(len(claimed) if count else 0):
        claimed[twin] = max(before[twin], chosen[twin])
    for entry in range(count):
        origin, overlap = np.uint64(entries[0, entry]), np.uint16(0)
        index, block, own = source[0, origin], source[1, origin], source[3, origin]
        surpluses = packing.surpluses[np.uint64(index)]
        for twin in range(len(claimed)):
            # A sum that wraps around only understates the reduced cost.
            overlap = np.uint16(overlap + min(claimed[twin], surpluses[twin]))
        cost, place = (
            max(source[2, origin], own + (whole(overlap) << packing.shift)),
            np.uint64(kept),
        )
        entries[0, place], entries[1, place], entries[2, place] = index, block, cost
        entries[3, place] = own
        kept += (cost <= limit) & (packing.parts_left[np.uint64(block >> KIND_SHIFT)] > 0)
    frame[_COUNT] = kept
    return 60 + 2 * parent[_COUNT] + count * (2 + len(claimed) // 32) + 20 * kept


@borrowing
def _cheapest(entries: Int64s, frame: Int64s, least: int) -> tuple[int, int, int]:
    """Return the least cost of all, the least with the pivot, and the entry of that or -1."""
    blocks, costs, pivot, key = entries[1], entries[2], frame[_PIVOT], _NO_KEY
    for entry in range(frame[_COUNT]):
        least = min(least, costs[entry])
        key = min(key, costs[entry] << _ENTRY_BITS | entry if blocks[entry] & pivot else _NO_KEY)
    return least, key >> _ENTRY_BITS, -1 if key == _NO_KEY else key & (1 << _ENTRY_BITS) - 1


@borrowing_kernel
def pack(
    priced: PricedItems, gains: Int32s, packing: Packing, parts: int, gap: int, budget: int
) -> tuple[int, int, int]:
    """Search until the budget or the room for leaves runs out. `gains` is minus the prices.

    Returns how many blocks are still in question (their indices lead candidates[0, 0]), or -1 if
    the search is complete; the number of leaves; and the work done.
    """
    _measure_surpluses(priced, gains, packing)
    root = packing.frames[0]
    root[_COUNT], root[_GAP], root[_HUBS] = len(packing.blocks), gap, (1 << len(priced.sizes)) - 1
    frames, parts_left = packing.frames, packing.parts_left
    hubless = packing.hubless_costs[0]
    for kind in range(len(parts_left)):
        hubless = min(hubless, packing.hubless_costs[kind])
    depth = leaves = work = whole(0)
    branches, listed = _prepare(packing, depth, parts, hubless), frames[0, _COUNT]
    while work < budget and leaves < len(packing.leaves):
        begun = listed - frames[0, _COUNT]
        if work > budget >> 5 and work * branches > _PATIENCE * budget * begun:
            break
        frame, entries, others = frames[depth], packing.candidates[depth], parts - depth - 1
        least, lowest, best = _cheapest(entries, frame, hubless)
        if lowest + others * least > frame[_GAP] or best < 0:
            if depth == 0:
                return -1, leaves, work
            depth -= 1
            parts_left[packing.blocks[frames[depth, _CHOSEN]] >> KIND_SHIFT] += 1
            continue
        # Later choices at this depth do without the block.
        frame[_CHOSEN], block = entries[0, best], entries[1, best]
        frame[_COUNT] -= 1
        for line in range(4):
            entries[line, best] = entries[line, frame[_COUNT]]
        depth += 1
        parts_left[block >> KIND_SHIFT] -= 1
        child = frames[depth]
        child[_GAP], child[_HUBS], child[_COUNT] = frame[_GAP] - lowest, frame[_HUBS] & ~block, 0
        if child[_HUBS] == 0:
            work += 300 * depth
            if _complete_cost(priced, gains, packing, depth) <= gap:
                for step in range(depth):
                    packing.leaves[leaves, step] = packing.blocks[frames[step, _CHOSEN]]
                leaves += 1
        elif others > 0:
            work += _narrow(packing, depth, others, child[_GAP] - (others - 1) * least)
            _prepare(packing, depth, others, hubless)
    count = frames[0, _COUNT]
    if depth > 0:
        packing.candidates[0, 0, count] = frames[0, _CHOSEN]
    return count + (depth > 0), leaves, work
