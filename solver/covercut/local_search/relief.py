"""Single moves that bring a partition within its limits, with little loss."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, inlined, kernel, whole
from covercut.local_search.arrays import (
    LevelArrays,
    breach_change,
    clear_zones,
    gather,
    gather_zones,
    home_of,
    kept_in,
    move,
    permits,
    rivals_in,
    tally,
)

_NO_MOVE = -(2**62)
_MOST_EDGES_TO_WATCH = 64  # a busier vertex is not scored again whenever a neighbour moves
_PARTS_PER_WEIGHING = 16  # looking at so many for outlets takes as long as weighing a vertex
_MOST_OUTLET_LINES = 3  # with more resources, each vertex tries the outlets of only so many


class Buffers(NamedTuple):
    """Scratch space."""

    loads: Int64s
    links: Int64s  # by part and zone; zero between uses
    seen: Int32s
    gains: Int64s  # a max-heap
    queued: Int32s  # the vertex of each gain
    outlets: Int64s  # by resource, and then by zone: the neediest part, and the roomiest


@borrowing
def _push(buffers: Buffers, length: int, gain: int, vertex: int) -> int:
    if gain == _NO_MOVE or length == len(buffers.gains):
        return length
    place = length
    while place > 0 and buffers.gains[(place - 1) >> 1] < gain:
        above = (place - 1) >> 1
        buffers.gains[place], buffers.queued[place] = buffers.gains[above], buffers.queued[above]
        place = above
    buffers.gains[place], buffers.queued[place] = gain, vertex
    return length + 1


@borrowing
def _drop_top(buffers: Buffers, length: int) -> int:
    gains, place, last = buffers.gains, 0, length - 1
    while 2 * place + 1 < last:
        below = 2 * place + 1
        below += below + 1 < last and gains[below + 1] > gains[below]
        if gains[below] <= gains[last]:
            break
        gains[place], buffers.queued[place] = gains[below], buffers.queued[below]
        place = below
    gains[place], buffers.queued[place] = gains[last], buffers.queued[last]
    return last


@borrowing
def _find_outlets(level: LevelArrays, buffers: Buffers) -> None:
    for line in range(len(level.sizes)):
        loads, least, most = buffers.loads[line], level.min_size[line], level.max_size[line]
        neediest = roomiest = 0
        for part in range(len(loads)):
            if least[part] - loads[part] > least[neediest] - loads[neediest]:
                neediest = part
            if most[part] - loads[part] > most[roomiest] - loads[roomiest]:
                roomiest = part
        buffers.outlets[line, 0], buffers.outlets[line, 1] = neediest, roomiest
    loads, least, most = buffers.loads[0], level.min_size[0], level.max_size[0]
    for part in range(len(level.zones)):
        zone = level.zones[part]
        outlets = buffers.outlets[len(level.sizes) + zone]
        neediest, roomiest = outlets[0], outlets[1]
        is_first = level.zones[neediest] != zone
        if is_first or least[part] - loads[part] > least[neediest] - loads[neediest]:
            outlets[0] = part
        if is_first or most[part] - loads[part] > most[roomiest] - loads[roomiest]:
            outlets[1] = part


@inlined
def _may_relieve(level: LevelArrays, buffers: Buffers, own: int) -> bool:
    """Tell whether a move out of the part could lessen the breach of its sizes."""
    for line in range(len(level.sizes)):
        loads, least, neediest = buffers.loads[line], level.min_size[line], buffers.outlets[line, 0]
        is_anyone_short = loads[neediest] < least[neediest]
        if loads[own] > (least[own] if is_anyone_short else level.max_size[line, own]):
            return True
    return False


@inlined
def _is_served(level: LevelArrays, loads: Int64s, vertex: int, part: int) -> bool:
    """Tell whether the vertex has just filled the part, or another like it would not fit."""
    for line in range(len(level.sizes)):
        size, load = level.sizes[line, vertex], loads[line, part]
        if (
            load - size < level.min_size[line, part] <= load
            or load + size > level.max_size[line, part]
        ):
            return True
    return False


@borrowing
def _best_relief(
    level: LevelArrays, parts: Int32s, buffers: Buffers, vertex: int
) -> tuple[int, int]:
    """Return the gain and part of the vertex's best move that lessens the breach."""
    own, loads, links = whole(parts[vertex]), buffers.loads, buffers.links
    top, chosen, home = whole(_NO_MOVE), own, home_of(level, vertex, own)
    should_return = home != own and loads[-1, 0] < level.fewest_stays
    if level.pins[vertex] >= 0 or not (should_return or _may_relieve(level, buffers, own)):
        return top, chosen
    count = gather(level, parts, vertex, links, buffers.seen, whole(0))
    gather_zones(level, links, buffers.seen, count)
    lines, held = min(len(level.sizes), _MOST_OUTLET_LINES), kept_in(level, links, own)
    for index in range(count + 2 * lines + (3 if len(level.zones) else 1)):
        part, outlet = home, index - count
        if index < count:
            part = whole(buffers.seen[index])
        elif outlet < 2 * lines:
            line = (outlet >> 1) + (vertex * lines if lines < len(level.sizes) else 0)
            part = buffers.outlets[line % len(level.sizes), outlet & 1]
        elif outlet > 2 * lines:
            part = buffers.outlets[len(level.sizes) + level.zones[own], outlet & 1]
        gain = kept_in(level, links, part) - held
        if (
            part != own
            and gain > top
            and permits(level, vertex, part)
            and breach_change(level, loads, vertex, own, part) < 0
            and rivals_in(level, parts, vertex, part) == 0
        ):
            top, chosen = gain, part
    clear_zones(level, links, buffers.seen, count)
    for index in range(count):
        links[buffers.seen[index]] = 0
    return top, chosen


@kernel
def relieve(level: LevelArrays, parts: Int32s, buffers: Buffers, patience: int) -> tuple[int, bool]:
    """Make the cheapest moves that lessen the breach, weighing about `patience` vertices at most.

    Returns the breach and the broken conflicts that are left, and whether it could go on.
    """
    excess, clashes = tally(level, parts, buffers.loads)
    loads, before = buffers.loads, excess + 1
    while 0 < excess < before and patience > 0:
        before, length, patience = excess, whole(0), patience - len(parts)
        _find_outlets(level, buffers)
        for vertex in range(len(parts)):
            length = _push(buffers, length, _best_relief(level, parts, buffers, vertex)[0], vertex)
        while length > 0 and excess > 0 and patience > 0:
            patience -= 1
            promised, vertex = buffers.gains[0], whole(buffers.queued[0])
            length = _drop_top(buffers, length)
            gain, part = _best_relief(level, parts, buffers, vertex)
            if gain < promised:
                length = _push(buffers, length, gain, vertex)
                continue
            own = whole(parts[vertex])
            excess += breach_change(level, loads, vertex, own, part)
            clashes -= rivals_in(level, parts, vertex, own)
            move(level, parts, loads, vertex, part)
            # An outlet serves until it is full, so that what it receives hangs together.
            if _is_served(level, loads, vertex, part):
                _find_outlets(level, buffers)
                patience -= loads.shape[1] // _PARTS_PER_WEIGHING
            for entry in range(level.indptr[vertex], level.indptr[vertex + 1]):
                other = whole(level.indices[entry])
                if level.indptr[other + 1] - level.indptr[other] <= _MOST_EDGES_TO_WATCH:
                    gain = _best_relief(level, parts, buffers, other)[0]
                    length, patience = _push(buffers, length, gain, other), patience - 1
    return excess + clashes, excess > 0 and patience <= 0
