"""Clustering vertices and contracting the clusters."""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel, whole
from covercut.base.randomness import RandomState, random_unit
from covercut.graphs.adjacency import Adjacency
from covercut.local_search.arrays import LevelArrays, gather


@kernel
def cluster(
    level: LevelArrays,
    order: Int32s,
    kinds: Int64s,
    largest: int,
    noise: float,
    thrift: float,
    clusters: Int32s,
    loads: Int64s,
    links: Int64s,
    seen: Int32s,
    random: RandomState,
) -> None:
    """Move each vertex of `order` to the cluster of its kind that holds it most, if it fits.

    This is size-constrained label propagation (Meyerhenke, Sanders and Schulz). A cluster is named
    after a vertex, and has that vertex's kind. `noise` breaks ties, and `thrift` favours small
    clusters.
    """
    for place in range(len(order)):
        vertex = whole(order[place])
        size, chosen, top = level.sizes[0, vertex], clusters[vertex], 0.0
        loads[chosen] -= size
        for index in range(gather(level, clusters, vertex, links, seen, whole(0))):
            other = seen[index]
            score = links[other] * (1 + noise * random_unit(random)) / (1 + thrift * loads[other])
            links[other] = 0
            if score > top and kinds[other] == kinds[vertex] and loads[other] + size <= largest:
                top, chosen = score, other
        clusters[vertex] = chosen
        loads[chosen] += size


@kernel
def contract(
    level: LevelArrays,
    clusters: Int32s,
    members: Adjacency,
    links: Int64s,
    seen: Int32s,
    edges: Adjacency,
) -> None:
    """Fill `edges` with the summed edges between clusters, which are numbered from 0."""
    filled = 0
    for own in range(len(members.indptr) - 1):
        count = whole(0)
        for entry in range(members.indptr[own], members.indptr[own + 1]):
            count = gather(level, clusters, whole(members.indices[entry]), links, seen, count)
        for index in range(count):
            other = seen[index]
            if other != own:
                edges.indices[filled], edges.weights[filled] = other, links[other]
                filled += 1
            links[other] = 0
        edges.indptr[own + 1] = filled
