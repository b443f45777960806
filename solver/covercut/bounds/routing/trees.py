"""Routing the sizes of the nearest vertices to a root, along shortest paths."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.base.randomness import RandomState, random_below
from covercut.graphs.adjacency import Adjacency

LARGEST_VOLUME = 2**61
_FIRST_VOLUME = 2.0**36
_VERTEX_WORK = 10


class Roads(NamedTuple):
    """A net is a node of size 0, and counts as one edge: the arcs into it all bear its number.

    The arcs out of it bear the number after the last edge's, which has length 0 and takes no load.
    """

    edges: Adjacency  # its `weights` are the edges' numbers
    weights: Int64s  # by edge
    sizes: Int64s
    room: int  # of the largest part
    roots: Int32s  # to draw from; never a net, which is in no part


class Tree(NamedTuple):
    """Scratch space for one tree of shortest paths."""

    distances: Floats  # infinite between uses
    order: Int64s
    parents: Int64s
    links: Int64s  # the edge to the parent
    carried: Int64s
    keys: Floats  # of the heap
    items: Int64s

    @classmethod
    def for_graph(cls, edges: Adjacency) -> "Tree":
        count, heap = len(edges.indptr) - 1, len(edges.indices) + 1
        order, parents, links, carried = np.empty((4, count), np.int64)
        keys, items = np.empty(heap), np.empty(heap, np.int64)
        return cls(np.full(count, np.inf), order, parents, links, carried, keys, items)


class Policy(NamedTuple):
    step: float  # the growth of an edge's length when a tree fills it
    drift: float  # of the radius, for each root
    intake: float  # the share of roots whose tree is to be used; at 1, the radius is ignored
    roots: int
    work: int


@borrowing
def _push(keys: Floats, items: Int64s, count: int, key: float, item: int) -> None:
    place = count
    while place > 0 and keys[(place - 1) >> 1] > key:
        keys[place], items[place] = keys[(place - 1) >> 1], items[(place - 1) >> 1]
        place = (place - 1) >> 1
    keys[place], items[place] = key, item


@borrowing
def _drop_first(keys: Floats, items: Int64s, last: int) -> None:
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[place], items[place] = keys[child], items[child]
        place = child
    keys[place], items[place] = keys[last], items[last]


@borrowing
def _grow(
    roads: Roads, lengths: Floats, tree: Tree, root: int, radius: float
) -> tuple[int, int, float, int]:
    """Reach out while that lowers the length travelled for each unit that must leave the part.

    Returns the number of vertices reached, their size, that length, and the work. The length is
    infinite if no such unit is within `radius`, and negative if the component fits in a part.
    """
    edges, distances, keys, items = roads.edges, tree.distances, tree.keys, tree.items
    distances[root], keys[0], items[0] = 0.0, 0.0, root
    waiting, reached, size, travelled, work = whole(1), 0, 0, 0.0, 0
    while waiting and keys[0] < radius and keys[0] * (size - roads.room) <= travelled:
        key, vertex = keys[0], items[0]
        waiting -= 1
        _drop_first(keys, items, waiting)
        if key > distances[vertex]:
            continue
        tree.order[reached], tree.carried[vertex] = vertex, roads.sizes[vertex]
        reached += 1
        size += roads.sizes[vertex]
        travelled += key * roads.sizes[vertex]
        work += _VERTEX_WORK + edges.indptr[vertex + 1] - edges.indptr[vertex]
        for arc in range(edges.indptr[vertex], edges.indptr[vertex + 1]):
            other, edge = whole(edges.indices[arc]), edges.weights[arc]
            if key + lengths[edge] < distances[other]:
                distances[other] = key + lengths[edge]
                tree.parents[other], tree.links[other] = vertex, edge
                _push(keys, items, waiting, distances[other], other)
                waiting += 1
    for place in range(waiting):
        distances[items[place]] = np.inf
    for place in range(reached):
        distances[tree.order[place]] = np.inf
    if size > roads.room:
        return reached, size, travelled / (size - roads.room), work
    return reached, size, np.inf if waiting else -1.0, work


@borrowing_kernel
def route(
    roads: Roads,
    tree: Tree,
    policy: Policy,
    lengths: Floats,
    loads: Int64s,
    scale: float,
    volume: int,
    random: RandomState,
) -> tuple[float, float, int, int, int, int]:
    """Add the trees of random roots to `loads`, and lengthen their edges.

    A tree is used if it is shorter than the radius, which starts at 1. It is sent as often as fills
    its tightest edge, `scale` times over. `volume` is all that was ever sent, so no load is above.
    Returns the radius, the scale, the volume, the added demand, the roots tried, and the work.
    """
    radius, demand, roots, work = 1.0, 0, 0, 0
    while roots < policy.roots and work < policy.work:
        roots += 1
        root = whole(roads.roots[random_below(random, len(roads.roots))])
        reach = radius if policy.intake < 1 else np.inf
        reached, size, length, spent = _grow(roads, lengths, tree, root, reach)
        work += spent
        if length >= reach:
            radius *= 1 + policy.drift * policy.intake
        elif length >= 0 and reached > 1:
            tightest = 0.0
            for place in range(reached - 1, 0, -1):
                vertex = tree.order[place]
                tree.carried[tree.parents[vertex]] += tree.carried[vertex]
                edge = tree.links[vertex]
                if edge < len(loads):
                    tightest = max(tightest, tree.carried[vertex] / roads.weights[edge])
            if tightest == 0:
                continue
            if scale == 0:
                scale = _FIRST_VOLUME / size * tightest
            times = whole(min(scale / tightest, (LARGEST_VOLUME - volume) / (2 * size)))
            for place in range(1, reached):
                edge, carried = tree.links[tree.order[place]], tree.carried[tree.order[place]]
                if edge < len(loads):
                    growth = policy.step * carried / (tightest * roads.weights[edge])
                    lengths[edge] *= 1 + growth * (1 + growth / 2)
                    loads[edge] += times * carried
            demand += times * (size - roads.room)
            volume += times * size
            radius = radius / (1 + policy.drift * (1 - policy.intake)) if reach < np.inf else length
    return radius, scale, volume, demand, roots, work
