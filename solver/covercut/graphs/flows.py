"""Minimum cuts by Goldberg and Tarjan's push-relabel method, from any earlier flow.

Each vertex is on side 0 or 1, or free. A cut costs the residual capacity of the arcs from side 0
to side 1, plus the excess of each vertex on side 1. Pushing flow changes no cut's cost, so every
flow gives a bound: the excess fixed on side 1, less the deficits of the free vertices.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, inlined, whole

Sides = NDArray[np.int8]
OPEN = -1  # the side of a free vertex
FAR = 2**30
_STALE_SWEEPS = 2  # of work, after which the labels are made exact again


class Network(NamedTuple):
    indptr: Int64s
    heads: Int32s
    twins: Int32s  # the arc in the other direction
    residual: Int64s
    excess: Int64s
    sides: Sides
    labels: Int32s  # the steps to a deficit, at least; FAR for a fixed vertex
    queue: Int32s

    @classmethod
    def with_room(cls, vertices: int, arcs: int) -> "Network":
        heads, twins = np.empty((2, arcs), np.int32)
        labels, queue = np.empty((2, vertices + 1), np.int32)
        flow = np.empty(arcs, np.int64), np.empty(vertices, np.int64)
        indptr = np.zeros(vertices + 1, np.int64)
        return cls(indptr, heads, twins, *flow, np.empty(vertices, np.int8), labels, queue)


@inlined
def along(network: Network, arc: int, sign: int) -> int:
    """Return the arc, or its twin where deficits move and not excess."""
    return arc if sign > 0 else whole(network.twins[arc])


@inlined
def _push(network: Network, vertex: int, arc: int, amount: int) -> None:
    network.residual[arc] -= amount
    network.residual[network.twins[arc]] += amount
    network.excess[vertex] -= amount
    network.excess[network.heads[arc]] += amount


@borrowing
def fix(network: Network, vertex: int, side: int) -> None:
    """Put the vertex on a side, and saturate the arcs that a cut could take at it."""
    network.sides[vertex], sign = side, 1 - 2 * side
    for arc in range(network.indptr[vertex], network.indptr[vertex + 1]):
        if network.sides[network.heads[arc]] != side:
            _push(network, vertex, arc, sign * network.residual[along(network, arc, sign)])


@borrowing
def flow_bound(network: Network, count: int) -> int:
    """Return what every cut of the first `count` vertices costs at least."""
    bound = 0
    for vertex in range(count):
        side, excess = whole(network.sides[vertex]), network.excess[vertex]
        bound += min(0, excess) if side == OPEN else side * excess
    return bound


@borrowing
def label(network: Network, count: int, sign: int) -> int:
    """Give each of the first `count` vertices its distance to a deficit, and return the work.

    With a negative `sign`, it is the distance from an excess.
    """
    labels, queue, listed, work = network.labels, network.queue, 0, 2 * count
    for vertex in range(count):
        labels[vertex], queue[listed] = FAR, vertex
        if network.sides[vertex] == OPEN and sign * network.excess[vertex] < 0:
            labels[vertex], listed = 0, listed + 1
    place = 0
    while place < listed:
        vertex, place = queue[place], place + 1
        work += 4 + network.indptr[vertex + 1] - network.indptr[vertex]
        for arc in range(network.indptr[vertex], network.indptr[vertex + 1]):
            other = np.uint32(network.heads[np.uint64(arc)])
            is_new = labels[other] == FAR and network.sides[other] == OPEN
            if is_new and network.residual[along(network, arc, -sign)] > 0:
                labels[other], queue[listed] = labels[vertex] + 1, other
                listed += 1
    return work


@borrowing
def saturate(network: Network, count: int, sign: int, enough: int) -> tuple[int, int]:
    """Cancel deficits until no more can be, or more than `enough`; return how much, and the work.

    In the first case the vertices labelled below FAR make side 1 of a minimum cut; or side 0, with
    a negative `sign`, which moves the deficits. It is faster to move what is more spread out.
    """
    labels, queue = network.labels, network.queue
    excess, residual = network.excess, network.residual
    cancelled = work = 0
    while True:
        work += label(network, count, sign)
        head = tail = 0
        for vertex in range(count):
            queue[tail] = vertex
            tail += labels[vertex] < FAR and sign * excess[vertex] > 0
        if tail == 0:
            return cancelled, work
        stale = work + _STALE_SWEEPS * (network.indptr[count] + 4 * count)
        while head != tail and work < stale:
            vertex, head = whole(queue[head]), head + 1 if head < count else 0
            first, last, lowest = network.indptr[vertex], network.indptr[vertex + 1], FAR
            left, below = sign * excess[vertex], labels[vertex] - 1
            work += 6 + last - first
            for arc in range(first, last):
                other = np.uint32(network.heads[np.uint64(arc)])
                room = residual[along(network, arc, sign)]
                if room == 0:
                    continue
                if labels[other] > below:
                    lowest = min(lowest, labels[other])
                    continue
                amount, held = min(left, room), sign * excess[other]
                _push(network, vertex, arc, sign * amount)
                cancelled += min(amount, max(0, -held))
                if held <= 0 < held + amount:
                    queue[tail], tail = other, tail + 1 if tail < count else 0
                left -= amount
                if left == 0:
                    break
            if cancelled > enough:
                return cancelled, work
            if left:
                labels[vertex] = lowest + 1 if lowest < count else FAR
                if lowest < count:
                    queue[tail], tail = vertex, tail + 1 if tail < count else 0
