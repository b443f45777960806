"""Improving a division in two by moving every vertex once."""

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import inlined, kernel
from covercut.communities.kernels.network import Network


@kernel
def move_each_once(network: Network, sides: Floats, order: Int64s) -> float:
    """Flip every vertex, the best first; leave `sides` at the best state, and return its gain.

    A vertex gains base + slope × imbalance, where only its neighbours change its base and the
    slope is fixed. `order` sorts the slopes. A tree over that order holds each range's largest
    base and its extreme slopes, so the best vertex is found without looking at most others.
    """
    starts, neighbours, links, outflow, inflow = network
    n = len(sides)
    width = 1
    while width < n:
        width *= 2
    bases, lowest, highest = np.empty(2 * width), np.empty(2 * width), np.empty(2 * width)
    leaf_of, moved, stack = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(64, np.int64)
    imbalance = 0.0
    for place in range(width):
        v, leaf = order[min(place, n - 1)], width + place
        lowest[leaf] = highest[leaf] = 2 * sides[v] * outflow[v]
        bases[leaf] = -np.inf
        if place < n:
            leaf_of[v] = leaf
            imbalance += sides[v] * inflow[v]
            bases[leaf] = -2 * outflow[v] * inflow[v]
            for arc in range(starts[v], starts[v + 1]):
                bases[leaf] -= sides[v] * sides[neighbours[arc]] * links[arc]
    for node in range(width - 1, 0, -1):
        bases[node] = max(bases[2 * node], bases[2 * node + 1])
        lowest[node], highest[node] = lowest[2 * node], highest[2 * node + 1]

    total, best_total, best_steps = 0.0, 0.0, 0
    for step in range(n):
        slopes = highest if imbalance > 0 else lowest
        best, gain = 0, -np.inf
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            node = stack[depth]
            promise = bases[node] + slopes[node] * imbalance
            if promise <= gain:
                continue
            if node >= width:
                best, gain = node, promise
                continue
            left, right = 2 * node, 2 * node + 1
            if bases[left] + slopes[left] * imbalance < bases[right] + slopes[right] * imbalance:
                left, right = right, left
            stack[depth], stack[depth + 1] = right, left
            depth += 2

        v = moved[step] = order[best - width]
        _add_to_leaf(bases, best, -np.inf)
        for arc in range(starts[v], starts[v + 1]):
            u = neighbours[arc]
            _add_to_leaf(bases, leaf_of[u], 2 * sides[u] * sides[v] * links[arc])
        imbalance -= 2 * sides[v] * inflow[v]
        sides[v] = -sides[v]
        total += gain
        if total > best_total:
            best_total, best_steps = total, step + 1
    for step in range(best_steps, n):
        sides[moved[step]] = -sides[moved[step]]
    return best_total


@inlined
def _add_to_leaf(bases: Floats, leaf: int, amount: float) -> None:
    bases[leaf] += amount
    node = leaf // 2
    while node and bases[node] != max(bases[2 * node], bases[2 * node + 1]):
        bases[node] = max(bases[2 * node], bases[2 * node + 1])
        node //= 2
