"""Moving the border of two parts to a lighter cut that fits, by Hamann and Strasser's FlowCutter.

While every minimum cut leaves one side too small, that side takes all that it can for nothing, and
then *pierces* the cut: it takes some vertices beyond, and the flow grows.
"""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.base.randomness import RandomState, random_below
from covercut.graphs.flows import FAR, OPEN, along, fix, flow_bound, label, saturate
from covercut.local_search.arrays import LevelArrays
from covercut.local_search.corridor import Corridor, connect, widen

_MOST_PIERCINGS = 30  # before a pair of parts is given up; each costs another maximum flow
_BULK = 16  # a piercing takes one in so many of what the side lacks
_CHOICES = 4  # a piercing starts at a random one of so many best vertices, so that tries differ


@borrowing
def _note_leanings(corridor: Corridor, count: int, side: int) -> int:
    """Mark the side's fixed and labelled members, and return their size."""
    network, size = corridor.network, 0
    for member in range(count):
        if network.labels[member] < FAR or network.sides[member] == side:
            corridor.leanings[member] = side
            size += corridor.sizes[member]
    return size


@borrowing
def _close(corridor: Corridor, member: int, side: int, room: int) -> int:
    """Give the side an undecided member with all that must go along, and return their size.

    If they are larger than `room`, nothing changes and the result is -1.
    """
    network, leanings, queue = corridor.network, corridor.leanings, corridor.network.queue
    leanings[member], queue[0], place, listed, size = side, member, 0, 1, corridor.sizes[member]
    while place < listed and size <= room:
        taken, place = queue[place], place + 1
        for arc in range(network.indptr[taken], network.indptr[taken + 1]):
            other = network.heads[arc]
            if leanings[other] == OPEN and network.residual[along(network, arc, 1 - 2 * side)]:
                leanings[other], queue[listed] = side, other
                listed, size = listed + 1, size + corridor.sizes[other]
    for place in range(listed if size > room else 0):
        leanings[queue[place]] = OPEN
    return -1 if size > room else size


@borrowing
def _decide(corridor: Corridor, count: int, size: int, low: int, high: int, start: int) -> int:
    """Choose a minimum cut. Side 1 grows from `size` to midway between the limits if it can.

    That leaves both parts room for their other borders. Returns the size of side 1.
    """
    for step in range(count):
        member = (start + step) % count
        if corridor.leanings[member] == OPEN:
            added = _close(corridor, member, whole(1), high - size) if 2 * size < low + high else -1
            if added < 0:
                _close(corridor, member, whole(0), whole(2**62))
            size += max(0, added)
    return size


@borrowing
def _pierce(corridor: Corridor, count: int, side: int, lack: int, random: RandomState) -> bool:
    """Fix all that the other side does not hold, and some of its border; tell if there was any.

    Members that were deep in this side go first.
    """
    network, queue, listed = corridor.network, corridor.network.queue, 0
    for member in range(count):
        if network.sides[member] == OPEN and corridor.leanings[member] != 1 - side:
            fix(network, member, side)
    for member in range(count - 1, -1, -1):
        if network.sides[member] == OPEN and corridor.homes[member] == side:
            touches = False
            for arc in range(network.indptr[member], network.indptr[member + 1]):
                touches |= network.sides[network.heads[arc]] == side
            queue[listed] = member
            listed += touches
    wanted, place = lack // _BULK, random_below(random, min(listed, _CHOICES))
    while place < listed and wanted >= 0:
        fix(network, whole(queue[place]), side)
        wanted, place = wanted - max(1, corridor.sizes[queue[place]]), place + 1
    return listed > 0


@borrowing_kernel
def cut_within(
    corridor: Corridor,
    count: int,
    limits: tuple[int, int],
    cost: int,
    budget: int,
    random: RandomState,
) -> tuple[int, int]:
    """Seek a cut of at most `cost` with the size of side 1 within `limits`, into `leanings`.

    Returns what it saves, or -1 if none was found; and the work.
    """
    network, (low, high), total, work = corridor.network, limits, 0, 0
    for member in range(count):
        total += corridor.sizes[member]
    for _ in range(_MOST_PIERCINGS):
        slack = cost - flow_bound(network, count)
        if slack < 0 or work > budget:
            break
        cancelled, spent = saturate(network, count, whole(1), slack)
        work += spent + 2 * (network.indptr[count] + 4 * count)
        if cancelled > slack:
            break
        for member in range(count):
            corridor.leanings[member] = OPEN
        smallest = _note_leanings(corridor, count, whole(1))
        label(network, count, whole(-1))
        largest = total - _note_leanings(corridor, count, whole(0))
        if smallest <= high and largest >= low:
            largest = _decide(corridor, count, smallest, low, high, random_below(random, count))
            if largest >= low:
                return slack - cancelled, work
        lack = max(low - largest, smallest - high)
        if not _pierce(corridor, count, whole(largest < low), lack, random):
            break
    return -1, work


@borrowing_kernel
def recut(
    level: LevelArrays,
    corridor: Corridor,
    parts: Int32s,
    loads: Int64s,
    border: Int32s,
    pair: tuple[int, int],
    depth: int,
    budget: int,
    random: RandomState,
) -> tuple[int, int]:
    """Move the border, unless that cuts more; return what it saves, and the work.

    No load ends further outside its limits than it was.
    """
    first, second = pair
    before = widen(level, corridor, parts, border, pair, whole(0), loads[first], depth, whole(0))
    count = widen(level, corridor, parts, border, pair, whole(1), loads[second], depth, before)
    cost, size = connect(level, corridor, parts, pair, count), 0
    for member in range(before, count):
        size += corridor.sizes[member]
    least, most = level.min_size[0], level.max_size[0]
    low = size - max(0, min(most[first] - loads[first], loads[second] - least[second]))
    high = size + max(0, min(most[second] - loads[second], loads[first] - least[first]))
    saved, work = cut_within(corridor, count, (low, high), cost, budget, random)
    for member in range(count if saved >= 0 else 0):
        vertex, part = corridor.members[member], pair[whole(corridor.leanings[member])]
        loads[parts[vertex]] -= corridor.sizes[member]
        loads[part] += corridor.sizes[member]
        parts[vertex] = part
    return max(0, saved), work + len(border) + 3 * (corridor.network.indptr[count] + 4 * count)
