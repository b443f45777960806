"""The kernels of initial partitions: graph growing, and dealing by size."""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel, whole
from covercut.base.randomness import RandomState, random_below
from covercut.local_search.arrays import LevelArrays, rivals_in

_MOST_PROBES = 256  # parts tried for a vertex, before it goes to the roomiest of those
_MOST_MISFITS = 16  # vertices too large for a part's remaining room, before it stops growing


@kernel
def grow(
    level: LevelArrays, parts: Int32s, room: Int64s, queue: Int32s, reached: Int32s, start: int
) -> None:
    """Give each part in turn its `room` of the unplaced (negative) vertices, breadth first.

    A part starts from the vertex that `queue` holds at its own index, if there is one; otherwise
    beside the last part, or at the next unplaced vertex from `start`. `reached` starts negative.
    """
    count, scanned, seed = len(parts), 0, -1
    for part in range(len(room)):
        head, tail, misfits = len(room), len(room), 0
        if queue[part] >= 0 or seed >= 0:
            queue[tail] = queue[part] if queue[part] >= 0 else seed
            reached[queue[tail]] = part
            tail += 1
        while room[part] > 0 and misfits < _MOST_MISFITS and (head < tail or scanned < count):
            if head < tail:
                vertex = whole(queue[head])
                head += 1
            else:
                vertex = (start + scanned) % count
                scanned += 1
            if parts[vertex] < 0 and level.sizes[0, vertex] <= room[part]:
                parts[vertex] = part
                room[part] -= level.sizes[0, vertex]
            elif vertex != queue[part]:
                misfits += parts[vertex] < 0
                continue
            for entry in range(level.indptr[vertex], level.indptr[vertex + 1]):
                other = level.indices[entry]
                if parts[other] < 0 and reached[other] != part:
                    reached[other], queue[tail] = part, other
                    tail += 1
        seed = queue[head] if head < tail else -1


@kernel
def deal(
    level: LevelArrays,
    parts: Int32s,
    room: Int64s,
    order: Int32s,
    packed: bool,
    random: RandomState,
) -> None:
    """Put the vertices of `order` where they fit: in a random part, or if `packed` the first."""
    for vertex in order:
        part = 0 if packed else random_below(random, len(room))
        roomiest = part
        for _ in range(min(len(room), _MOST_PROBES)):
            if level.sizes[0, vertex] <= room[part] and not rivals_in(level, parts, vertex, part):
                roomiest = part
                break
            part = part + 1 if part + 1 < len(room) else 0
            if room[part] > room[roomiest]:
                roomiest = part
        parts[vertex] = roomiest
        room[roomiest] -= level.sizes[0, vertex]
