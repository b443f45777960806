"""Making a partition meet its limits and conflicts, with little loss."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, kernel, whole
from covercut.local_search.arrays import Level, breach_change, gather, move, rivals_in, tally

_NO_MOVE = -(2**62)
_MOST_EDGES_TO_WATCH = 64  # a busier vertex is not scored again whenever a neighbour moves


class Workbench(NamedTuple):
    """Scratch space."""

    loads: Int64s
    links: Int64s  # by part; zero between uses
    seen: Int32s
    gains: Int64s  # a max-heap
    queued: Int32s  # the vertex of each gain
    outlets: Int64s  # the neediest part, and the roomiest


@borrowing
def _push(bench: Workbench, length: int, gain: int, vertex: int) -> int:
    if gain == _NO_MOVE or length == len(bench.gains):
        return length
    place = length
    while place > 0 and bench.gains[(place - 1) >> 1] < gain:
        above = (place - 1) >> 1
        bench.gains[place], bench.queued[place] = bench.gains[above], bench.queued[above]
        place = above
    bench.gains[place], bench.queued[place] = gain, vertex
    return length + 1


@borrowing
def _drop_top(bench: Workbench, length: int) -> int:
    gains, place, last = bench.gains, 0, length - 1
    while 2 * place + 1 < last:
        below = 2 * place + 1
        below += below + 1 < last and gains[below + 1] > gains[below]
        if gains[below] <= gains[last]:
            break
        gains[place], bench.queued[place] = gains[below], bench.queued[below]
        place = below
    gains[place], bench.queued[place] = gains[last], bench.queued[last]
    return last


@borrowing
def _find_outlets(level: Level, bench: Workbench) -> None:
    loads, neediest, roomiest = bench.loads, 0, 0
    for part in range(len(loads)):
        if level.min_size[part] - loads[part] > level.min_size[neediest] - loads[neediest]:
            neediest = part
        if level.max_size[part] - loads[part] > level.max_size[roomiest] - loads[roomiest]:
            roomiest = part
    bench.outlets[0], bench.outlets[1] = neediest, roomiest


@borrowing
def _best_relief(level: Level, parts: Int32s, bench: Workbench, vertex: int) -> tuple[int, int]:
    """Return the gain and part of the vertex's best move that lessens the breach."""
    own, loads, links = whole(parts[vertex]), bench.loads, bench.links
    anyone_short = loads[bench.outlets[0]] < level.min_size[bench.outlets[0]]
    can_leave = loads[own] > (level.min_size[own] if anyone_short else level.max_size[own])
    top, chosen = whole(_NO_MOVE), own
    if level.pins[vertex] >= 0 or not can_leave:
        return top, chosen
    count = gather(level, parts, vertex, links, bench.seen, whole(0))
    for index in range(count + 2):
        part = whole(bench.seen[index]) if index < count else bench.outlets[index - count]
        if (
            part != own
            and links[part] - links[own] > top
            and breach_change(level, loads, own, part, level.sizes[vertex]) < 0
            and rivals_in(level, parts, vertex, part) == 0
        ):
            top, chosen = links[part] - links[own], part
    for index in range(count):
        links[bench.seen[index]] = 0
    return top, chosen


@kernel
def relieve(level: Level, parts: Int32s, bench: Workbench) -> bool:
    """Make the cheapest moves that lessen the breach; tell whether the partition is then valid."""
    excess, clashes = tally(level, parts, bench.loads)
    loads, before = bench.loads, excess + 1
    while 0 < excess < before:
        before, length = excess, whole(0)
        _find_outlets(level, bench)
        for vertex in range(len(parts)):
            length = _push(bench, length, _best_relief(level, parts, bench, vertex)[0], vertex)
        while length > 0 and excess > 0:
            promised, vertex = bench.gains[0], whole(bench.queued[0])
            length = _drop_top(bench, length)
            gain, part = _best_relief(level, parts, bench, vertex)
            if gain < promised:
                length = _push(bench, length, gain, vertex)
                continue
            own = whole(parts[vertex])
            excess += breach_change(level, loads, own, part, level.sizes[vertex])
            clashes -= rivals_in(level, parts, vertex, own)
            move(level, parts, loads, vertex, part)
            # An outlet serves until it is full, so that what it receives hangs together.
            filled = loads[part] - level.sizes[vertex] < level.min_size[part] <= loads[part]
            if filled or loads[part] + level.sizes[vertex] > level.max_size[part]:
                _find_outlets(level, bench)
            for entry in range(level.indptr[vertex], level.indptr[vertex + 1]):
                other = whole(level.indices[entry])
                if level.indptr[other + 1] - level.indptr[other] <= _MOST_EDGES_TO_WATCH:
                    gain = _best_relief(level, parts, bench, other)[0]
                    length = _push(bench, length, gain, other)
    return excess + clashes == 0
