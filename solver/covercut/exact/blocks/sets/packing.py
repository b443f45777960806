"""Seeks disjoint blocks that hold every vertex, with reduced costs in the gap."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.bits import lowest_bit
from covercut.base.compiling import borrowing, borrowing_kernel, whole

# What `Packing.frames` holds for each depth.
_COUNT, _GAP, _PIVOT, _CHOSEN, _MOVES = range(5)
FRAME_LENGTH = 5
_ANY = -1  # in place of a pivot
_PATIENCE = 4  # a search is given up once it is on course for this many budgets


class Packing(NamedTuple):
    words: Int64s  # [block, word]: its vertices; none is empty
    kinds: Int64s
    costs: Int64s  # reduced, ascending
    moves: Int64s  # into each
    candidates: Int32s  # [depth, entry], ascending; depth 0 is given
    uncovered: Int64s  # [depth, word]; depth 0 is given
    frames: Int64s  # by depth
    tally: Int64s  # by vertex
    parts_left: Int64s  # by kind
    leaves: Int64s  # [leaf, depth]: the complete choices, padded with -1
    empty_cost: int  # the least reduced cost of an empty part
    most_moves: int


@borrowing
def _prepare(packing: Packing, depth: int, parts: int) -> tuple[int, int]:
    """Choose how to branch, and return the number of branches and the work.

    Either the rarest vertex is in some block, or some block has at most the average reduced cost.
    """
    frame, entries, uncovered = (
        packing.frames[depth],
        packing.candidates[depth],
        packing.uncovered[depth],
    )
    words, tally, fewest, work = packing.words, packing.tally, 0, 0
    for word in range(len(uncovered)):
        missing = uncovered[word]
        for entry in range(frame[_COUNT]):
            missing &= ~words[entries[entry], word]
        if missing:
            frame[_COUNT] = 0
            return 0, 20
    for vertex in range(len(tally)):
        tally[vertex] = 0
    for entry in range(frame[_COUNT]):
        cost = packing.costs[entries[entry]]
        fewest += cost + (parts - 1) * min(cost, packing.empty_cost) <= frame[_GAP]
    stride = 1 + frame[_COUNT] // 500  # a sample finds a rare vertex well enough
    for entry in range(0, frame[_COUNT], stride):
        for word in range(len(uncovered)):
            bits = words[entries[entry], word]
            while bits:
                place = lowest_bit(bits)
                tally[64 * word + place] += stride
                bits, work = bits ^ (whole(1) << place), work + 2
    frame[_PIVOT] = _ANY
    for vertex in range(len(tally)):
        if (uncovered[vertex >> 6] >> (vertex & 63)) & 1 and tally[vertex] + stride - 1 < fewest:
            fewest, frame[_PIVOT] = tally[vertex] + stride - 1, vertex
    return fewest, work + len(tally) + frame[_COUNT] * len(uncovered)


@borrowing
def _narrow(packing: Packing, depth: int, is_last: bool, limit: int) -> int:
    """List at `depth` the candidates that go with the block just chosen; return the work."""
    source, entries = packing.candidates[depth - 1], packing.candidates[depth]
    uncovered, count, seen = packing.uncovered[depth], 0, 0
    while seen < packing.frames[depth - 1, _COUNT] and packing.costs[source[seen]] <= limit:
        index, seen, clash = source[seen], seen + 1, 0
        for word in range(len(uncovered)):
            bits = packing.words[index, word]
            clash |= bits ^ uncovered[word] if is_last else bits & ~uncovered[word]
        clash |= packing.moves[index] > packing.frames[depth, _MOVES]
        entries[count] = index
        count += (clash == 0) & (packing.parts_left[packing.kinds[index]] > 0)
    packing.frames[depth, _COUNT] = count
    return 30 + seen * (2 + len(uncovered) // 2)


@borrowing
def _take_next(packing: Packing, depth: int, others: int) -> int:
    """Remove the best candidate with the pivot, and return it; -1 if none is good enough."""
    frame, entries, pivot = (
        packing.frames[depth],
        packing.candidates[depth],
        packing.frames[depth, _PIVOT],
    )
    for entry in range(frame[_COUNT]):
        index, least = (whole(entries[entry]), min(packing.costs[entries[0]], packing.empty_cost))
        if packing.costs[index] + others * least > frame[_GAP]:
            break
        if pivot == _ANY or (packing.words[index, pivot >> 6] >> (pivot & 63)) & 1:
            frame[_COUNT] -= 1
            for later in range(entry, frame[_COUNT]):
                entries[later] = entries[later + 1]
            return index
    return -1


@borrowing_kernel
def pack(packing: Packing, parts: int, gap: int, budget: int) -> tuple[int, int, int]:
    """Search until the budget or the room for leaves runs out.

    Returns how many blocks are still in question (they lead candidates[0]), or -1 if the search
    is complete; the number of leaves; and the work done.
    """
    frames, parts_left, uncovered = packing.frames, packing.parts_left, packing.uncovered
    frames[0, _COUNT], frames[0, _GAP] = len(packing.costs), gap
    frames[0, _MOVES] = packing.most_moves
    depth = leaves = begun = whole(0)
    branches, work = _prepare(packing, depth, parts)
    while work < budget and leaves < len(packing.leaves):
        if work > budget >> 4 and work * branches > _PATIENCE * budget * max(1, begun):
            break
        frame, others = frames[depth], parts - depth - 1
        work += frame[_COUNT]
        index = _take_next(packing, depth, others)
        if index < 0:
            if depth == 0:
                return -1, leaves, work
            depth -= 1
            parts_left[packing.kinds[frames[depth, _CHOSEN]]] += 1
            continue
        frame[_CHOSEN], begun, depth, missing = index, begun + (depth == 0), depth + 1, 0
        parts_left[packing.kinds[index]] -= 1
        child = frames[depth]
        child[_GAP], child[_COUNT] = frame[_GAP] - packing.costs[index], 0
        child[_MOVES] = frame[_MOVES] - packing.moves[index]
        for word in range(uncovered.shape[1]):
            uncovered[depth, word] = uncovered[depth - 1, word] & ~packing.words[index, word]
            missing |= uncovered[depth, word]
        if not missing:
            if others * packing.empty_cost <= child[_GAP]:
                for step in range(depth):
                    packing.leaves[leaves, step] = frames[step, _CHOSEN]
                leaves += 1
        elif others > 0 and frame[_COUNT]:
            least = min(packing.costs[packing.candidates[depth - 1, 0]], packing.empty_cost)
            work += _narrow(packing, depth, others == 1, child[_GAP] - (others - 1) * least)
            work += _prepare(packing, depth, others)[1]
    count = frames[0, _COUNT]
    if depth > 0:
        packing.candidates[0, count] = frames[0, _CHOSEN]
    return count + (depth > 0), leaves, work
