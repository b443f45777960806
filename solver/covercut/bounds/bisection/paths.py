"""Dealing long paths out to groups of edges, far apart within each group."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.base.randomness import RandomState, random_below
from covercut.graphs.adjacency import Adjacency

_TRIES = 6  # starts, of which a path takes the most remote


class Dealing(NamedTuple):
    edges: Adjacency  # its `weights` are the edges' numbers
    uses: Int64s  # by edge: how many more groups may have it
    members: Int32s  # [group, place]: its edges
    counts: Int64s  # by group
    ends: Int32s  # [side, edge]
    depths: Int32s  # by vertex; negative between uses
    order: Int32s
    links: Int32s  # the edge by which each vertex was reached
    remoteness: Int32s
    random: RandomState


@borrowing
def _spread(dealing: Dealing, listed: int, deepest: int, fewest_uses: int) -> int:
    """Search breadth first from the vertices in `order`, and return how many are reached."""
    edges, depths, place = dealing.edges, dealing.depths, 0
    while place < listed and depths[dealing.order[place]] < deepest:
        vertex, place = dealing.order[place], place + 1
        for arc in range(edges.indptr[vertex], edges.indptr[vertex + 1]):
            other, edge = edges.indices[arc], edges.weights[arc]
            if depths[other] < 0 and dealing.uses[edge] >= fewest_uses:
                depths[other], dealing.links[other] = depths[vertex] + 1, edge
                dealing.order[listed] = other
                listed += 1
    return listed


@borrowing
def _forget(dealing: Dealing, listed: int) -> None:
    for place in range(listed):
        dealing.depths[dealing.order[place]] = -1


@borrowing
def _measure_remoteness(dealing: Dealing, group: int) -> None:
    listed = whole(0)
    for place in range(2 * dealing.counts[group]):
        vertex = dealing.ends[place & 1, dealing.members[group, place >> 1]]
        if dealing.depths[vertex] < 0:
            dealing.depths[vertex], dealing.order[listed] = 0, vertex
            listed += 1
    listed = _spread(dealing, listed, len(dealing.depths), whole(0))
    for vertex in range(len(dealing.depths)):
        depth = dealing.depths[vertex]
        dealing.remoteness[vertex] = depth if depth >= 0 else len(dealing.depths)
    _forget(dealing, listed)


@borrowing
def _remote_start(dealing: Dealing) -> int:
    """Return an end of an edge that has uses left, or -1 if none turns up."""
    start, top, tries = -1, -1, 0
    for _ in range(30 * _TRIES):
        edge = random_below(dealing.random, len(dealing.uses))
        if dealing.uses[edge] and tries < _TRIES:
            tries, vertex = tries + 1, whole(dealing.ends[tries & 1, edge])
            if dealing.remoteness[vertex] > top:
                start, top = vertex, whole(dealing.remoteness[vertex])
    return start


@borrowing
def _remote_end(dealing: Dealing, start: int, length: int) -> int:
    dealing.depths[start], dealing.order[0] = 0, start
    listed, end, top = _spread(dealing, whole(1), length, whole(1)), start, -1
    for place in range(listed):
        vertex = whole(dealing.order[place])
        score = 2 * dealing.depths[vertex] + dealing.remoteness[vertex]
        if score > top:
            end, top = vertex, score
    _forget(dealing, listed)
    return end


@borrowing_kernel
def deal_paths(dealing: Dealing, groups: Int64s, length: int) -> None:
    """Give each of `groups` a shortest path, of up to `length` edges that have uses left."""
    for turn in range(len(groups)):
        group = groups[turn]
        _measure_remoteness(dealing, group)
        start, room = _remote_start(dealing), dealing.members.shape[1] - dealing.counts[group]
        end = start if start < 0 else _remote_end(dealing, start, min(length, room))
        while end != start:
            edge = dealing.links[end]
            dealing.uses[edge] -= 1
            dealing.members[group, dealing.counts[group]] = edge
            dealing.counts[group] += 1
            end = whole(dealing.ends[0, edge]) + whole(dealing.ends[1, edge]) - end
