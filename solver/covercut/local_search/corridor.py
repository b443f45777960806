"""The vertices near the border of two parts, as a flow network."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, inlined, whole
from covercut.graphs.flows import OPEN, Network, Sides
from covercut.local_search.arrays import LevelArrays, kept_between, permits

_WIDEST = 0.6  # of a part's load


class Corridor(NamedTuple):
    """What lies beyond it stays where it is: its edges become excess and deficits."""

    network: Network
    members: Int32s  # in the order of their distance from the border
    places: Int32s  # by vertex: among the members; negative between uses
    ends: Int64s  # by member: of its arcs so far
    sizes: Int64s
    homes: Sides  # the side that each member was on
    leanings: Sides  # the side that each takes in every minimum cut, or OPEN


@inlined
def _admit(
    level: LevelArrays, corridor: Corridor, vertex: int, side: int, other_part: int, count: int
) -> int:
    is_bound = level.pins[vertex] >= 0 or not permits(level, vertex, other_part)
    if is_bound or level.rivals.indptr[vertex] < level.rivals.indptr[vertex + 1]:
        return count
    corridor.members[count], corridor.places[vertex] = vertex, count
    corridor.sizes[count], corridor.homes[count] = level.sizes[0, vertex], side
    return count + 1


@borrowing
def widen(
    level: LevelArrays,
    corridor: Corridor,
    parts: Int32s,
    border: Int32s,
    pair: tuple[int, int],
    side: int,
    load: int,
    depth: int,
    count: int,
) -> int:
    """Add vertices of one side, up to `depth` edges from the border; return the new count."""
    part, other_part, room, place = pair[side], pair[1 - side], _WIDEST * load, count
    for index in range(len(border)):
        vertex = whole(border[index])
        if parts[vertex] == part and corridor.places[vertex] < 0 and level.sizes[0, vertex] <= room:
            room -= level.sizes[0, vertex]
            count = _admit(level, corridor, vertex, side, other_part, count)
    for _ in range(depth):
        first, place = place, count
        for member in range(first, place):
            vertex = whole(corridor.members[member])
            for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
                other = whole(level.indices[arc])
                is_new = parts[other] == part and corridor.places[other] < 0
                if is_new and level.sizes[0, other] <= room:
                    room -= level.sizes[0, other]
                    count = _admit(level, corridor, other, side, other_part, count)
    return count


@borrowing
def connect(
    level: LevelArrays, corridor: Corridor, parts: Int32s, pair: tuple[int, int], count: int
) -> int:
    """Build the network, and return what the present cut costs in it."""
    network, cost, (first, second) = corridor.network, 0, pair
    factor = kept_between(level, first, first) - kept_between(level, first, second)
    for member in range(count):
        vertex, arcs = corridor.members[member], network.indptr[member]
        corridor.ends[member], excess = arcs, 0
        for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
            other = level.indices[arc]
            if corridor.places[other] >= 0:
                arcs += 1
            else:  # with zones, even a third part may favour one side
                part = whole(parts[other])
                pull = kept_between(level, part, first) - kept_between(level, part, second)
                excess += pull * level.weights[arc]
        network.indptr[member + 1], network.excess[member] = arcs, excess
        network.sides[member] = OPEN
        cost += corridor.homes[member] * excess
    for member in range(count):
        vertex = corridor.members[member]
        for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
            other = corridor.places[level.indices[arc]]
            if other > member:
                out, back = corridor.ends[member], corridor.ends[other]
                corridor.ends[member], corridor.ends[other] = out + 1, back + 1
                network.heads[out], network.heads[back] = other, member
                network.twins[out], network.twins[back] = back, out
                network.residual[out] = network.residual[back] = factor * level.weights[arc]
                cost += network.residual[out] * (corridor.homes[member] != corridor.homes[other])
    for member in range(count):
        corridor.places[corridor.members[member]] = -1
    return cost
