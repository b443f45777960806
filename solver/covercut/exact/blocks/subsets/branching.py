"""Finding every block whose profit reaches a floor, by branch and bound over the hubs.

Hubs are decided from the heaviest down. An edge between undecided items is kept only if both
join, so its weight may be split between them in ANY way, which leaves a filling problem as the
bound. Evening out the items' loads makes it tight. The lightest hubs are not branched on, but
tested together in vector lanes.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.subsets.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.subsets.lanes import RATIO_BITS, Lanes, Sieve, sift
from covercut.exact.blocks.subsets.profits import (
    PricedItems,
    Room,
    best_filling,
    move_gains,
    obeys,
    room_left,
)

_MOST_PASSES = 6  # of evening out the loads; each tightens the bound less than the last
# What `Walk.frames` holds for each number of undecided hubs.
_VISITS, _OWN, _SIZE, _MULTIPLIER, _ENTERED, _SPENT, _SAVED, _SUBTREE = range(8)
FRAME_LENGTH = 8


class HubEdges(NamedTuple):
    """Each hub's edges to the twin classes and to lighter hubs."""

    starts: Int64s  # by hub
    facts: Int64s  # [edge]: the other item, the weight, and that item's part of their volume
    room_below: Int64s  # [undecided hubs]: the volume of the items, and the size that it omits


class Walk(NamedTuple):
    rules: Int64s
    gains: Int32s  # by item, from joining the chosen hubs; minus the prices at the start
    loads: Int32s  # by item: the gain and its parts of undecided edges; starts like `gains`
    splits: Int64s  # by edge: the weight that goes to the other item
    frames: Int64s
    floors: Int64s  # by kind; raised to each block found, unless enumerating
    found: Int64s  # two lines: blocks and their profits
    enumerating: bool


@borrowing
def _settle(
    priced: PricedItems, edges: HubEdges, walk: Walk, hub: int, joins: int, sign: int
) -> None:
    """Decide a hub's edges in the loads, or undo that with a sign of -1."""
    for edge in range(edges.starts[hub], edges.starts[hub + 1]):
        place = np.uint64(edge)
        change = joins * edges.facts[place, 1] - walk.splits[place]
        walk.loads[np.uint64(edges.facts[place, 0])] += sign * change


@borrowing
def _falls_short(
    priced: PricedItems, edges: HubEdges, walk: Walk, kind: int, undecided: int, room: Room
) -> tuple[bool, int]:
    """Tell whether no way to decide the other hubs reaches the floor; return the work too."""
    frame, loads, splits, facts = walk.frames[undecided], walk.loads, walk.splits, edges.facts
    needed, previous, work = walk.floors[kind] - frame[_OWN], whole(-IMPOSSIBLE), 0
    for _ in range(_MOST_PASSES):
        for hub in range(undecided):
            load = whole(loads[priced.twins + hub])
            for edge in range(edges.starts[hub], edges.starts[hub + 1]):
                place = np.uint64(edge)
                other, split = np.uint64(facts[place, 0]), splits[place]
                even = (((load + loads[other]) * facts[place, 2]) >> RATIO_BITS) - loads[other]
                moved = max(-split, min(facts[place, 1] - split, even))
                splits[place], load = split + moved, load - moved
                loads[other] += moved
            loads[priced.twins + hub] = load
        bound, frame[_MULTIPLIER] = best_filling(
            priced, loads, priced.twins + undecided, room, frame[_MULTIPLIER], (needed, previous)
        )
        work += 3 * edges.starts[undecided] + 60 + priced.twins
        if bound < needed:
            return True, work
        if previous - bound < (bound - needed) // 2:
            break
        previous = bound
    return False, work


@borrowing
def _record(
    priced: PricedItems, lanes: Lanes, walk: Walk, block: int, subsets: Int64s, count: int
) -> int:
    """Add each subset to `block`, record those that reach the floor, and return the new count."""
    frame, kind, gains, previous = walk.frames[lanes.hubs], block >> KIND_SHIFT, walk.gains, block
    own, size = frame[_OWN], frame[_SIZE]
    for index in range(len(subsets)):
        low, high = subsets[index] & ((1 << lanes.width) - 1), subsets[index] >> lanes.width
        volume = lanes.volumes[0, low] + lanes.volumes[1, high]
        if frame[_SIZE] + volume > priced.max_size[kind]:
            continue
        if not obeys(walk.rules, len(priced.sizes), block | subsets[index]):
            continue
        own_change, size_change = move_gains(priced, gains, previous, block | subsets[index])
        previous, own, size = block | subsets[index], own + own_change, size + size_change
        room, aim = room_left(priced, kind, size), (walk.floors[kind] - own, whole(IMPOSSIBLE))
        if room[0] > room[1]:
            continue
        multiplier = frame[_MULTIPLIER] + lanes.shifts[0, low] + lanes.shifts[1, high]
        multiplier = max(-priced.reach, min(priced.reach, multiplier))
        filling, _ = best_filling(priced, gains, priced.twins, room, multiplier, aim)
        if filling >= aim[0]:
            walk.found[0, count], walk.found[1, count] = previous, own + filling
            if not walk.enumerating:
                walk.floors[kind] = own + filling + 1
            count += 1
    move_gains(priced, gains, previous, block)
    return count


