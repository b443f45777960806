"""The three phases of the Leiden algorithm."""

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.compiling import inlined, kernel
from covercut.communities.kernels.network import Network

# A gain below this share of a vertex's flow is rounding; taking it could cycle for ever.
_NOISE = 1e-11


@inlined
def gather_links(network: Network, groups: Int32s, v: int, nearby: Int32s, link_to: Floats) -> int:
    """List and count the groups next to v, summing its links into `link_to`, which is all 0."""
    count = 0
    for arc in range(network.starts[v], network.starts[v + 1]):
        group = groups[network.neighbours[arc]]
        nearby[count] = group
        count += link_to[group] == 0
        link_to[group] += network.links[arc]
    return count


@kernel
def move_vertices(network: Network, groups: Int32s, queue: Int32s) -> None:
    """Move vertices to their best groups until none gains. `queue` starts as every vertex."""
    starts, neighbours, _, outflow, inflow = network
    n = len(groups)
    total_out, total_in, link_to = np.zeros(n), np.zeros(n), np.zeros(n)
    sizes, resting = np.zeros(n, np.int32), np.zeros(n, np.int32)
    unused, nearby = np.empty(n, np.int32), np.empty(n + 1, np.int32)
    for v in range(n):
        total_out[groups[v]] += outflow[v]
        total_in[groups[v]] += inflow[v]
        sizes[groups[v]] += 1
    spare = 0
    for group in range(n):
        if sizes[group] == 0:
            unused[spare] = group
            spare += 1

    head, waiting = 0, n
    while waiting:
        v = queue[head]
        head = head + 1 if head + 1 < n else 0
        waiting -= 1
        resting[v] = 1
        count = gather_links(network, groups, v, nearby, link_to)

        home = best = groups[v]
        own_out, own_in = outflow[v], inflow[v]
        most = link_to[home] + _NOISE * (own_out + own_in)
        most -= own_out * (total_in[home] - own_in) + own_in * (total_out[home] - own_out)
        if most < 0 and sizes[home] > 1:
            best, most = unused[spare - 1], 0.0
        for index in range(count):
            group = nearby[index]
            gain = link_to[group] - own_out * total_in[group] - own_in * total_out[group]
            link_to[group] = 0
            if gain > most and group != home:
                best, most = group, gain
        if best == home:
            continue

        spare -= sizes[best] == 0
        groups[v] = best
        sizes[best] += 1
        total_out[best] += own_out
        total_in[best] += own_in
        sizes[home] -= 1
        total_out[home] -= own_out
        total_in[home] -= own_in
        if sizes[home] == 0:
            unused[spare] = home
            spare += 1
        for arc in range(starts[v], starts[v + 1]):
            u = neighbours[arc]
            if resting[u] and groups[u] != best:
                resting[u] = 0
                tail = head + waiting
                queue[tail if tail < n else tail - n] = u
                waiting += 1


@kernel
def grow_blocks(network: Network, groups: Int32s, order: Int32s) -> Int32s:
    """Split each group into connected blocks: a vertex that is still alone joins its best one."""
    starts, neighbours, links, outflow, inflow = network
    n = len(groups)
    blocks, joined, nearby = np.empty(n, np.int32), np.zeros(n, np.int32), np.empty(n + 1, np.int32)
    total_out, total_in, link_to = np.zeros(n), np.zeros(n), np.zeros(n)
    for v in range(n):
        blocks[v], total_out[v], total_in[v] = v, outflow[v], inflow[v]
    for position in range(n):
        v = order[position]
        if joined[v]:
            continue
        count = 0
        for arc in range(starts[v], starts[v + 1]):
            u = neighbours[arc]
            if groups[u] == groups[v]:
                block = blocks[u]
                nearby[count] = block
                count += link_to[block] == 0
                link_to[block] += links[arc]
        best, most = v, 0.0
        for index in range(count):
            block = nearby[index]
            gain = link_to[block] - outflow[v] * total_in[block] - inflow[v] * total_out[block]
            link_to[block] = 0
            if gain > most:
                best, most = block, gain
        if best != v:
            blocks[v] = best
            joined[v] = joined[best] = 1
            total_out[best] += outflow[v]
            total_in[best] += inflow[v]
    return blocks


@kernel
def contract(network: Network, blocks: Int32s, count: int) -> Network:
    """Return the network with one vertex for each block. Links inside a block are left out."""
    n, arcs = len(blocks), len(network.neighbours)
    outflow, inflow, link_to = np.zeros(count), np.zeros(count), np.zeros(count)
    # Linked lists of members, in which v + 1 stands for v and 0 ends a list.
    first, following = np.zeros(count, np.int32), np.empty(n, np.int32)
    for v in range(n):
        following[v], first[blocks[v]] = first[blocks[v]], v + 1
        outflow[blocks[v]] += network.outflow[v]
        inflow[blocks[v]] += network.inflow[v]
    room = min(arcs, count * count) + 1
    starts, neighbours, links = (
        np.zeros(count + 1, np.int64),
        np.empty(room, np.int32),
        np.empty(room),
    )
    end = 0
    for block in range(count):
        link_to[block] = 1  # so that it is never listed as its own neighbour
        v = first[block] - 1
        while v >= 0:
            for arc in range(network.starts[v], network.starts[v + 1]):
                other = blocks[network.neighbours[arc]]
                neighbours[end] = other
                end += link_to[other] == 0
                link_to[other] += network.links[arc]
            v = following[v] - 1
        link_to[block] = 0
        for arc in range(starts[block], end):
            links[arc] = link_to[neighbours[arc]]
            link_to[neighbours[arc]] = 0
        starts[block + 1] = end
    return Network(starts, neighbours[:end], links[:end], outflow, inflow)
