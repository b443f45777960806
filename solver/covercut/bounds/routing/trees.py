"""Routing every vertex's size to a root along shortest paths."""

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, kernel, whole
from covercut.graphs.adjacency import Adjacency
from covercut.model.problem import path_problem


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


@kernel
def route_to_root(
    edges: Adjacency, lengths: Floats, sizes: Int64s, root: int, loads: Int64s
) -> int:
    """Add the flow to `loads` and return the size of the root's component.

    The `weights` of `edges` are the edges' numbers, which index `lengths` and `loads`.
    """
    count = len(sizes)
    distance, keys = np.empty(count), np.empty(len(edges.indices) + 1)
    items, tree = np.empty(len(keys), np.int64), np.empty((4, count), np.int64)
    order, parent, via, carried = tree[0], tree[1], tree[2], tree[3]
    for vertex in range(count):
        distance[vertex], carried[vertex] = np.inf, sizes[vertex]
    distance[root], keys[0], items[0] = 0.0, 0.0, root
    waiting, reached = whole(1), 0
    while waiting:
        key, vertex = keys[0], items[0]
        waiting -= 1
        _drop_first(keys, items, waiting)
        if key > distance[vertex]:
            continue
        order[reached] = vertex
        reached += 1
        for arc in range(edges.indptr[vertex], edges.indptr[vertex + 1]):
            other, edge = whole(edges.indices[arc]), edges.weights[arc]
            if key + lengths[edge] < distance[other]:
                distance[other], parent[other], via[other] = key + lengths[edge], vertex, edge
                _push(keys, items, waiting, distance[other], other)
                waiting += 1
    for place in range(reached - 1, 0, -1):
        vertex = order[place]
        loads[via[vertex]] += carried[vertex]
        carried[parent[vertex]] += carried[vertex]
    return carried[root]


def warm_up() -> None:
    path = path_problem(4)
    route_to_root(path.adjacency, np.ones(3), path.sizes, 0, np.zeros(3, np.int64))
