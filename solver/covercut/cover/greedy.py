"""A small vertex cover in linear time."""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.compiling import kernel
from covercut.graphs.adjacency import Adjacency


@kernel
def _pick(graph: Adjacency, scratch: Int32s, picks: Int32s) -> tuple[int, int]:
    indptr, indices = graph.indptr, graph.indices
    degree, first_with, following, leaves = scratch[0], scratch[1], scratch[2], scratch[3]
    leaf_count, highest, count, sure = 0, 0, 0, -1
    for vertex in range(len(picks)):
        degree[vertex] = indptr[vertex + 1] - indptr[vertex]
        following[vertex], first_with[degree[vertex]] = first_with[degree[vertex]], vertex
        highest = max(highest, degree[vertex])
        if degree[vertex] == 1:
            leaves[leaf_count] = vertex
            leaf_count += 1
    while leaf_count > 0 or highest > 1:
        pick = -1
        if leaf_count > 0:
            leaf_count -= 1
            leaf = leaves[leaf_count]
            for arc in range(indptr[leaf], indptr[leaf + 1]):
                if degree[leaf] == 1 and degree[indices[arc]] > 0:
                    pick = indices[arc]
        elif first_with[highest] < 0:
            highest -= 1
        else:
            vertex = first_with[highest]
            first_with[highest] = following[vertex]
            if degree[vertex] == highest:
                pick, sure = vertex, count if sure < 0 else sure
            else:  # its degree has fallen since it was filed
                following[vertex], first_with[degree[vertex]] = first_with[degree[vertex]], vertex
        if pick < 0:
            continue
        picks[count], degree[pick] = pick, 0
        count += 1
        for arc in range(indptr[pick], indptr[pick + 1]):
            neighbour = indices[arc]
            if degree[neighbour] > 0:
                degree[neighbour] -= 1
                if degree[neighbour] == 1:
                    leaves[leaf_count] = neighbour
                    leaf_count += 1
    return count, count if sure < 0 else sure


def greedy_cover(graph: Adjacency) -> tuple[Int32s, int]:
    """Take a leaf's neighbour, or else a vertex of highest degree, until no edge is left.

    Returns the picks in order, and how many came before the first guess: some minimum cover
    holds all of those.
    """
    vertices = len(graph.indptr) - 1
    picks = np.empty(vertices, np.int32)
    count, sure = _pick(graph, np.full((4, vertices + 1), -1, np.int32), picks)
    return picks[:count], sure
