"""The arrays that every method searches, and the loops that several of them share."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import kernel


class Network(NamedTuple):
    """A graph scaled so that one formula gives directed and undirected modularity.

    Modularity is the sum of the links inside groups, each pair once, less the sum over groups of
    (total outflow) × (total inflow). A subgraph or a contraction keeps its vertices' flows, so a
    gain in it is the same gain in the whole graph.
    """

    starts: Int64s  # the arcs of v are starts[v]:starts[v + 1]; each pair has one both ways
    neighbours: Int32s
    links: Floats  # the pair's share of the total weight
    outflow: Floats  # the share of the weight that leaves the vertex, times the resolution
    inflow: Floats  # the share that enters it

    @property
    def size(self) -> int:
        return len(self.inflow)

    @property
    def cost(self) -> int:
        """The work of one pass, in arcs visited."""
        return len(self.neighbours) + 4 * self.size


@kernel
def modularity(network: Network, groups: Int32s) -> float:
    """Return the modularity of `groups`, whose numbers are below the number of vertices."""
    n = len(groups)
    outflow, inflow = np.zeros(n), np.zeros(n)
    inside = 0.0
    for v in range(n):
        group = groups[v]
        outflow[group] += network.outflow[v]
        inflow[group] += network.inflow[v]
        own = 0.0
        for arc in range(network.starts[v], network.starts[v + 1]):
            own += network.links[arc] * (groups[network.neighbours[arc]] == group)
        inside += own
    expected = 0.0
    for group in range(n):
        expected += outflow[group] * inflow[group]
    return inside / 2 - expected


@kernel
def common_pieces(network: Network, first: Int32s, second: Int32s) -> Int32s:
    """Return the connected pieces left by the cuts of two partitions, numbered by first vertex."""
    n = len(first)
    pieces = np.empty(n, np.int32)
    for v in range(n):
        pieces[v] = -1
    stack = np.empty(n, np.int32)
    count = 0
    for root in range(n):
        if pieces[root] >= 0:
            continue
        pieces[root] = count
        stack[0] = root
        depth = 1
        while depth:
            depth -= 1
            v = stack[depth]
            for arc in range(network.starts[v], network.starts[v + 1]):
                u = network.neighbours[arc]
                if pieces[u] < 0 and first[u] == first[v] and second[u] == second[v]:
                    pieces[u] = count
                    stack[depth] = u
                    depth += 1
        count += 1
    return pieces


@kernel
def renumber(groups: Int32s, numbers: int) -> int:
    """Number the groups, now below `numbers`, by their first vertex, and return their count."""
    new = np.zeros(numbers, np.int32)
    count = 0
    for v in range(len(groups)):
        if new[groups[v]] == 0:
            count += 1
            new[groups[v]] = count
        groups[v] = new[groups[v]] - 1
    return count
