"""The vertices near the border of two parts and their nets, as a flow network.

A net has a node for each side that may hold it whole. The node earns the net's weight on that side,
and pays it back for each pin on the other, so a minimum cut earns it just if the net is whole.
"""

from typing import NamedTuple

from covercut.base.arrays import Int32s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.graphs.flows import OPEN
from covercut.local_search.arrays import LevelArrays, permits
from covercut.local_search.corridor import Corridor
from covercut.local_search.nets.pin_counts import NetArrays

_MOST_ARCS = 200_000  # at the vertices; nothing can stop a maximum flow


class NetCorridor(NamedTuple):
    """The first members of `corridor` are vertices, and the others stand for nets."""

    corridor: Corridor
    listed: Int32s  # the nets of the border, and then the others that it reaches
    is_listed: Int32s  # by net; zero between uses


@borrowing
def _widen(
    level: LevelArrays,
    nets: NetArrays,
    state: NetCorridor,
    parts: Int32s,
    pair: tuple[int, int],
    rooms: tuple[int, int],
    listed: int,
) -> tuple[int, int]:
    """Add vertices breadth first, up to a size on each side; return how many, and the nets."""
    corridor, count, place, (first_room, second_room) = state.corridor, 0, 0, rooms
    while place < listed:
        net, place = state.listed[place], place + 1
        for entry in range(nets.starts[net], nets.starts[net + 1]):
            if corridor.network.indptr[count] >= _MOST_ARCS:
                return count, listed
            vertex = whole(nets.pins[entry])
            side, size = whole(parts[vertex] == pair[1]), level.sizes[0, vertex]
            room = second_room if side else first_room
            if parts[vertex] != pair[side] or corridor.places[vertex] >= 0 or max(size, 1) > room:
                continue
            has_rivals = level.rivals.indptr[vertex] < level.rivals.indptr[vertex + 1]
            if has_rivals or level.pins[vertex] >= 0 or not permits(level, vertex, pair[1 - side]):
                continue
            first_room, second_room = first_room - size * (1 - side), second_room - size * side
            corridor.members[count], corridor.places[vertex] = vertex, count
            corridor.sizes[count], corridor.homes[count] = size, side
            corridor.ends[count] = corridor.network.indptr[count]
            degree = nets.indptr[vertex + 1] - nets.indptr[vertex]
            corridor.network.indptr[count + 1] = corridor.ends[count] + 2 * degree
            count += 1
            for arc in range(nets.indptr[vertex], nets.indptr[vertex + 1]):
                other = nets.incident[arc]
                if not state.is_listed[other]:
                    state.is_listed[other], state.listed[listed] = 1, other
                    listed += 1
    return count, listed


@borrowing
def _add_node(nets: NetArrays, corridor: Corridor, net: int, side: int, node: int) -> None:
    network, weight = corridor.network, nets.weights[net]
    network.excess[node], network.sides[node] = (1 - 2 * side) * weight, OPEN
    corridor.sizes[node], corridor.homes[node] = 0, OPEN  # so that it is never pierced
    out = network.indptr[node]
    for entry in range(nets.starts[net], nets.starts[net + 1]):
        member = corridor.places[nets.pins[entry]]
        if member >= 0:
            back = corridor.ends[member]
            network.heads[out], network.heads[back] = member, node
            network.twins[out], network.twins[back] = back, out
            network.residual[out], network.residual[back] = (1 - side) * weight, side * weight
            corridor.ends[member], out = back + 1, out + 1
    network.indptr[node + 1] = out


@borrowing_kernel
def build_network(
    level: LevelArrays,
    nets: NetArrays,
    state: NetCorridor,
    parts: Int32s,
    border: Int32s,
    pair: tuple[int, int],
    rooms: tuple[int, int],
) -> tuple[int, int, int, int]:
    """Return the vertices in it, all its nodes, what the present cut costs in it, and the work."""
    corridor, network, cost, work = state.corridor, state.corridor.network, 0, 0
    for place in range(len(border)):
        state.listed[place], state.is_listed[border[place]] = border[place], 1
    vertices, listed = _widen(level, nets, state, parts, pair, rooms, len(border))
    count = vertices
    for place in range(listed):
        net, used, fixed, is_cut_anyway = whole(state.listed[place]), 0, 0, False
        state.is_listed[net], work = 0, work + 4 * (nets.starts[net + 1] - nets.starts[net])
        for entry in range(nets.starts[net], nets.starts[net + 1]):
            vertex = nets.pins[entry]
            bit = whole(parts[vertex] == pair[0]) + 2 * whole(parts[vertex] == pair[1])
            used, fixed = used | bit, fixed | bit * (corridor.places[vertex] < 0)
            is_cut_anyway |= bit == 0 and not nets.counts_parts
        for side in range(2):
            if used and not (is_cut_anyway or fixed & (2 >> side)):
                _add_node(nets, corridor, net, whole(side), count)
                count += 1
                cost += nets.weights[net] * (1 - side - (used == 1 << side))
    for member in range(vertices):
        corridor.places[corridor.members[member]] = -1
        network.excess[member], network.sides[member] = 0, OPEN
        for arc in range(corridor.ends[member], network.indptr[member + 1]):  # left unused
            network.heads[arc], network.twins[arc], network.residual[arc] = member, arc, 0
    return vertices, count, cost, work