@borrowing_kernel
def explore(
    priced: PricedItems,
    edges: HubEdges,
    lanes: Lanes,
    sieve: Sieve,
    walk: Walk,
    branches: Int64s,
    pending: int,
    budget: int,
) -> tuple[int, int, int]:
    """Work off a stack of branches, each a block and the number of hubs still undecided.

    Returns the height of the stack that is left, the number of blocks found, and the work done.
    """
    hubs, frames, rules = len(priced.sizes), walk.frames, walk.rules
    undecided = hubs
    block = count = work = whole(0)
    for hub in range(hubs):
        for edge in range(edges.starts[hub], edges.starts[hub + 1]):
            walk.loads[priced.twins + hub] += edges.facts[edge, 1]
    while pending and work < budget and count + len(sieve.passed) <= walk.found.shape[1]:
        pending -= 1
        wanted, depth = branches[pending, 0], branches[pending, 1]
        kind = wanted >> KIND_SHIFT
        # Back up to where the branch leaves the present path, and follow it from there.
        while undecided < depth or ((block ^ wanted) & HUB_BITS) >> undecided:
            _settle(priced, edges, walk, undecided, (block >> undecided) & 1, whole(-1))
            frame = frames[undecided]
            frame[_SUBTREE] += (work - frame[_ENTERED] - frame[_SUBTREE]) // 8
            undecided += 1
        move_gains(priced, walk.gains, block, wanted & (-1 << undecided))
        block = wanted & (-1 << undecided)
        while undecided > depth:
            undecided -= 1
            joins = (wanted >> undecided) & 1
            _settle(priced, edges, walk, undecided, joins, whole(1))
            own, size = move_gains(priced, walk.gains, block, block | (joins << undecided))
            block |= joins << undecided
            frame, parent = frames[undecided], frames[undecided + 1]
            frame[_OWN], frame[_SIZE] = parent[_OWN] + own, parent[_SIZE] + size
            frame[_ENTERED] = work
            work += 40 + 2 * (edges.starts[undecided + 1] - edges.starts[undecided])
        frame, below = frames[depth], edges.room_below[depth]
        least = max(priced.min_size[kind] - frame[_SIZE] - below[1], 0)
        room = (least, min(priced.max_size[kind] - frame[_SIZE], below[0]))
        if room[0] > room[1]:
            continue
        # A depth at which bounding costs more than it saves is bounded only now and then.
        frame[_VISITS] += 1
        if frame[_VISITS] < 16 or frame[_VISITS] % 16 == 0 or frame[_SAVED] >= frame[_SPENT]:
            hopeless, cost = _falls_short(priced, edges, walk, kind, depth, room)
            frame[_SPENT] += (cost - frame[_SPENT]) // 32
            frame[_SAVED] += (hopeless * max(frame[_SUBTREE], 2 * cost) - frame[_SAVED]) // 32
            work += cost
            if hopeless:
                frame[_ENTERED] = work - frame[_SUBTREE]
                continue
        if depth == lanes.hubs:
            needed = walk.floors[kind] - frame[_OWN]
            passed, frame[_MULTIPLIER], cost = sift(
                priced, lanes, sieve, walk.gains, room, frame[_MULTIPLIER], needed
            )
            count = _record(priced, lanes, walk, block, sieve.passed[:passed], count)
            work += cost + passed * (60 + priced.twins // 2)
            continue
        hub = depth - 1
        partners = rules[hub] & (-1 << depth)
        barred = (rules[hubs + hub] & block) | (rules[2 * hubs + kind] & (1 << hub))
        fits = frame[_SIZE] + priced.sizes[hub] <= priced.max_size[kind]
        if fits and not barred and not partners & ~block:
            branches[pending, 0], branches[pending, 1] = block | (1 << hub), hub
            pending += 1
        if not partners & block:
            branches[pending, 0], branches[pending, 1] = block, hub
            pending += 1
    return pending, count, work
