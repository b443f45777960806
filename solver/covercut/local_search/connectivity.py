"""The kernels that keep parts connected."""

from typing import NamedTuple

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing, kernel, whole
from covercut.local_search.arrays import LevelArrays, permits, rivals_in

_MOST_ARCS = 600  # searched before a move is refused; more permit more moves, but slow each down


class Linking(NamedTuple):
    """The adjacency of `Links`, and scratch space. All are empty if parts may be in pieces."""

    indptr: Int64s
    indices: Int32s
    owners: Int32s
    stamps: Int64s  # by node; the last entry is the latest stamp
    queue: Int32s


@borrowing
def can_leave(linking: Linking, parts: Int32s, vertex: int) -> tuple[bool, int]:
    """Tell whether a short search joins the vertex's neighbours in its part without it.

    The vertex has one node. The work is returned too.
    """
    indptr, indices, owners, stamps, queue = linking
    stamps[-1] += 2
    sought, reached, own, missing = stamps[-1] - 1, stamps[-1], parts[vertex], -1
    for arc in range(indptr[vertex], indptr[vertex + 1]):
        other = indices[arc]
        if parts[owners[other]] == own and stamps[other] != sought:
            stamps[other], queue[0], missing = sought, other, missing + 1
    if missing <= 0:
        return True, 0
    stamps[vertex] = stamps[queue[0]] = reached
    head, tail, work = 0, 1, whole(0)
    while head < tail and missing and work < _MOST_ARCS:
        node, head = queue[head], head + 1
        arcs = indptr[node + 1] - indptr[node]
        arcs = arcs if arcs <= _MOST_ARCS else _MOST_ARCS // 4  # a few of a hub's must do
        work += arcs
        for arc in range(indptr[node], indptr[node] + arcs):
            other = indices[arc]
            if stamps[other] != reached and parts[owners[other]] == own:
                missing -= int(stamps[other] == sought)
                stamps[other], queue[tail], tail = reached, other, tail + 1
    return missing == 0, work


@kernel
def flood(
    level: LevelArrays, linking: Linking, parts: Int32s, is_loose: Bools, shore: Int32s
) -> None:
    """Spread the parts of the `shore` over the loose nodes, breadth first, where they may go.

    A loose node is the only one of its vertex, and stops being loose when it is reached.
    """
    queue, tail = linking.queue, len(shore)
    for place in range(tail):
        queue[place] = shore[place]
    head = 0
    while head < tail:
        node, head = queue[head], head + 1
        part = whole(parts[linking.owners[node]])
        for arc in range(linking.indptr[node], linking.indptr[node + 1]):
            other = whole(linking.indices[arc])
            if (
                is_loose[other]
                and permits(level, other, part)
                and not rivals_in(level, parts, other, part)
            ):
                parts[other], is_loose[other], queue[tail], tail = part, False, other, tail + 1
