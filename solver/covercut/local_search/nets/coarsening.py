"""Clustering vertices by the nets that they share, and contracting the clusters."""

from typing import NamedTuple

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, whole
from covercut.base.randomness import RandomState, random_below, random_unit
from covercut.graphs.nets import Nets
from covercut.local_search.nets.pin_counts import NetArrays

_MOST_PINS_RATED = 24  # of one net, for one vertex; more rate large nets better, in quadratic time


class Clustering(NamedTuple):
    """A cluster is named after one of its vertices, and has that vertex's kind."""

    affinities: Floats  # by net: what it adds to a rating for each pin; positive
    clusters: Int32s
    kinds: Int64s
    loads: Int64s  # by cluster
    members: Int32s  # by cluster: how many
    ratings: Floats  # by cluster; zero between uses
    seen: Int32s
    largest: int  # load of a cluster
    noise: float  # the share by which ratings vary at random
    thrift: float  # a unit of load lowers a cluster's rating by about this share


@borrowing_kernel
def join_clusters(
    nets: NetArrays, state: Clustering, order: Int32s, joins: int, random: RandomState
) -> tuple[int, int]:
    """Let each vertex of `order` that is still alone join the cluster that it rates highest.

    This is hMETIS's first-choice scheme. Returns how many of the `joins` are left, and the work.
    """
    clusters, ratings, loads, work = state.clusters, state.ratings, state.loads, 0
    for place in range(len(order)):
        vertex, listed = whole(order[place]), 0
        if state.members[vertex] != 1 or not joins:
            continue
        for arc in range(nets.indptr[vertex], nets.indptr[vertex + 1]):
            net = nets.incident[arc]
            start, length = nets.starts[net], nets.starts[net + 1] - nets.starts[net]
            rating = state.affinities[net]
            if length > _MOST_PINS_RATED:
                start += random_below(random, length - _MOST_PINS_RATED + 1)
                length = _MOST_PINS_RATED
            work += 2 + length
            for entry in range(start, start + length):
                state.seen[listed] = other = clusters[nets.pins[entry]]
                listed += ratings[other] == 0
                ratings[other] += rating
        chosen, top = vertex, 0.0
        for index in range(listed):
            other = state.seen[index]
            score, ratings[other] = ratings[other] / (1 + state.thrift * loads[other]), 0
            if score * (1 + state.noise) <= top or state.kinds[other] != state.kinds[vertex]:
                continue
            score *= 1 + state.noise * random_unit(random)
            if score > top and other != vertex and loads[other] + loads[vertex] <= state.largest:
                chosen, top = whole(other), score
        work += 8 + listed
        if chosen != vertex:
            clusters[vertex], state.members[vertex], joins = chosen, 0, joins - 1
            state.members[chosen] += 1
            loads[chosen] += loads[vertex]
    return joins, work


@borrowing_kernel
def contract_nets(
    nets: NetArrays, clusters: Int32s, keys: Int64s, marks: Int32s, table: Int32s, coarse: Nets
) -> int:
    """Fill `coarse` with the nets that span several clusters, add up equal ones, and count them.

    A net is hashed by its clusters' random `keys`. The size of `table` is a power of 2 above the
    number of nets. It starts negative, as do the `marks` by cluster.
    """
    count = 0
    for net in range(len(nets.weights)):
        start, end, key = coarse.starts[count], coarse.starts[count], 0
        for entry in range(nets.starts[net], nets.starts[net + 1]):
            cluster = clusters[nets.pins[entry]]
            if marks[cluster] != net:
                marks[cluster], coarse.pins[end] = net, cluster
                end, key = end + 1, key ^ keys[cluster]
        while end - start > 1:
            key &= len(table) - 1
            twin = table[key]
            if twin < 0:
                table[key], coarse.weights[count] = count, nets.weights[net]
                count += 1
                coarse.starts[count] = end
                break
            entry, last = coarse.starts[twin], coarse.starts[twin + 1]
            if last - entry == end - start:
                while entry < last and marks[coarse.pins[entry]] == net:
                    entry += 1
                if entry == last:
                    coarse.weights[twin] += nets.weights[net]
                    break
            key += 1
    return count
